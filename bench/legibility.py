"""How well `make_map` tells the story of generated embeddings, beside a map that joins every point."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

import cesf_nb as cesf
from bench.labelled import overlapping
from bench.measuring import Case, table, timed
from cesf_nb.testing.point_sets import instance

_VOTERS = 15
_NEAR = 0.04  # as a share of the diagonal of the points
_PROBES_PER_SIDE = 250


def islands(count: int, colors: int) -> Case:
    """Two tight clusters for each colour, far apart, and 3% of the points under a random label."""
    rng = np.random.default_rng(0)
    clusters = np.arange(count) % (2 * colors)
    points = rng.random((2 * colors, 2))[clusters] + rng.normal(0, 0.02, (count, 2))
    return points, np.where(rng.random(count) < 0.03, rng.integers(colors, size=count), clusters % colors)


def share_with_majority(points: np.ndarray, colors: np.ndarray) -> float:
    """The share of the points whose colour is the commonest among their nearest others."""
    voters = colors[KDTree(points).query(points, _VOTERS + 1)[1][:, 1:]]
    tallies = [(voters == color).sum(axis=1) for color in range(colors.max() + 1)]
    return float(np.mean(np.argmax(tallies, axis=0) == colors))


def figures(regions: dict[Any, Any], points: np.ndarray, colors: np.ndarray) -> list[str]:
    """The share of points in their own region, the borders over those of discs, and the land far from any point."""
    shapes = np.array([regions[color] for color in range(len(regions))])
    shapely.prepare(shapes)
    at_home = shapely.intersects_xy(shapes[colors], *points.T).mean()
    winding = shapely.length(shapes).sum() / (2 * np.sqrt(np.pi * shapely.area(shapes))).sum()

    west, south, east, north = shapely.total_bounds(shapes)
    xs, ys = np.meshgrid(np.linspace(west, east, _PROBES_PER_SIDE), np.linspace(south, north, _PROBES_PER_SIDE))
    is_land = np.any([shapely.contains_xy(shape, xs, ys) for shape in shapes], axis=0)
    distances, _ = KDTree(points).query(np.c_[xs[is_land], ys[is_land]])
    diagonal = np.linalg.norm(np.subtract(*np.percentile(points, [99, 1], axis=0)))
    return [f"{at_home:.0%}", f"{winding:.1f}", f"{np.mean(distances > _NEAR * diagonal):.0%}"]


def legibility() -> None:
    cases = {
        "islands, n=3,000, k=6": islands(3000, 6),
        "overlapping, n=2,000, k=10": overlapping(2000, 10),
        "strays, n=5,000, k=20": instance("strays", 5000, 20),
    }
    cesf.make_map(*islands(300, 3))
    rows = []
    for name, case in cases.items():
        tidy, seconds = timed(lambda case: cesf.make_map(*case).regions(), case)
        plain, plain_seconds = timed(lambda case: cesf.solve(*case).regions(), case)
        both = [f"{ours} ({theirs})" for ours, theirs in zip(figures(tidy, *case), figures(plain, *case))]
        rows.append([name, f"{share_with_majority(*case):.0%}", *both, f"{seconds / plain_seconds:.2f}"])
    table(["`make_map` (`solve`)", "vote", "at home", "winding", "empty land", "time / `solve`"], rows)
