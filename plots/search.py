"""Draw the pictures of docs/search.md with the search's own kernels. Run `python -m plots.search`."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from cesf_nb import Forest
from cesf_nb.control.tiled_annealing import choose_tiles
from cesf_nb.drawing.palette import DEFAULT_COLORS
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array
from cesf_nb.layout.planar_map import PATH_POOL, Layout, copy_with_room, length_of
from cesf_nb.search.annealing import MOVES
from cesf_nb.search.cooling import run_annealing
from cesf_nb.search.phases import tighten_and_embed
from cesf_nb.search.starts.guide_selection import lanes_along
from cesf_nb.search.starts.guides import anneal_guide
from cesf_nb.search.starts.lane_order import lane_order
from cesf_nb.testing.point_sets import instance
from plots.compact import save_compact
from tests.oracles import coordinates, records
from tests.search.helpers import Mover, greedy_layout


def panels(count: int, rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(3.4 * count, 3.6 * rows), layout="constrained")
    axes = list(np.ravel(figure.subplots(rows, count)))
    for ax in axes:
        ax.set(xlim=(-0.09, 1.09), ylim=(-0.09, 1.09), aspect=1)
        ax.set_axis_off()
    return figure, axes


def corners_of(layout: Layout) -> Array:
    return coordinates(layout.nodes)[layout.darts["node"][: layout.totals[0]["edges"]]].reshape(-1, 3, 2)


def draw_mesh(ax: Axes, layout: Layout) -> None:
    ax.add_collection(LineCollection(list(corners_of(layout)[:, [0, 1, 2, 0]]), colors="0.85", lw=0.6, zorder=0))


def draw(ax: Axes, layout: Layout, title: str, clearance: float = 0.02) -> Array:
    """Returns the ends of the segments."""
    nodes, segments, _, _ = tighten_and_embed(layout, 0.0)
    count = int(layout.totals[0]["vertices"]) - 4
    colors = int(nodes["color"].max()) + 1
    figures = {"n_terminals": count, "length": forest_length(nodes, segments), "lower_bound": 0.0}
    forest = Forest(nodes=nodes, segments=segments, labels=tuple(range(colors)), **figures).with_clearance(clearance)
    ends = coordinates(forest.nodes)[np.c_[forest.segments["u"], forest.segments["v"]]]
    inks = np.array(DEFAULT_COLORS[:colors])
    ax.add_collection(LineCollection(list(ends), colors=inks[forest.segments["color"]], lw=1.4))
    ax.scatter(nodes["x"][:count], nodes["y"][:count], 60 / count**0.3, inks[nodes["color"][:count]], zorder=3)
    ax.set_title(title, fontsize=11)
    return ends


def others_length(layout: Layout, terminal: int) -> float:
    """Of the trees that do not hold a terminal."""
    paths = layout.paths[: layout.pools["size"][PATH_POOL]]
    return paths["length"][(paths["color"] >= 0) & (paths["color"] != layout.nodes["color"][terminal])].sum()


def first_gain(kind: int, count: int, colors: int, least: float) -> tuple[Layout, Mover, int]:
    """A greedy forest, and a mover that has just shortened it by one move at the terminal returned."""
    for seed in itertools.count():
        before = greedy_layout(*instance("uniform", count, colors, seed))
        mover = Mover(copy_with_room(before), 0.0, seed)
        for terminal in range(count):
            is_shorter = mover.propose(kind, terminal) and length_of(mover.layout) < length_of(before) - least
            pushed = others_length(mover.layout, terminal) - others_length(before, terminal)
            if is_shorter and (MOVES[kind] != "push" or pushed > 0.1):
                mover.end(True)
                return before, mover, terminal
            mover.end(False)
    raise AssertionError


def layout_and_route() -> Figure:
    figure, (left, right) = panels(2)
    layout = greedy_layout(*instance("uniform", 14, 3, 4))
    draw_mesh(left, layout)
    ends = draw(left, layout, "trees, and their passes over the mesh", 0.035) @ [1, 1j]
    edges = corners_of(layout)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2, 2) @ [1, 1j]
    for (a, b), (c, d) in itertools.product(ends, edges):
        along = (c - a) / (b - a)
        across = (d - a) / (b - a)
        if along.imag * across.imag < -1e-9:
            share = along.real + (across.real - along.real) * along.imag / (along.imag - across.imag)
            if 1e-6 < share < 1 - 1e-6:
                left.plot((a + share * (b - a)).real, (a + share * (b - a)).imag, "k.", ms=3.5)
    _, mover, _ = first_gain(MOVES.index("reroute"), 24, 3, 0.15)
    labels = mover.router.labels
    index = mover.router.query[0]["last"]
    seen = labels[: mover.router.query[0]["labels"]]
    route = []
    while index >= 0:
        route = [*route, index]
        index = labels[index]["parent"]
    for rows, shade in ((seen[seen["parent"] >= 0], "#f3f0e4"), (labels[route[:-1]], "#fbe08a")):
        tags = mover.layout.darts["tag"][rows["dart"]]
        for triangle in corners_of(mover.layout)[tags[tags >= 0] // 3]:
            right.fill(*triangle.T, color=shade, lw=0, zorder=-1)
    draw_mesh(right, mover.layout)
    draw(right, mover.layout, "a route, and where its search looked", 0.03)
    return figure


def moves() -> Figure:
    figure, axes = panels(len(MOVES), 2)
    for kind, name in enumerate(MOVES):
        before, mover, terminal = first_gain(kind, 16, 3 - (name == "reroute"), 0.2)
        draw(axes[kind], before, f"before a {name}: {length_of(before):.2f}", 0.03)
        draw(axes[len(MOVES) + kind], mover.layout, f"after: {length_of(mover.layout):.2f}", 0.03)
        if name in ("hop", "push"):
            for ax in axes[kind :: len(MOVES)]:
                ax.plot(*coordinates(before.nodes)[terminal], "ko", ms=14, mfc="none")
    return figure


def starts() -> Figure:
    figure, axes = panels(3)
    points, colors = instance("uniform", 90, 6, 1)
    mesh = triangulate(records(points, colors))
    greedy = greedy_layout(points, colors)
    draw(axes[0], greedy, f"greedy: {length_of(greedy):.1f}", 0.012)
    order = anneal_guide(records(points, colors), 0)
    axes[1].plot(*points[order].T, "k.-", lw=1)
    axes[1].set_title("a guide", fontsize=11)
    draw(
        axes[2],
        lanes := lanes_along(mesh, order, lane_order(mesh, 0), None)[0],
        f"lanes along it: {length_of(lanes):.1f}",
        0.012,
    )
    return figure


def cooling_and_tiles() -> Figure:
    figure, (left, right) = panels(2)
    layout = greedy_layout(*instance("uniform", 1000, 3))
    lengths = [length_of(layout)]
    for step in range(50):
        layout = run_annealing(layout, 2.5, (step / 50, (step + 1) / 50), 1e6, 0.0, step, None)
        lengths.append(length_of(layout))
    left.set_axis_on()
    left.plot(np.linspace(0, 1, 51), lengths, color=DEFAULT_COLORS[0])
    left.set(aspect="auto", ylim=(0.98 * min(lengths), 1.02 * max(lengths)), xlabel="share of the run", ylabel="length")
    left.spines[["top", "right"]].set_visible(False)
    layout = greedy_layout(*instance("uniform", 45_000, 2))
    for number, triangles in enumerate(choose_tiles(layout, 3)):
        right.plot(
            *corners_of(layout)[triangles].mean(axis=1).T, ".", ms=1, color=DEFAULT_COLORS[number % len(DEFAULT_COLORS)]
        )
    right.set_title("one round's tiles on 45,000 points", fontsize=11)
    return figure


if __name__ == "__main__":
    for picture in (layout_and_route, moves, starts, cooling_and_tiles):
        save_compact(picture(), f"search_{picture.__name__}")
