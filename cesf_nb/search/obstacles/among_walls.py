"""The default method among walls. Obstacles are there from the start, and islands of boxes come in as a last level."""

from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.rng import scramble
from cesf_nb.geometry.sorting import count_colors
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.geometry.terrain import Walls
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import BAD_WALLS, SHUT_IN, SOLVED, Answer, bare
from cesf_nb.layout.layout import Layout, length_of
from cesf_nb.search import tuning
from cesf_nb.search.auto import annealed, search, solve_auto, taut_answer
from cesf_nb.search.bound_stage import bound_for, cheap_bound
from cesf_nb.search.budget import MOST_WORK, work_for
from cesf_nb.search.obstacles.expand_boxes import swollen
from cesf_nb.search.obstacles.shortest_path import corridor
from cesf_nb.search.starts.greedy import grown
from cesf_nb.terrain.box_islands import islands_in
from cesf_nb.terrain.wall_mesh import fenced_mesh, reaches
from cesf_nb.watch import Watch


@driver
def _finished(
    terminals: Array, start: Layout, bound: float, eps: float, effort: float, seed: int, watch: Watch | None
) -> Answer:
    """A last run on the layout with all boxes. It is a gentle one, as no terminal in a box can hop."""
    work = tuning.BOX_SHARE * work_for(len(terminals), effort)
    if watch is not None:
        work = watch.plan(work)
        watch.found(start)
    layout = annealed(start, 0.0, 1.0, work, bound * (1 + 0.999 * eps), scramble(seed, 5), watch)
    if watch is not None:
        layout = watch.finishing(layout)
    return taut_answer(layout, bound)


@stage
def solve_among(terminals: Nodes, walls: Walls, eps: float, effort: float, seed: int, watch: Watch | None) -> Answer:
    """`solve_auto` with walls. The bound takes no account of them."""
    if len(walls) == 0 or len(terminals) == 0:
        return solve_auto(terminals, eps, effort, seed, watch)
    mesh, is_sound = fenced_mesh(terminals, walls)
    if not is_sound:
        return bare(terminals, BAD_WALLS)
    has_ground = reaches(mesh, True)
    for i in range(len(terminals)):
        if not has_ground[i]:
            return bare(terminals[i : i + 1], SHUT_IN)
    if len(terminals) == 2 and count_colors(terminals) == 1:
        layout, done = grown(corridor(mesh), neighbor_pairs(terminals), 0.0, 0, MOST_WORK, None)
        if done:
            return taut_answer(layout, cheap_bound(terminals))
    cores, others, spokes = islands_in(mesh, walls)
    if len(spokes) == 0:
        return search(terminals, walls, eps, effort, seed, watch)
    if watch is not None:
        watch.reserve(tuning.BOX_SHARE)
    answer = search(cores, others, eps, effort, seed, watch)
    if watch is not None:
        watch.reserve(0.0)
    if answer.status != SOLVED:
        return answer
    layout, done = swollen(mesh, spokes, answer)
    if not done:
        if watch is not None:
            watch.fell_back("the strands could not be pushed out of the boxes, so the search began again with those")
        return search(terminals, walls, eps, effort, seed, watch)
    bound = answer.lower_bound
    if len(cores) < len(terminals):
        bound = max(bound, bound_for(terminals, length_of(layout), eps, watch))
    return _finished(terminals, layout, bound, eps, effort, seed, watch)
