"""The default method: a first valid forest, and the simulated annealing that shortens it. See docs/search.md.

Read it from the top down:

- `driver` is the entry, and deals with boxes and obstacles.
- `phases` runs one search: the bound, the first forest, the main search and the exact solver.
- `attempts` is the main search, and `budget` says what it may spend.
- `starts/` builds first forests, and `levels` builds a better one from coarse to fine.
- `cooling` is one run of the annealing, `annealing` accepts or rejects each move, and `moves/` has the moves.
- `routing/` finds the routes by which all of them join trees.
- `tuning` has the fitted constants.
"""
