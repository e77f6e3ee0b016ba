"""Moving the strands of a valid forest apart. The forest is valid after every step, so any number of them will do."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.cdt import CDT, constrained_mesh
from cesf_nb.geometry.delaunay import FRAME, Mesh
from cesf_nb.maps.bends import idle_bends, split, wanted_bends, without_bends
from cesf_nb.maps.knots import loosened
from cesf_nb.maps.nudging import nudge
from cesf_nb.maps.scaled import ScaledForest, extent_of, is_fence, joined
from cesf_nb.maps.scales import default_clearance, in_units
from cesf_nb.terrain.intrusions import trespasses

_ROUNDS, _LAST_ROUNDS = 12, 3  # the last ones drop no bends
_SWEEPS = 16
_SPARE = 1.02  # arcs are drawn as polygons, which cut corners by this much
_HAIRS = (1e-4, 1e-2)
_FINEST = 2.0**-39  # a bend that is this near to a fence might lie inside its shape
_PICTURE_WORK = 150_000  # nodes times rounds, for a clearance that nobody asked for
_MOST_PICTURE_NODES = 100_000  # with more, the default clearance of trees is under a pixel


def _nudged(forest: ScaledForest, clearance: float, passive: int, sweeps: int) -> tuple[ScaledForest, Mesh, CDT]:
    mesh, cdt = constrained_mesh(forest.nodes, forest.segments)
    nudge(mesh, cdt, forest.terminals, clearance, passive, sweeps, np.ones(len(mesh.vertices), np.bool_))
    return forest._replace(nodes=mesh.vertices[:-FRAME]), mesh, cdt


def _stages(
    forest: ScaledForest, clearance: float, work: float, bare: range, passive: int = -1
) -> Iterator[ScaledForest]:
    """Ever clearer forests. `work` is about the most nodes to visit in all, and segments at `bare` nodes stay whole.

    No strand moves away from the `passive` colour.
    """
    is_large = work < _ROUNDS * len(forest.nodes)
    for hair in _HAIRS[:1] if is_large else _HAIRS:
        forest = loosened(forest, clearance, hair)
    sweeps = _SWEEPS // 4 if is_large else _SWEEPS
    forest, mesh, cdt = _nudged(forest, clearance, passive, sweeps)
    yield forest
    for left in range(_ROUNDS, 0, -1):
        before = forest.nodes
        (owners, shares) = wanted_bends(forest, mesh, cdt, clearance, _FINEST if bare else 0)
        free = ~is_fence(forest.segments[owners], bare)
        forest, mesh, cdt = _nudged(split(forest, mesh, cdt, owners[free], shares[free]), clearance, passive, sweeps)
        yield forest
        work -= len(forest.nodes)
        if work < len(forest.nodes) or np.array_equal(before, forest.nodes):
            return
        if left > _LAST_ROUNDS:
            idle = idle_bends(forest, mesh, cdt, clearance)
            forest, mesh, cdt = _nudged(without_bends(forest, idle), clearance, passive, sweeps // 2)


def _spread(forest: ScaledForest, clearance: float, work: float = np.inf, shore_pushes: bool = True) -> ScaledForest:
    """Keep different colours `clearance` apart (in the forest's units), and evenly apart where there is less room."""
    clearance = min(clearance, extent_of(forest.nodes))
    if clearance == 0 or not forest.nodes["color"].any() or not len(forest.segments):
        return forest
    if forest.terrain.is_open:
        return deque(_stages(forest, clearance, work, range(0)), maxlen=1).pop()
    require("shapely")
    from cesf_nb.maps.fences import fenced, shore_color, unfenced

    if (found := fenced(forest, has_shore=True)) is None:
        return forest
    (whole, bare) = found
    rows = forest.nodes[forest.boxed]
    passive = -1 if shore_pushes else shore_color(forest)
    stages = list(_stages(whole, clearance, work, bare, passive))
    for stage in reversed(stages):  # a fence may lie a little inside its shape
        trees = unfenced(stage, bare)
        segments = trees.segments.copy()
        segments["u"] += len(rows)
        segments["v"] += len(rows)
        if not trespasses(joined(rows, trees.nodes), segments, forest.terrain):
            return trees
    return forest


def cleared(forest: ScaledForest, clearance: float | None) -> ScaledForest:
    """The trees moved apart by a clearance in data units, or by one that suits a picture if it is None.

    That of a picture only tells trees apart, so it bends none away from an obstacle or the border.
    """
    if clearance is not None:
        return _spread(forest, _SPARE * in_units(forest, "clearance", clearance))
    if len(forest.nodes) > _MOST_PICTURE_NODES:
        return forest
    return _spread(forest, default_clearance(forest), _PICTURE_WORK, shore_pushes=False)
