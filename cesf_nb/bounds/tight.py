"""The tight bound: each colour's Steiner tree, and a charge for the detours that colours force on each other."""

from typing import NamedTuple

from cesf_nb.bounds.crossing import detour_charge, plan_detours
from cesf_nb.bounds.trees import steiner_trees
from cesf_nb.geometry.records import Array
from cesf_nb.jit import kernel


class TightBound(NamedTuple):
    total: float
    """No valid forest is shorter. It is the sum of `bounds`, and the `charge` for crossings."""
    charge: float
    bounds: Array
    complete: Array
    nodes: Array
    segments: Array
    """These four are as in `SteinerTrees`."""


@kernel
def tight_bound(terminals: Array, stop: Array) -> TightBound:
    """The bound, with the separate trees that come with it.

    Another thread may set `stop[0]`, an int32, to get a valid but weaker answer soon.
    """
    trees, charge = steiner_trees(terminals, True, stop), 0.0
    if len(trees.bounds) > 1 and not stop[0]:
        detours = plan_detours(terminals, trees.bounds)
        charge = detour_charge(detours, steiner_trees(detours.terminals, True, stop).bounds, trees.bounds)
    total = charge
    for bound in trees.bounds:
        total += bound
    return TightBound(total, charge, trees.bounds, trees.complete, trees.nodes, trees.segments)
