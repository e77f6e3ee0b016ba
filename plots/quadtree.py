"""Draw quadtree.png: the dynamic program on regular portals, and on portals drawn from two greedy forests.

Run `python -m plots.quadtree`. It needs shapely.
"""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from cesf_nb import Forest, make_terminals
from cesf_nb.drawing.palette import DEFAULT_COLORS
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.plane import bounding_box, forest_length
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.layout.embed import embed
from cesf_nb.layout.relax import relax_all
from cesf_nb.paper.ptas.dynamic_program import RUN_PLAN, run_dynamic_program
from cesf_nb.paper.ptas.forest_list import ForestList, add_forest, forest_at, no_forests
from cesf_nb.paper.ptas.portals import PORTAL_OFFSET
from cesf_nb.paper.ptas.quadtree import shifted_quadtree
from cesf_nb.search.starts.greedy import greedy_forest
from cesf_nb.testing.point_sets import instance
from plots.compact import save_compact

GRID = 1024
PORTALS = 1
PASSES = 3
SEED = 2
SPREAD = 0.012  # between the passes of one portal, which really all but touch
CLEARANCE = 0.022


def places(nodes: Array) -> Array:
    return np.column_stack([nodes["x"], nodes["y"]])


def draw_cuts(ax: Axes, terminals: Array, known: ForestList) -> tuple[Array, Array]:
    """Draw the quadtree that the program uses, wider cuts bolder. Returns its cuts and their two ends."""
    cells = shifted_quadtree(terminals, bounding_box(known.nodes if len(known.nodes) else terminals), GRID, SEED).cells
    cuts = cells[cells["high_child"] >= 0]
    root = cells[0]
    ends = np.array(
        [
            [(c["left"], c["cut"]), (c["right"], c["cut"])]
            if c["direction"]
            else [(c["cut"], c["bottom"]), (c["cut"], c["top"])]
            for c in cuts
        ]
    )
    ax.add_collection(LineCollection(list(ends), colors="0.72", linewidths=0.4 + 0.9 * cuts["size"], zorder=0))
    ax.set(xlim=(root["left"], root["right"]), ylim=(root["bottom"], root["top"]), xticks=[], yticks=[], aspect=1)
    ax.spines[:].set_color("0.72")
    ax.scatter(
        *places(terminals).T, c=DEFAULT_COLORS[terminals["color"]], s=34, edgecolors="white", linewidths=0.6, zorder=4
    )
    return cuts, ends


def lines_of(nodes: Array, segments: Array) -> Array:
    return places(nodes)[np.column_stack([segments["u"], segments["v"]])]


def apart(terminals: Array, nodes: Array, segments: Array) -> tuple[Array, Array]:
    """A forest with its strands moved apart, so that they do not seem to cross."""
    forest = Forest(nodes=nodes, segments=segments, labels=(0, 1), n_terminals=len(terminals), length=0, lower_bound=0)
    wide = forest.with_clearance(CLEARANCE)
    return wide.nodes, wide.segments


def draw_forest(ax: Axes, nodes: Array, segments: Array, **style: object) -> None:
    ax.add_collection(
        LineCollection(list(lines_of(nodes, segments)), colors=DEFAULT_COLORS[segments["color"]], **style)
    )


def mark_passes(ax: Axes, passes: Array, colors: Array) -> None:
    ax.scatter(*passes.T, c=DEFAULT_COLORS[colors], s=9, marker="D", linewidths=0, zorder=3)


def solved(terminals: Array, known: ForestList, portals: int) -> tuple[Array, Array, str]:
    plans = np.zeros(1, RUN_PLAN)
    plans[["grid", "portals", "passes", "beam_width", "budget", "seed"]] = GRID, portals, PASSES, 2**16, 10**8, SEED
    nodes, segments = run_dynamic_program(terminals, known, plans)
    table = "exhaustive" if plans[0]["exhaustive"] else "pruned"
    return nodes, segments, f"length {forest_length(nodes, segments):.2f}, {plans[0]['visited']:,} states, {table}"


def regular(ax: Axes, terminals: Array) -> None:
    cuts, ends = draw_cuts(ax, terminals, no_forests())
    nodes, segments, summary = solved(terminals, no_forests(), PORTALS)
    for cut, (start, end) in zip(cuts, ends):
        along = "x" if cut["direction"] else "y"
        for portal in (start + (end - start) * (index + PORTAL_OFFSET) / PORTALS for index in range(PORTALS)):
            ax.scatter(*portal, s=170, facecolors="white", edgecolors="0.45", linewidths=0.8, zorder=1)
            here = np.flatnonzero(np.hypot(*(places(nodes) - portal).T) < 1e-4)
            nodes[along][here[np.argsort(nodes[along][here])]] += SPREAD * (np.arange(len(here)) - (len(here) - 1) / 2)
            mark_passes(ax, places(nodes[here]), nodes["color"][here])
    draw_forest(ax, nodes, segments, linewidths=1.3)
    ax.set_title(f"Regular portals: {PORTALS} on a cut, up to {PASSES} passes in each\n{summary}", fontsize=10)


def drawn(given: Axes, ax: Axes, terminals: Array) -> None:
    known = no_forests()
    for seed in (1, 2):
        layout, _ = greedy_forest(triangulate(terminals), neighbor_pairs(terminals), 1.5, seed, np.inf, None)
        relax_all(layout, 1e-6)
        known = add_forest(known, *embed(layout)[:2])
    draw_cuts(given, terminals, known)
    draw_forest(given, *apart(terminals, *forest_at(known, 0)), linewidths=1.1)
    draw_forest(given, *apart(terminals, *forest_at(known, 1)), linewidths=4, alpha=0.25)
    first, second = known.entries["length"]
    given.set_title(f"Two greedy forests, thin and wide\nlengths {first:.2f} and {second:.2f}", fontsize=10)
    _, ends = draw_cuts(ax, terminals, known)
    nodes, segments, summary = solved(terminals, known, 0)
    nodes, segments = apart(terminals, nodes, segments)
    draw_forest(ax, nodes, segments, linewidths=1.3)
    crossings = shapely.intersection(shapely.linestrings(lines_of(nodes, segments)), shapely.multilinestrings(ends))
    passes, owners = shapely.get_coordinates(crossings, return_index=True)
    mark_passes(ax, passes, segments["color"][owners])
    ax.set_title(f"Portals drawn from those two\n{summary}", fontsize=10)


if __name__ == "__main__":
    figure = Figure(figsize=(13, 5.2), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    example = make_terminals(*instance("uniform", 18, 2, seed=17))
    regular(left, example)
    drawn(middle, right, example)
    save_compact(figure, "quadtree", dpi=120, bbox_inches="tight")
