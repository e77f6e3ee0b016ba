"""The entry to the default method. It meshes the input, and runs the `phases` on it.

Obstacles and the border are in the mesh from the start. Boxes would make the search slow and stiff, so each *island* of
boxes first shrinks to one terminal, its *core*, and is expanded again when the trees have found their places.
"""

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, triangulate
from cesf_nb.geometry.records import Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.geometry.terrain import WALL, Walls
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import BAD_WALLS, MISPLACED_TERMINAL, SOLVED, Answer, answer_without_segments
from cesf_nb.layout.planar_map import Layout, length_of
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.bound_stage import bound_for_length, cheap_bound
from cesf_nb.search.budget import MAX_WORK, new_budget, work_budget
from cesf_nb.search.cooling import anneal_shorter
from cesf_nb.search.obstacles.expand_boxes import expand_boxes
from cesf_nb.search.obstacles.shortest_path import shortest_path_corridor
from cesf_nb.search.phases import run_phases, tighten_and_embed
from cesf_nb.search.search_input import target_ratio
from cesf_nb.search.starts.greedy import greedy_forest
from cesf_nb.terrain.box_islands import find_islands
from cesf_nb.terrain.wall_mesh import build_mesh, terminals_in, touches_usable_ground, triangulate_with_walls


@driver
def search(terminals: Nodes, walls: Walls, eps: float, effort: float, seed: int, monitor: Monitor | None) -> Answer:
    """A short valid forest and a lower bound, or the reason why there is none. `eps` is 0 if none was asked for."""
    if len(walls) == 0 or len(terminals) == 0:
        return search_open_plane(terminals, eps, effort, seed, monitor)
    return _search_among_walls(terminals, walls, eps, effort, seed, monitor)


@driver
def search_open_plane(terminals: Nodes, eps: float, effort: float, seed: int, monitor: Monitor | None) -> Answer:
    """`search` without obstacles, a border or boxes."""
    return run_phases(triangulate(terminals), np.zeros(0, WALL), float(eps), float(effort), seed, monitor)


@stage
def _search_among_walls(
    terminals: Nodes, walls: Walls, eps: float, effort: float, seed: int, monitor: Monitor | None
) -> Answer:
    mesh, is_sound = triangulate_with_walls(terminals, walls)
    if not is_sound:
        return answer_without_segments(terminals, BAD_WALLS)
    has_ground = touches_usable_ground(mesh)
    for i in range(len(terminals)):
        if not has_ground[i]:
            return answer_without_segments(terminals[i : i + 1], MISPLACED_TERMINAL)

    if len(terminals) == 2 and count_colors(terminals) == 1:
        corridor, _ = shortest_path_corridor(mesh)
        layout, is_whole = greedy_forest(corridor, neighbor_pairs(terminals), 0.0, 0, MAX_WORK, None)
        if is_whole:
            return tighten_and_embed(layout, cheap_bound(terminals))
    if _has_boxes(walls):
        return _search_with_boxes(mesh, walls, eps, effort, seed, monitor)
    return run_phases(mesh, walls, eps, effort, seed, monitor)


@driver
def _has_boxes(walls: Walls) -> bool:
    """Whether some ground belongs to one colour."""
    return bool((walls["left"] >= 0).any() or (walls["right"] >= 0).any())


@driver
def _search_with_boxes(
    mesh: Mesh, walls: Walls, eps: float, effort: float, seed: int, monitor: Monitor | None
) -> Answer:
    """Search over the cores of the islands, expand those, and anneal once more."""
    terminals = terminals_in(mesh)
    cores, other_walls, spokes = find_islands(mesh, walls)
    if len(spokes) == 0:
        return run_phases(mesh, walls, eps, effort, seed, monitor)

    if monitor is not None:
        monitor.reserve(tuning.BOX_SHARE)
    answer = run_phases(build_mesh(cores, other_walls), other_walls, eps, effort, seed, monitor)
    if monitor is not None:
        monitor.reserve(0.0)
    if answer.status != SOLVED:
        return answer

    layout, is_whole = expand_boxes(mesh, spokes, answer)
    if not is_whole:
        if monitor is not None:
            monitor.report_fallback("the strands could not be pushed out of the boxes, so the search began again")
        return run_phases(mesh, walls, eps, effort, seed, monitor)
    bound = answer.lower_bound
    if len(cores) < len(terminals):
        bound = max(bound, bound_for_length(terminals, length_of(layout), eps, monitor))
    work = tuning.BOX_SHARE * work_budget(len(terminals), effort)
    return _anneal_with_boxes(layout, bound, eps, work, seed, monitor)


@driver
def _anneal_with_boxes(
    start: Layout, bound: float, eps: float, work: float, seed: int, monitor: Monitor | None
) -> Answer:
    """The last run. It is a cool one, as no terminal in a box can hop."""
    if monitor is not None:
        monitor.note_forest(start)
    budget = new_budget(work, monitor)
    goal = bound * target_ratio(eps)
    layout = anneal_shorter(start, tuning.MIN_WARMTH, 1.0, budget, goal, scramble(seed, 0), monitor)
    if monitor is not None:
        layout = monitor.layout_to_finish(layout)
    return tighten_and_embed(layout, bound)
