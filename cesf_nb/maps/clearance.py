"""Moving the strands of a valid forest apart. The forest is valid after every step, so any number of them will do."""

import numpy as np

from cesf_nb.geometry.delaunay import FRAME, Mesh
from cesf_nb.maps.bends import idle_bends, split, wanted_bends, without_bends
from cesf_nb.maps.knots import loosened
from cesf_nb.maps.nudging import nudge
from cesf_nb.maps.scales import default_clearance, in_units
from cesf_nb.maps.sketch import Sketch, extent_of
from cesf_nb.maps.web import Web, weave

_ROUNDS, _LAST_ROUNDS = 12, 3  # the last ones drop no bends
_SWEEPS = 16
_SPARE = 1.02  # arcs are drawn as polygons, which cut corners by this much
_HAIRS = (1e-4, 1e-2)
_PICTURE_WORK = 150_000  # nodes times rounds, for a clearance that nobody asked for
_MOST_PICTURE_NODES = 100_000  # with more, the default clearance of trees is under a pixel


def _nudged(sketch: Sketch, clearance: float, sweeps: int) -> tuple[Sketch, Mesh, Web]:
    mesh, web = weave(sketch.nodes, sketch.segments)
    nudge(mesh, web, sketch.terminals, clearance, sweeps, np.ones(len(mesh.vertices), np.bool_))
    return sketch._replace(nodes=mesh.vertices[:-FRAME]), mesh, web


def spread(sketch: Sketch, clearance: float, work: float = np.inf) -> Sketch:
    """Keep different colours `clearance` apart (in the sketch's units), and evenly apart where there is less room.

    `work` is about the most nodes to visit, summed over all rounds.
    """
    clearance = min(clearance, extent_of(sketch.nodes))
    if clearance == 0 or not sketch.nodes["color"].any() or not len(sketch.segments):
        return sketch
    is_large = work < _ROUNDS * len(sketch.nodes)
    for hair in _HAIRS[:1] if is_large else _HAIRS:
        sketch = loosened(sketch, clearance, hair)
    sweeps = _SWEEPS // 4 if is_large else _SWEEPS
    sketch, mesh, web = _nudged(sketch, clearance, sweeps)
    for left in range(_ROUNDS, 0, -1):
        before, bends = sketch.nodes, wanted_bends(sketch, mesh, web, clearance)
        sketch, mesh, web = _nudged(split(sketch, mesh, web, *bends), clearance, sweeps)
        work -= len(sketch.nodes)
        if work < len(sketch.nodes) or np.array_equal(before, sketch.nodes):
            break
        if left > _LAST_ROUNDS:
            idle = idle_bends(sketch, mesh, web, clearance)
            sketch, mesh, web = _nudged(without_bends(sketch, idle), clearance, sweeps // 2)
    return sketch


def cleared(sketch: Sketch, clearance: float | None, style: str = "trees") -> Sketch:
    """`spread` by a clearance in data units, or by one that suits the style if it is None."""
    if clearance is not None:
        return spread(sketch, _SPARE * in_units(sketch, "clearance", clearance))
    if style == "trees" and len(sketch.nodes) > _MOST_PICTURE_NODES:
        return sketch
    return spread(sketch, default_clearance(sketch, style), _PICTURE_WORK)
