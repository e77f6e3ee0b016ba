"""The tight lower bound: each colour's Steiner tree, plus a charge for the detours that colours force on each other."""

from typing import NamedTuple

from cesf_nb.bounds.crossing_charge import detour_charge, plan_detours
from cesf_nb.bounds.steiner_trees import SteinerTrees, steiner_trees
from cesf_nb.geometry.records import Array
from cesf_nb.jit import driver


class TightBound(NamedTuple):
    total: float
    """No valid forest is shorter. This is the sum of the trees' bounds and the `charge`."""
    charge: float
    """The length that is added for crossings."""
    trees: SteinerTrees


@driver
def tight_bound(terminals: Array, enough: float, stop: Array) -> TightBound:
    """The bound, with each colour's own tree. If the trees' bounds add up to `enough`, crossings are not charged.

    Another thread may set `stop[0]`, an int32, to get a valid but weaker answer soon.
    """
    trees = steiner_trees(terminals, True, stop)

    charge = 0.0
    if len(trees.bounds) > 1 and trees.total < enough and not stop[0]:
        detours = plan_detours(terminals, trees.bounds)
        detour_trees = steiner_trees(detours.terminals, True, stop)
        charge = detour_charge(detours, detour_trees.bounds, trees.bounds)

    return TightBound(trees.total + charge, charge, trees)
