"""The pictures of the paper's constructions in docs/algorithms.md. Run `python -m plots.algorithms`."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import cesf_nb as cesf
from cesf_nb.bounds.steiner_trees import separate_trees
from cesf_nb.paper.hilbert_curve import low_stretch_curve
from cesf_nb.testing.point_sets import instance
from plots.compact import save_compact

Case = tuple[np.ndarray, np.ndarray]


def panels(rows: int, columns: int) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(4 * columns, 4.2 * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, sharex=True, sharey=True).flat)


def save(figure: Figure, name: str) -> None:
    for ax in figure.axes:
        ax.set(aspect="equal", xlim=(-0.06, 1.06), ylim=(-0.06, 1.06))
        ax.set_axis_off()
    save_compact(figure, name, dpi=130, bbox_inches="tight")


def draw_forest(ax: Any, title: str, case: Case, clearance: float = 0.02, **options: Any) -> Any:
    """Returns the colour of each terminal. An unpolished forest keeps its shape only under a small clearance."""
    forest = cesf.solve(*case, **options)
    artists = forest.plot(ax, clearance=clearance, labels=None)
    ax.set_title(f"{title}: {forest.length:.2f}")
    return artists.terminals.get_facecolor()


def draw_guide(ax: Any, title: str, points: np.ndarray, inks: Any, guide: tuple[Any, Any], colored: bool) -> None:
    nodes, segments = guide
    lines = np.column_stack([nodes["x"], nodes["y"]])[np.column_stack([segments["u"], segments["v"]])]
    ax.add_collection(LineCollection(list(lines), colors=inks[segments["color"]] if colored else "0.4", linewidths=1.3))
    ax.scatter(*points.T, s=22, color=inks, zorder=3)
    ax.set_title(f"{title}: {np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1).sum():.2f}")


def methods() -> None:
    case = instance("uniform", 40, 4, seed=3)
    two = instance("uniform", 40, 2, seed=3)
    figure, axes = panels(2, 3)
    for ax, method in zip(axes, ("auto", "shell", "halves", "curve")):
        draw_forest(ax, method, case, method=method)
    draw_forest(axes[4], "auto, anchored", case, anchored=True)
    draw_forest(axes[5], "ptas, in two colours", two, method="ptas")
    save(figure, "methods")


def shell() -> None:
    case = instance("uniform", 16, 2, seed=5)
    figure, axes = panels(1, 3)
    inks = draw_forest(axes[1], "the shell", case, clearance=0.012, method="shell", polish=False)
    draw_guide(axes[0], "separate trees", case[0], inks, separate_trees(cesf.make_terminals(*case)), colored=True)
    draw_forest(axes[2], "polished", case, method="shell")
    save(figure, "shell")


def curve() -> None:
    case = instance("uniform", 24, 3, seed=76)
    figure, axes = panels(1, 3)
    inks = draw_forest(axes[1], "wrapped paths", case, clearance=0.008, method="curve", polish=False)
    draw_guide(axes[0], "the curve", case[0], inks, low_stretch_curve(cesf.make_terminals(*case), 0)[:2], colored=False)
    draw_forest(axes[2], "polished", case, method="curve")
    save(figure, "curve")


if __name__ == "__main__":
    methods()
    shell()
    curve()
