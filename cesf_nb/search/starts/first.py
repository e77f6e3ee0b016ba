"""The first valid forest: the greedy one, or lanes where that is poor."""

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.jit import driver, inner, kernel
from cesf_nb.layout.funnel import turn_of
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.search import tuning
from cesf_nb.search.starts.greedy import grown, is_too_large
from cesf_nb.search.starts.trials import best_lanes, ranking_of
from cesf_nb.terrain.wall_mesh import reaches, terminals_in
from cesf_nb.watch import Watch


@driver
def _enter(field: list[Layout], start: tuple[Layout, bool], watch: Watch | None) -> None:
    if start[1]:
        field.append(start[0])
        if watch is not None:
            watch.found(start[0])


@inner
def _parts(nodes: Array, line: Record, other: Record) -> bool:
    """Whether the ends of one segment lie on opposite sides of another's line."""
    a = nodes[line["u"]]
    b = nodes[line["v"]]
    p = nodes[other["u"]]
    q = nodes[other["v"]]
    return turn_of(a, b, p) * turn_of(a, b, q) < 0


@kernel
def is_tangled(terminals: Nodes, trees: Segments) -> bool:
    """Whether the longest edges of the spanning trees cross each other so often that greedy is not worth a try."""
    if tuning.SPARSE_TREE * (len(terminals) - len(trees)) > len(terminals):
        return False
    longest = trees[-tuning.LONGEST_EDGES :]
    crossings = 0
    for i in range(len(longest)):
        for j in range(i):
            crossings += 2 * (_parts(terminals, longest[i], longest[j]) and _parts(terminals, longest[j], longest[i]))
    return crossings > tuning.TANGLED * len(longest)


@kernel
def _has_pinned(mesh: Mesh) -> bool:
    pinned = reaches(mesh, False)
    found = False
    for vertex in range(len(pinned)):
        found |= pinned[vertex] and mesh.vertices[vertex]["color"] >= 0
    return found


@driver
def first_starts(
    mesh: Mesh, walls: Array, pairs: Array, trees: Array, work: float, goal: float, watch: Watch | None
) -> tuple[list[Layout], list[Layout], bool]:
    """The greedy forest and the lanes, each in a list that is empty if it is not needed or exceeds its limit.

    Last comes whether the greedy one outgrew the memory limit.
    """
    count = len(terminals_in(mesh))
    spanning = forest_length(mesh.vertices, trees)
    has_lanes = not _has_pinned(mesh)
    tangled = has_lanes and count > tuning.JUDGED and is_tangled(mesh.vertices[:count], trees)
    start = grown(mesh, pairs, 0.0, 0, 0.0 if tangled else tuning.GREEDY_WORK * len(mesh.vertices) + 3e6, watch)
    greedy = [start[0]][:0]
    lanes = [start[0]][:0]
    _enter(greedy, start, watch)
    if has_lanes and not (start[1] and length_of(start[0]) <= max(goal, tuning.MIXED * spanning)):
        tries = min(tuning.GUIDE_TRIES[0], count // tuning.GUIDE_TRIES[1])
        _enter(lanes, best_lanes(ranking_of(mesh, walls, pairs, 0), count, tries, 0, watch), watch)
    are_poor = len(lanes) == 0 or (not tangled and length_of(lanes[0]) > 4 * max(spanning, length_of(start[0])))
    if has_lanes and are_poor and not start[1]:
        start = grown(mesh, pairs, 0.0, 0, max(tuning.MOST_GREEDY_WORK * len(mesh.vertices), work / 5), watch)
        _enter(greedy, start, watch)
    return greedy, lanes, is_too_large(start[0])
