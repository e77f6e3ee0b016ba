"""Random and degenerate terrain through the search, for `python -m bench.fuzz --terrain`."""

from typing import Any

import numpy as np
import shapely

import cesf_nb as cesf
from cesf_nb.testing import assert_valid

REFUSALS = ("no valid forest was found", "no valid forest exists", "cut in two", "has no room")


def _shapes(rng: np.random.Generator, count: int, grid: int) -> np.ndarray:
    """Triangles, rectangles and rings. On a grid they touch, share sides and have corners in line."""
    centers = rng.random((count, 1, 2))
    shapes = []
    for corners in centers + rng.uniform(-0.25, 0.25, (count, 3, 2)):
        corners = np.round(corners * grid) / grid if grid else corners
        box = shapely.envelope(shapely.multipoints(corners))
        kind = rng.integers(5)
        shapes.append(shapely.Polygon(corners) if kind < 2 else box if kind < 4 else box - box.buffer(-0.03))
    return np.array([shape for shape in shapes if shape.is_valid and shape.area > 1e-6], object)


def case(number: int) -> tuple[np.ndarray, np.ndarray, dict[str, Any]]:
    """Points, colours and options. Some points lie on sides, exactly or as nearly as float64 allows."""
    rng = np.random.default_rng(number)
    grid = rng.choice([0, 0, 8, 10, 16])
    count = int(3 * 30 ** rng.random())
    obstacles = _shapes(rng, rng.integers(7), grid)
    options = {"seed": number, "effort": rng.choice([0, 0.03, 0.2])}
    points = rng.random((count, 2))
    sides = list(shapely.get_exterior_ring(obstacles))
    if rng.random() < 0.4:
        options["within"] = shapely.box(0, 0, 1, 1).difference(shapely.union_all(_shapes(rng, 2, grid)))
        sides += list(shapely.get_rings(shapely.get_parts(options["within"])))
    points = np.round(points * grid) / grid if grid and rng.random() < 0.7 else points
    if sides and rng.random() < 0.4:
        on_sides = shapely.line_interpolate_point(rng.choice(sides, 4), rng.random(4), normalized=True)
        points = np.r_[points, shapely.get_coordinates(on_sides)]
    kept = ~shapely.contains_xy(obstacles[:, None], *points.T).any(axis=0)
    kept &= shapely.intersects_xy(options["within"], *points.T) if "within" in options else True
    points = rng.permutation(np.unique(points[kept], axis=0))
    colors = rng.choice([1, 2, 2, 3, 6])
    labels = rng.integers(colors, size=len(points)) if rng.random() < 0.6 else (points[:, 0] * colors).astype(int)
    if rng.random() < 0.5 and len(points):
        sizes = rng.random((len(points), 2)) * rng.choice([0.02, 0.2]) if rng.random() < 0.6 else np.full((1, 2), 1 / 8)
        apart = np.where(
            labels[:, None] == labels, np.inf, (abs(points[:, None] - points) / sizes[:, None]).max(axis=2)
        )
        options["boxes"] = (
            sizes * np.minimum(2 * apart.min(axis=1), 1)[:, None] * (1 - 1e-9) * (rng.random((len(points), 1)) < 0.9)
        )
    return points, labels, options | {"obstacles": list(obstacles)}


def terrain_outcome(number: int) -> str:
    points, labels, options = case(number)
    try:
        forest = cesf.solve(points, labels, threads=1, **options)
        assert_valid(forest, points, labels)
    except Exception as error:
        known = [words for words in REFUSALS if isinstance(error, ValueError) and words in str(error)]
        return f"refused: {known[0]}" if known else f"FAULT {error!r}"
    if not 0 <= forest.lower_bound <= forest.length:
        return "FAULT in the bound"
    return f"FAULT {forest.report['fallbacks']}" if "fallbacks" in forest.report else "valid"
