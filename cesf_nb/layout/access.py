"""Which triangles of a layout a colour may enter, among obstacles, a border and boxes.

Where the mesh has walls, each triangle has an *owner*: it is open to all, closed to all, or one colour's. A taut path
stays within the triangles that it runs through. So the few edits that bring a path into new triangles ask here first,
and nothing else needs to know of obstacles.
"""

from cesf_nb.geometry.delaunay import next_halfedge
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Record
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.jit import inner
from cesf_nb.layout.darts import anticlockwise, edge_beside, edge_ends, is_link
from cesf_nb.layout.planar_map import Layout
from cesf_nb.terrain.wall_mesh import MIN_WALL_GAP


@inner
def has_walls(layout: Layout) -> bool:
    return layout.totals[0]["fenced"] != 0


@inner
def owner_at(layout: Layout, dart: int) -> int:
    """The owner of the triangle in which a dart lies: OPEN, CLOSED or a colour."""
    return layout.darts[edge_beside(layout, dart)]["bend"] + OPEN


@inner
def may_enter(layout: Layout, dart: int, color: int) -> bool:
    """Whether a colour may use the triangle in which a dart lies."""
    return not has_walls(layout) or owner_at(layout, dart) == OPEN or owner_at(layout, dart) == color


@inner
def is_too_narrow(a: Record, b: Record) -> bool:
    """Whether two vertices are corners of walls with no room for a strand between them."""
    return a["color"] < 0 and b["color"] < 0 and distance(a, b) <= MIN_WALL_GAP * (abs(a["x"]) + abs(a["y"]))


@inner
def is_in_the_open(layout: Layout, terminal: int) -> bool:
    """Whether all triangles round a terminal are open, so that any strand may be led round it."""
    if not has_walls(layout):
        return True

    dart = first = layout.nodes[terminal]["dart"]
    while True:
        if not is_link(layout, dart) and owner_at(layout, dart) != OPEN:
            return False
        dart = anticlockwise(layout, dart)
        if dart == first:
            return True


@inner
def side_of(a: Record, b: Record, c: Record) -> int:
    """The exact `orient` of three records with fields x and y: positive if c lies left of the line from a to b."""
    return orient(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])


@inner
def is_clear_of_walls(layout: Layout, link: int, color: int, point: Record) -> bool:
    """Whether a point lies strictly inside each edge of a link's triangle that its colour may not cross."""
    edge = edge_beside(layout, link)
    for _ in range(3):
        start, end = edge_ends(layout, edge)
        twin = layout.darts[edge]["twin"]
        is_wall = twin >= 0 and not may_enter(layout, twin, color)
        if is_wall and side_of(layout.nodes[start], layout.nodes[end], point) <= 0:
            return False
        edge = next_halfedge(edge)
    return True
