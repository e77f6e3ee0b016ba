"""The first valid forest: the greedy one, or lanes where that is poor. Among walls, levels are the last resort."""

from typing import NamedTuple

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.jit import driver, inner, kernel
from cesf_nb.layout.answer import MUST_CROSS, NOT_JOINED, SOLVED, TOO_LARGE, TOO_SLOW, Answer, answer_without_segments
from cesf_nb.layout.funnel import turn_of
from cesf_nb.layout.planar_map import Layout, length_of
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.budget import work_budget
from cesf_nb.search.levels import solve_by_levels
from cesf_nb.search.obstacles.pin_routing import crossing_pins
from cesf_nb.search.ranking import Ranking, not_ranked, rank_terminals
from cesf_nb.search.routing.connected_parts import unjoined_pair
from cesf_nb.search.search_input import SearchInput
from cesf_nb.search.starts.greedy import greedy_forest, is_too_large
from cesf_nb.search.starts.guide_selection import best_lanes
from cesf_nb.terrain.wall_mesh import find_pinned


class Start(NamedTuple):
    layout: Layout  # unfinished, unless the status is SOLVED
    status: int
    mixing: float  # from 0, where the greedy forest is about as long as the spanning trees, to 1 where colours mix
    ranking: Ranking  # if one was needed on the way, and else `not_ranked`


@driver
def first_forest(given: SearchInput, work: float, goal: float, seed: int, monitor: Monitor | None) -> Start:
    """The shorter of the greedy forest and the lanes. Each is made only if it has a chance."""
    count = len(given.terminals)
    vertices = len(given.mesh.vertices)
    lanes_apply = not _has_pinned(given.mesh)  # a lane passes on both sides of a terminal
    is_hopeless = lanes_apply and count > tuning.GUIDE_TRIAL_SIZE and is_tangled(given.terminals, given.trees)

    greedy_work = 0.0 if is_hopeless else tuning.GREEDY_WORK * vertices + tuning.BASE_GREEDY_WORK
    greedy, has_greedy = _try_greedy(given, greedy_work, monitor)
    is_good = has_greedy and length_of(greedy) <= max(goal, tuning.POOR_GREEDY_RATIO * given.spanning_length)

    ranking = not_ranked(given)
    if lanes_apply and not is_good:
        ranking = rank_terminals(given, 0)
        lanes, has_lanes = _try_lanes(ranking, monitor)
        poor_length = tuning.POOR_LANES_RATIO * max(given.spanning_length, length_of(greedy))
        are_poor = not has_lanes or (not is_hopeless and length_of(lanes) > poor_length)
        if are_poor and not has_greedy:
            greedy, has_greedy = _try_greedy(given, max(tuning.MAX_GREEDY_WORK * vertices, work / 5), monitor)
        if has_lanes and not (has_greedy and length_of(greedy) <= length_of(lanes)):
            return Start(lanes, SOLVED, _mixing(given, greedy) if has_greedy else 1.0, ranking)

    if has_greedy:
        return Start(greedy, SOLVED, _mixing(given, greedy), ranking)
    if is_too_large(greedy):
        return Start(greedy, TOO_LARGE, 1.0, ranking)
    if len(given.walls) == 0:
        return Start(greedy, TOO_SLOW, 1.0, ranking)
    if len(crossing_pins(given.mesh)):
        return Start(greedy, MUST_CROSS, 1.0, ranking)
    layout, status = _try_levels(given, seed, monitor)
    return Start(layout, status, 1.0, ranking)


@driver
def refusal(given: SearchInput, start: Start) -> Answer:
    """The answer for a start that failed. It names two terminals that stayed apart, if that is the reason."""
    if start.status == MUST_CROSS:
        return answer_without_segments(crossing_pins(given.mesh), MUST_CROSS)
    if start.status == NOT_JOINED:
        return answer_without_segments(unjoined_pair(start.layout), NOT_JOINED)
    return answer_without_segments(given.terminals, start.status)


@driver
def _try_greedy(given: SearchInput, work: float, monitor: Monitor | None) -> tuple[Layout, bool]:
    layout, is_whole = greedy_forest(given.mesh, given.pairs, 0.0, 0, work, monitor)
    if monitor is not None and is_whole:
        monitor.note_forest(layout)
    return layout, is_whole


@driver
def _try_lanes(ranking: Ranking, monitor: Monitor | None) -> tuple[Layout, bool]:
    count = len(ranking.terminals)
    guides = min(count // tuning.TERMINALS_PER_GUIDE, tuning.MAX_GUIDES)
    layout, is_whole = best_lanes(ranking, count, guides, 0, monitor)
    if monitor is not None and is_whole:
        monitor.note_forest(layout)
    return layout, is_whole


@driver
def _try_levels(given: SearchInput, seed: int, monitor: Monitor | None) -> tuple[Layout, int]:
    """Levels join the pinned terminals first, and push strands aside where greedy is shut in. Returns a status too."""
    work = work_budget(len(given.terminals), 1.0)
    layout, is_whole = solve_by_levels(rank_terminals(given, seed), 0.0, tuning.RESCUE_SHARE, work, seed, monitor)
    if is_whole:
        if monitor is not None:
            monitor.note_forest(layout)
        return layout, SOLVED
    if is_too_large(layout):
        return layout, TOO_LARGE
    return layout, NOT_JOINED if len(unjoined_pair(layout)) else TOO_SLOW


@driver
def _mixing(given: SearchInput, greedy: Layout) -> float:
    excess = length_of(greedy) - tuning.UNMIXED_RATIO * given.spanning_length
    full_excess = tuning.MIXING_RANGE * given.spanning_length + 1e-300  # never 0
    return min(max(excess / full_excess, 0.0), 1.0)


@kernel
def _has_pinned(mesh: Mesh) -> bool:
    """Whether any terminal lies at a wall or in a box."""
    is_pinned = find_pinned(mesh)
    found = False
    for vertex in range(len(is_pinned)):
        found |= is_pinned[vertex] and mesh.vertices[vertex]["color"] >= 0
    return found


@inner
def _straddles(nodes: Array, line: Record, segment: Record) -> bool:
    """Whether the ends of a segment lie on opposite sides of another's line."""
    a, b = nodes[line["u"]], nodes[line["v"]]
    return turn_of(a, b, nodes[segment["u"]]) * turn_of(a, b, nodes[segment["v"]]) < 0


@kernel
def is_tangled(terminals: Nodes, trees: Segments) -> bool:
    """Whether the longest edges of the spanning trees cross each other so often that greedy is not worth a try."""
    colors = len(terminals) - len(trees)
    if tuning.SPARSE_TREE * colors > len(terminals):
        return False
    longest = trees[-tuning.LONGEST_EDGES :]
    crossings = 0
    for i in range(len(longest)):
        for j in range(i):
            if _straddles(terminals, longest[i], longest[j]) and _straddles(terminals, longest[j], longest[i]):
                crossings += 2  # one for each edge
    return crossings > tuning.TANGLED_CROSSINGS * len(longest)
