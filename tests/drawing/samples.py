"""Forests to draw, and ways to look at a picture."""

import functools
import io

import numpy as np
import shapely
from PIL import Image

import cesf_nb as cesf

_WORDS = "tides of the northern estuaries and their long effects on migrating birds in winter".split()  # noqa: SIM905


@functools.cache
def topics(count=30):
    """Clusters with names of 4 to 13 words, and noise."""
    rng = np.random.default_rng(0)
    names = [f"{' '.join(rng.choice(_WORDS, rng.integers(3, 13)))} {number}" for number in range(count)]
    points = np.repeat(rng.random((count, 2)), 20, axis=0) + rng.normal(0, 0.012, (20 * count, 2))
    labels = [*np.repeat(names, 20).tolist(), *["noise"] * 200]
    return cesf.solve(np.r_[points, rng.random((200, 2))], labels, ignore=["noise"], effort=0)


def boxes_of(texts):
    """Where the texts lie, in pixels."""
    return np.array([shapely.box(*text.get_window_extent().extents) for text in texts])


def overlaps(boxes):
    a, b = shapely.STRtree(boxes).query(boxes, predicate="intersects")
    return [(one, other) for one, other in zip(a.tolist(), b.tolist()) if one < other]


def pixels_of(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def colors_at(ax, points):
    """RGB from 0 to 255."""
    ax.figure.canvas.draw()
    x, y = ax.transData.transform(points).astype(int).T
    return np.asarray(ax.figure.canvas.buffer_rgba())[-1 - y, x, :3].astype(int)
