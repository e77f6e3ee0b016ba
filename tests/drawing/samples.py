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


@functools.cache
def island():
    """A lake with a hole at (5, 5), an obstacle that overlaps it and runs the other way round, and a coast."""
    lake = shapely.box(2.5, 3, 7, 7).difference(shapely.box(4.5, 4.5, 5.5, 5.5))
    obstacles = [lake, shapely.box(6, 4, 8, 6, ccw=False)]
    coast = [(0, 0), (10, 0), (10, 8), (8, 10), (0, 10)]
    return cesf.solve([(1, 4), (9, 5), (4, 1), (6, 1)], [0, 0, 1, 1], obstacles=obstacles, within=np.array(coast))


@functools.cache
def graph():
    """Three mixed clusters on a grid, whose boxes leave narrow streets."""
    rng = np.random.default_rng(0)
    points = np.indices((6, 7)).reshape(2, -1).T * (100.0, 50.0)
    names = ["</script> $x$", "two\nlines", *(" ".join(rng.choice(_WORDS, rng.integers(1, 5))) for _ in points[2:])]
    boxes = rng.uniform((60, 30), (90, 42), points.shape)
    edges = rng.integers(len(points), size=(50, 2))
    return cesf.solve(points, rng.integers(3, size=len(points)), boxes=boxes, names=names, edges=edges, effort=0.1)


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
