"""What all phases of one search read: the `SearchInput`, and how near the bound its forest must come."""

from typing import NamedTuple

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Nodes, Segments
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.geometry.terrain import Walls
from cesf_nb.jit import driver
from cesf_nb.terrain.wall_mesh import terminals_in

OPTIMALITY_GAP = 1e-7
"""A forest this close to its bound counts as the shortest. The gaps between strands add less."""


class SearchInput(NamedTuple):
    terminals: Nodes
    walls: Walls
    mesh: Mesh  # of the terminals and the walls
    pairs: Segments  # the Delaunay edges of each colour by itself, shortest first
    trees: Segments  # the minimum spanning tree of each colour, blind to the others and to walls
    spanning_length: float


@driver
def search_input(mesh: Mesh, walls: Walls) -> SearchInput:
    terminals = terminals_in(mesh)
    pairs = neighbor_pairs(terminals)
    trees = spanning_trees(len(terminals), pairs)
    return SearchInput(terminals, walls, mesh, pairs, trees, forest_length(terminals, trees))


@driver
def color_count(given: SearchInput) -> int:
    return len(given.terminals) - len(given.trees)


@driver
def target_ratio(eps: float) -> float:
    """The search stops once its length is at most this many times the bound. `eps` is 0 if none was asked for.

    It is a little less than 1 + eps, since giving the forest coordinates lengthens it by a hair.
    """
    if eps == 0:
        return 1 + OPTIMALITY_GAP
    return 1 + max(eps - OPTIMALITY_GAP, min(eps / 2, OPTIMALITY_GAP))
