"""Where each lower bound is rounded down, so that it holds although it was computed in float64.

Each function takes off more than the rounding errors of its bound can add up to. The crossing charge needs no step of
its own: it only replaces bounds that came from `round_down_tree_bound` by others that did.

The bounds here are in the units of the normalised terminals. `restore_bound` in `inputs/normalizing.py` scales them
back, and allows for the rounding of that step and of the forest's length.

The pruning tests have tolerances of their own, so that rounding never discards an optimal tree: `PRUNING_MARGIN` in
`full_trees/branches.py`, and for the exact solver those that docs/bounds.md lists.
"""

from cesf_nb.jit import driver, inner

MIN_RELIABLE_LENGTH = 1e-60
"""Products of shorter lengths may underflow, so nothing is proven about them."""

_ERROR_PER_OPERATION = 2.3e-16  # a little over the machine epsilon
_EXTRA_OPERATIONS = 8  # for the distances and products, beside one addition for each terminal
_BOUND_TOLERANCE = 1e-9  # far more than the relative error of the sums in the tight and the exact bound


@inner
def round_down_spanning_bound(bound: float, n_terminals: int) -> float:
    """Round down a sum of distances that has about one term for each terminal."""
    return bound * (1 - _ERROR_PER_OPERATION * (n_terminals + _EXTRA_OPERATIONS))


@inner
def round_down_tree_bound(bound: float, n_terminals: int) -> float:
    """Round down the bound on one colour's Steiner tree, allowing also for underflow in each of its edges."""
    return max(bound * (1 - _BOUND_TOLERANCE) - n_terminals * MIN_RELIABLE_LENGTH, 0.0)


@driver
def round_down_exact_bound(bound: float) -> float:
    """Round down a bound of the exact solver or a shortest way, by one share of both itself and the unit box."""
    return max(bound - _BOUND_TOLERANCE * (1 + bound), 0.0)


@inner
def pad_exact_goal(goal: float) -> float:
    """The length that the exact solver must prove for its bound to reach `goal` after `round_down_exact_bound`."""
    return (goal + 2 * _BOUND_TOLERANCE) * (1 + 2 * _BOUND_TOLERANCE)
