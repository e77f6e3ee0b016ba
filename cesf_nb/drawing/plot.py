"""`forest.plot`, and pictures for `forest.save`."""

from typing import Any, BinaryIO

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from cesf_nb.forest import Forest


def plot(forest: Forest, ax: Any = None) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
    xy, segments = np.column_stack([forest.nodes["x"], forest.nodes["y"]]), forest.segments
    inks = np.array([f"C{color}" for color in range(len(forest.labels))], str)
    lines = list(np.stack([xy[segments["u"]], xy[segments["v"]]], axis=1))
    trees = ax.add_collection(LineCollection(lines, colors=list(inks[segments["color"]]), linewidths=1))
    terminals = forest.nodes[: forest.n_terminals]
    ax.set_aspect("equal")
    return trees, ax.scatter(terminals["x"], terminals["y"], s=6, color=list(inks[terminals["color"]]))


def render(forest: Forest, file: BinaryIO, kind: str, **options: Any) -> None:
    """Write a picture in the format `kind`, without pyplot and so without a display."""
    figure = Figure(figsize=(8, 8))
    plot(forest, figure.add_subplot(), **options)
    figure.savefig(file, format=kind, dpi=200, bbox_inches="tight")
