r"""Reading and editing the planar map, one gap or link at a time. `planar_map` explains the words.

A *corner* is the place between two neighbouring darts at a node or pass. It is named by the dart that has it on its
left, and so lies in that dart's face.

       anticlockwise(d)
             ^
             |   the corner d
             |
             o----------> d ----------> head(d)
             |
             |   the corner clockwise(d)
             v
        clockwise(d)

Where o is a pass and d is a gap, the other two darts are the links of the path that crosses there.
"""

from cesf_nb.geometry.delaunay import next_halfedge
from cesf_nb.jit import inner
from cesf_nb.layout.journal import edit_dart, edit_node, free_dart, new_dart
from cesf_nb.layout.planar_map import PASS, Layout, is_junction


@inner
def is_link(layout: Layout, dart: int) -> bool:
    """Whether a dart belongs to a tree. Otherwise it is a gap."""
    return layout.darts[dart]["tag"] < 0


@inner
def path_of(layout: Layout, link: int) -> int:
    return ~layout.darts[link]["tag"]


@inner
def head(layout: Layout, dart: int) -> int:
    """The node at which a dart ends, or PASS."""
    return layout.darts[layout.darts[dart]["next"]]["node"]


@inner
def anticlockwise(layout: Layout, dart: int) -> int:
    """The next dart anticlockwise out of the same node or pass."""
    return layout.darts[layout.darts[dart]["prev"]]["twin"]


@inner
def clockwise(layout: Layout, dart: int) -> int:
    """The next dart clockwise out of the same node or pass."""
    return layout.darts[layout.darts[dart]["twin"]]["next"]


@inner
def next_in_path(layout: Layout, link: int) -> int:
    """The link beyond the pass at which `link` ends, or -1 if it ends at a node."""
    gap = layout.darts[link]["next"]
    return clockwise(layout, gap) if layout.darts[gap]["node"] == PASS else -1


@inner
def next_gap(layout: Layout, gap: int) -> int:
    """The next gap along the border of a triangle."""
    dart = layout.darts[gap]["next"]
    while is_link(layout, dart):
        dart = clockwise(layout, dart)
    return dart


@inner
def edge_ends(layout: Layout, edge: int) -> tuple[int, int]:
    """The vertices at which a half-edge of the mesh starts and ends."""
    return layout.darts[edge]["node"], layout.darts[next_halfedge(edge)]["node"]


@inner
def edge_beside(layout: Layout, dart: int) -> int:
    """A half-edge of the triangle in which a dart lies."""
    while is_link(layout, dart):
        dart = layout.darts[dart]["next"]
    return layout.darts[dart]["tag"]


@inner
def set_next(layout: Layout, first: int, second: int) -> None:
    """Make `second` follow `first` round their face."""
    edit_dart(layout, first)["next"] = second
    edit_dart(layout, second)["prev"] = first


@inner
def set_twins(layout: Layout, first: int, second: int) -> None:
    """Make two darts each other's twin."""
    edit_dart(layout, first)["twin"] = second
    edit_dart(layout, second)["twin"] = first


@inner
def _insert_after(layout: Layout, dart: int, node: int) -> int:
    """Put a new dart from `node` into a face, as the continuation of `dart`, and return it."""
    added = new_dart(layout, node, layout.darts[dart]["tag"])
    set_next(layout, added, layout.darts[dart]["next"])
    set_next(layout, dart, added)
    return added


@inner
def split_dart(layout: Layout, dart: int, node: int) -> int:
    """Put `node` (or a PASS) on a gap or link. Returns the new dart that leaves it and continues `dart`."""
    twin = layout.darts[dart]["twin"]
    ahead = _insert_after(layout, dart, node)
    back = _insert_after(layout, twin, node)
    set_twins(layout, dart, back)
    set_twins(layout, twin, ahead)
    return ahead


@inner
def _remove_from_face(layout: Layout, dart: int) -> int:
    """Free a dart. Returns the one before it, which now reaches as far."""
    kept = layout.darts[dart]["prev"]
    set_next(layout, kept, layout.darts[dart]["next"])
    free_dart(layout, dart)
    return kept


@inner
def merge_darts(layout: Layout, dart: int) -> None:
    """Undo `split_dart`: free `dart` and the only other dart that leaves the same place."""
    back = clockwise(layout, dart)
    set_twins(layout, _remove_from_face(layout, dart), _remove_from_face(layout, back))


@inner
def attach(layout: Layout, link: int, corner: int) -> None:
    """Fix the loose start of a link in a corner."""
    set_next(layout, layout.darts[corner]["prev"], link)
    set_next(layout, layout.darts[link]["twin"], corner)
    edit_dart(layout, link)["node"] = layout.darts[corner]["node"]


@inner
def detach(layout: Layout, link: int) -> int:
    """Loosen the start of a link. Returns the corner that it leaves behind."""
    corner = clockwise(layout, link)
    node = layout.darts[link]["node"]
    set_next(layout, layout.darts[link]["prev"], corner)
    set_next(layout, layout.darts[link]["twin"], link)
    if is_junction(layout, node):
        edit_node(layout, node)["dart"] = corner if corner != link else -1
    return corner


@inner
def reattach(layout: Layout, link: int, corner: int) -> None:
    """Move the start of a link to a corner of one of the two faces beside it."""
    detach(layout, link)
    attach(layout, link, corner)


@inner
def connect(layout: Layout, start: int, end: int, path: int) -> int:
    """Draw a link of `path` between two corners of one face. Returns its dart from `start` to `end`."""
    link = new_dart(layout, PASS, ~path)
    twin = new_dart(layout, PASS, ~path)
    set_twins(layout, link, twin)
    attach(layout, link, start)
    attach(layout, twin, end)
    return link
