"""Proven lower bounds on the length of a forest, and the Steiner trees that come with them.

docs/bounds.md has the proofs. There are three bounds, from the cheapest to the strongest:

- `spanning_bound`: the Steiner ratio times each colour's minimum spanning tree.
- `tight_bound`: each colour's Steiner minimal tree, bounded almost exactly (`steiner_trees`, `full_trees/`), plus a
  charge for the detours that colours force on each other (`crossing_charge`, `hull_runs`).
- `exact/`: a branch and bound that reaches the optimum of small inputs.

`tree_exchange` puts the trees that the last two find into a forest, where they fit.

**Rounding.** Every bound is rounded down in `round_down.py`, so that it holds in spite of float64. One last step
follows outside this folder: `restore_bound` in `inputs/normalizing.py` returns it to the caller's units.

**Three listings of full Steiner trees.** The package lists them in three places, which cannot share one method:

- `full_trees/` serves one colour with nothing in its way, and up to 150,000 terminals. It is fast because it drops
  each tree that some local change would shorten, and because it only pairs branches that lie near each other.
- `exact/branch_listing` serves a tree that must go round other colours. A shortcut might cross one of them, so those
  tests are unsound there. Leaves may be points of any colour, and a branch is dropped only by a limit on length.
- `paper/ptas/ring_steiner` serves a few points in a known cyclic order, inside the dynamic program. It joins
  intervals of that order by trees of at most four points, and no bound rests on it.
"""
