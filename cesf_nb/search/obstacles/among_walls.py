"""The default method among walls. Obstacles are there from the start, and islands of boxes come in as a last level."""

from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.geometry.terrain import Walls
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import BAD_WALLS, SHUT_IN, SOLVED, Answer, bare
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.bound_stage import bound_for_length, cheap_bound
from cesf_nb.search.budget import MAX_WORK, work_budget
from cesf_nb.search.driver import search_open_plane
from cesf_nb.search.obstacles.expand_boxes import expand_boxes
from cesf_nb.search.obstacles.shortest_path import shortest_path_corridor
from cesf_nb.search.phases import annealed, search, tighten_and_embed
from cesf_nb.search.starts.greedy import greedy_forest
from cesf_nb.terrain.box_islands import islands_in
from cesf_nb.terrain.wall_mesh import fenced_mesh, reaches


@driver
def _finished(
    terminals: Array, start: Layout, bound: float, eps: float, effort: float, seed: int, monitor: Monitor | None
) -> Answer:
    """A last run on the layout with all boxes. It is a gentle one, as no terminal in a box can hop."""
    work = tuning.BOX_SHARE * work_budget(len(terminals), effort)
    if monitor is not None:
        work = monitor.plan(work)
        monitor.found(start)
    layout = annealed(start, 0.0, 1.0, work, bound * (1 + 0.999 * eps), scramble(seed, 5), monitor)
    if monitor is not None:
        layout = monitor.finishing(layout)
    return tighten_and_embed(layout, bound)


@stage
def solve_among(
    terminals: Nodes, walls: Walls, eps: float, effort: float, seed: int, monitor: Monitor | None
) -> Answer:
    """`search_open_plane` with walls. The bound takes no account of them."""
    if len(walls) == 0 or len(terminals) == 0:
        return search_open_plane(terminals, eps, effort, seed, monitor)
    mesh, is_sound = fenced_mesh(terminals, walls)
    if not is_sound:
        return bare(terminals, BAD_WALLS)
    has_ground = reaches(mesh, True)
    for i in range(len(terminals)):
        if not has_ground[i]:
            return bare(terminals[i : i + 1], SHUT_IN)
    if len(terminals) == 2 and count_colors(terminals) == 1:
        layout, done = greedy_forest(shortest_path_corridor(mesh), neighbor_pairs(terminals), 0.0, 0, MAX_WORK, None)
        if done:
            return tighten_and_embed(layout, cheap_bound(terminals))
    cores, others, spokes = islands_in(mesh, walls)
    if len(spokes) == 0:
        return search(terminals, walls, eps, effort, seed, monitor)
    if monitor is not None:
        monitor.reserve(tuning.BOX_SHARE)
    answer = search(cores, others, eps, effort, seed, monitor)
    if monitor is not None:
        monitor.reserve(0.0)
    if answer.status != SOLVED:
        return answer
    layout, done = expand_boxes(mesh, spokes, answer)
    if not done:
        if monitor is not None:
            monitor.report_fallback(
                "the strands could not be pushed out of the boxes, so the search began again with those"
            )
        return search(terminals, walls, eps, effort, seed, monitor)
    bound = answer.lower_bound
    if len(cores) < len(terminals):
        bound = max(bound, bound_for_length(terminals, length_of(layout), eps, monitor))
    return _finished(terminals, layout, bound, eps, effort, seed, monitor)
