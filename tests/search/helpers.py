import numpy as np

from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.jit import borrow, kernel
from cesf_nb.layout.journal import undo_edits
from cesf_nb.layout.planar_map import Layout, copy_with_room
from cesf_nb.search.annealing import propose
from cesf_nb.search.routing.connected_parts import Parts, commit_move, load_tours, new_parts
from cesf_nb.search.routing.router import Router, new_router
from cesf_nb.search.starts.greedy import greedy_forest
from tests.oracles import records


def greedy_layout(points, colors):
    terminals = records(points, colors)
    return copy_with_room(greedy_forest(triangulate(terminals), neighbor_pairs(terminals), 0.0, 0, np.inf, None)[0])


@kernel
def _begin(layout: Layout, router: Router, parts: Parts, terminal: int, kind: int) -> bool:
    return propose(borrow(layout), borrow(router), borrow(parts), terminal, kind)


@kernel
def _end(layout: Layout, parts: Parts, keep: bool) -> None:
    commit_move(borrow(layout), borrow(parts)) if keep else undo_edits(borrow(layout))


@kernel
def _load(layout: Layout, parts: Parts) -> None:
    load_tours(borrow(layout), borrow(parts))


class Mover:
    """Makes single moves in a layout."""

    def __init__(self, layout, temperature, seed=0):
        self.layout, self.router, self.parts = layout, new_router(layout, seed), new_parts(layout)
        self.router.query["toll"], self.router.move["temperature"] = np.inf, temperature
        _load(layout, self.parts)

    def propose(self, kind, terminal):
        return _begin(self.layout, self.router, self.parts, terminal, kind)

    def end(self, keep):
        _end(self.layout, self.parts, keep)
