"""The first valid forest: the greedy one, or lanes where that is poor."""

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.jit import driver, inner, kernel
from cesf_nb.layout.funnel import turn_of
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.ranking import rank_terminals
from cesf_nb.search.starts.greedy import greedy_forest, is_too_large
from cesf_nb.search.starts.guide_selection import best_lanes
from cesf_nb.terrain.wall_mesh import reaches, terminals_in


@driver
def _enter(field: list[Layout], start: tuple[Layout, bool], monitor: Monitor | None) -> None:
    if start[1]:
        field.append(start[0])
        if monitor is not None:
            monitor.found(start[0])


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
    mesh: Mesh, walls: Array, pairs: Array, trees: Array, work: float, goal: float, monitor: Monitor | None
) -> tuple[list[Layout], list[Layout], bool]:
    """The greedy forest and the lanes, each in a list that is empty if it is not needed or exceeds its limit.

    Last comes whether the greedy one outgrew the memory limit.
    """
    count = len(terminals_in(mesh))
    spanning = forest_length(mesh.vertices, trees)
    has_lanes = not _has_pinned(mesh)
    tangled = has_lanes and count > tuning.JUDGED and is_tangled(mesh.vertices[:count], trees)
    start = greedy_forest(
        mesh, pairs, 0.0, 0, 0.0 if tangled else tuning.GREEDY_WORK * len(mesh.vertices) + 3e6, monitor
    )
    greedy = [start[0]][:0]
    lanes = [start[0]][:0]
    _enter(greedy, start, monitor)
    if has_lanes and not (start[1] and length_of(start[0]) <= max(goal, tuning.MIXED * spanning)):
        tries = min(tuning.GUIDE_TRIES[0], count // tuning.GUIDE_TRIES[1])
        _enter(lanes, best_lanes(rank_terminals(mesh, walls, pairs, 0), count, tries, 0, monitor), monitor)
    are_poor = len(lanes) == 0 or (not tangled and length_of(lanes[0]) > 4 * max(spanning, length_of(start[0])))
    if has_lanes and are_poor and not start[1]:
        start = greedy_forest(mesh, pairs, 0.0, 0, max(tuning.MOST_GREEDY_WORK * len(mesh.vertices), work / 5), monitor)
        _enter(greedy, start, monitor)
    return greedy, lanes, is_too_large(start[0])
