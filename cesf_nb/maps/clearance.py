"""Moving the strands of a valid forest apart. The forest is valid after every step, so any number of steps will do."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.cdt import CDT, constrained_mesh
from cesf_nb.geometry.delaunay import FRAME_CORNERS, Mesh
from cesf_nb.maps.array_helpers import concat_records, extent_of, has_end_among
from cesf_nb.maps.clearance_bends import find_idle_bends, find_wanted_bends, remove_bends, split_segments
from cesf_nb.maps.clearance_moves import move_nodes_apart
from cesf_nb.maps.default_widths import default_clearance
from cesf_nb.maps.magnify_bundles import magnify_bundles
from cesf_nb.maps.scaled_forest import ScaledForest, scale_distance
from cesf_nb.terrain.intrusions import describe_intrusions

_CLEARANCE_ROUNDS = 12
_ROUNDS_THAT_REMOVE_BENDS = 9  # the first ones
_SWEEPS_PER_ROUND = 16
_SWEEPS_PER_QUICK_ROUND = 4
_ARC_ALLOWANCE = 1.02  # Arcs are drawn as polygons, which cut corners by this much.
_TIGHTEST_BUNDLES = 1e-4  # Bundles that take less than this share of their room are magnified first,
_TIGHT_BUNDLES = 1e-2  # and then those that take less than this.
_MIN_GAP_TO_BARRIER = 2.0**-39  # A bend that is this near to a barrier might lie inside its shape.
_PICTURE_WORK = 150_000  # nodes times rounds, for a clearance that nobody asked for
_MAX_PICTURE_NODES = 100_000  # With more, the default clearance is under a pixel.


def apply_clearance(forest: ScaledForest, clearance: float | None) -> ScaledForest:
    """Move the trees apart by a clearance in data units, or by one that suits a picture if it is None.

    That of a picture only tells trees apart, so it bends none away from an obstacle or from the edge of `within`.
    """
    if clearance is not None:
        clearance = _ARC_ALLOWANCE * scale_distance(forest, "clearance", clearance)
        return _spread(forest, clearance, work=np.inf, shore_pushes=True)
    if len(forest.nodes) > _MAX_PICTURE_NODES:
        return forest
    return _spread(forest, default_clearance(forest), _PICTURE_WORK, shore_pushes=False)


def _spread(forest: ScaledForest, clearance: float, work: float, shore_pushes: bool) -> ScaledForest:
    """Keep different colours `clearance` apart, in the forest's units, and evenly apart where there is less room."""
    clearance = min(clearance, extent_of(forest.nodes))
    has_one_color = not forest.nodes["color"].any()
    if clearance == 0 or has_one_color or not len(forest.segments):
        return forest
    if not forest.terrain.is_open:
        return _spread_in_terrain(forest, clearance, work, shore_pushes)

    stages = _clearer_forests(forest, clearance, work, barrier_nodes=range(0), passive_color=-1)
    return deque(stages, maxlen=1).pop()  # Only the last is kept in memory.


def _spread_in_terrain(forest: ScaledForest, clearance: float, work: float, shore_pushes: bool) -> ScaledForest:
    require("shapely")
    from cesf_nb.maps.barriers import add_barriers, remove_barriers, shore_color

    barred = add_barriers(forest, include_shore=True)
    if barred is None:
        return forest
    with_barriers, barrier_nodes = barred
    passive_color = -1 if shore_pushes else shore_color(forest)
    stages = list(_clearer_forests(with_barriers, clearance, work, barrier_nodes, passive_color))

    # A barrier may lie a little inside its shape, so the last stage that keeps out of the true shapes is taken.
    for stage in reversed(stages):
        trees = remove_barriers(stage, barrier_nodes)
        if not _enters_terrain(trees):
            return trees
    return forest


def _enters_terrain(forest: ScaledForest) -> bool:
    """Whether a tree enters an obstacle or a foreign box, or leaves `within`."""
    box_centres = forest.nodes[forest.box_terminals]  # The check takes box i to lie round node i.
    segments = forest.segments.copy()
    segments["u"] += len(box_centres)
    segments["v"] += len(box_centres)
    return bool(describe_intrusions(concat_records(box_centres, forest.nodes), segments, forest.terrain))


def _clearer_forests(
    forest: ScaledForest, clearance: float, work: float, barrier_nodes: range, passive_color: int
) -> Iterator[ScaledForest]:
    """Yield ever clearer forests, until about `work` nodes have been visited in all.

    Segments at the `barrier_nodes` get no bends, and no strand moves away from the `passive_color`.
    """
    is_quick = work < _CLEARANCE_ROUNDS * len(forest.nodes)
    sweeps = _SWEEPS_PER_QUICK_ROUND if is_quick else _SWEEPS_PER_ROUND
    min_gap = _MIN_GAP_TO_BARRIER if barrier_nodes else 0

    forest = magnify_bundles(forest, clearance, _TIGHTEST_BUNDLES)
    if not is_quick:
        forest = magnify_bundles(forest, clearance, _TIGHT_BUNDLES)
    forest, mesh, cdt = _move_apart(forest, clearance, passive_color, sweeps)
    yield forest

    for round_number in range(_CLEARANCE_ROUNDS):
        nodes_before = forest.nodes
        segments, shares = find_wanted_bends(forest, mesh, cdt, clearance, min_gap)
        may_bend = ~has_end_among(forest.segments[segments], barrier_nodes)
        forest = split_segments(forest, mesh, cdt, segments[may_bend], shares[may_bend])
        forest, mesh, cdt = _move_apart(forest, clearance, passive_color, sweeps)
        yield forest

        work -= len(forest.nodes)
        if work < len(forest.nodes) or np.array_equal(nodes_before, forest.nodes):
            return
        if round_number < _ROUNDS_THAT_REMOVE_BENDS:
            forest = remove_bends(forest, find_idle_bends(forest, mesh, cdt, clearance))
            forest, mesh, cdt = _move_apart(forest, clearance, passive_color, sweeps // 2)


def _move_apart(
    forest: ScaledForest, clearance: float, passive_color: int, sweeps: int
) -> tuple[ScaledForest, Mesh, CDT]:
    """Move the nodes, and return the new forest with its constrained mesh."""
    mesh, cdt = constrained_mesh(forest.nodes, forest.segments)
    is_awake = np.ones(len(mesh.vertices), np.bool_)
    move_nodes_apart(mesh, cdt, forest.n_terminals, clearance, passive_color, sweeps, is_awake)
    return forest._replace(nodes=mesh.vertices[:-FRAME_CORNERS]), mesh, cdt
