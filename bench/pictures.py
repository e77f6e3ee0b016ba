"""How long pictures take, and how well maps share out the land: `python -m bench.pictures [speed] [bundles] [shores]`.

Times are CPU seconds, cache warm.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

import cesf_nb as cesf
from bench.measuring import table
from cesf_nb.terrain.corners import corners_of
from cesf_nb.testing.point_sets import instance

CASES = (
    (("uniform", 1000, 3), {}),
    (("strays", 2000, 10), {}),
    (("strays", 10_000, 10), {}),
    (("strays", 10_000, 10), {"strays": 0.1}),
    (("strays", 50_000, 30), {}),
    (("clusters", 100_000, 50), {"effort": 0}),
    (("uniform", 100_000, 2), {"effort": 0}),
)
BUNDLES = ((10_000, 4), (20_000, 3), (50_000, 2))  # points in 30 colours, and seeds
CORNERS = (20_000, 100_000, 500_000)


def seconds_of(function: Callable[..., Any], *arguments: Any, **options: Any) -> float:
    began = time.process_time()
    function(*arguments, **options)
    return time.process_time() - began


def nearest_share(forest: cesf.Forest, polygons: list[Any]) -> float:
    """Of random places on land, the share that have the colour of the nearest joined point."""
    rows = forest.nodes[: forest.n_terminals][forest.joined]
    probes = np.random.default_rng(0).uniform(*shapely.total_bounds(polygons).reshape(2, 2), (40_000, 2))
    colors, inland = shapely.STRtree(shapely.points(probes)).query(polygons, "contains")
    return float(np.mean(rows["color"][KDTree(np.c_[rows["x"], rows["y"]]).query(probes[inland])[1]] == colors))


def speed(picture: Path) -> None:
    rows = []
    for (shape, count, colors), options in CASES:
        points, labels = instance(shape, count, colors)
        forest = cesf.solve(points, labels, threads=1, **options)
        mesh = seconds_of(Delaunay, points)
        trees, land = (seconds_of(forest.save, picture, style=style) for style in ("trees", "map"))
        share = nearest_share(forest, list(forest.regions().values()))
        name = shape + "".join(f", `{key}={value}`" for key, value in options.items())
        figures = f"{trees:.1f}", f"{land:.1f}", f"{land / mesh:.0f}", f"{share:.0%}"
        rows.append([name, f"{count:,}", str(colors), *figures])
    table(["input", "points", "colours", "trees as PNG", "map as PNG", "map / Delaunay", "nearest colour"], rows)


def bundles() -> None:
    """First forests have the thickest bundles. A map that is refused ends the run."""
    rows = []
    for count, seeds in BUNDLES:
        for seed in range(seeds):
            forest = cesf.solve(*instance("strays", count, 30, seed), effort=0, threads=1)
            began = time.process_time()
            polygons = list(forest.regions().values())
            seconds = time.process_time() - began
            figures = f"{seconds:.1f}", f"{nearest_share(forest, polygons):.0%}", str(shapely.is_valid(polygons).all())
            rows.append([f"{count:,}", str(seed), f"{len(forest.nodes):,}", *figures])
    table(["points", "seed", "nodes", "`regions()`", "nearest colour", "valid"], rows)


def with_shore(forest: cesf.Forest, limit: str, radius: float, corners: int) -> cesf.Forest:
    """The same trees with a jagged circle as their `obstacles` or `within`. It stays within 3% of the radius."""
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    radii = radius * (1 + 0.02 * np.sin(41 * angles) + 0.005 * np.sin(877 * angles) + 0.0005 * np.sin(19997 * angles))
    shape = shapely.Polygon(radii[:, None] * np.c_[np.cos(angles), np.sin(angles)])
    return replace(forest, terrain=forest.terrain._replace(**{limit: corners_of([shape])}))


def shores(picture: Path) -> None:
    """Each time is also given over the one before it. The corners grow fivefold, so 5 is linear."""
    points = np.random.default_rng(0).uniform(-2, 2, (2000, 2))
    points = points[np.hypot(*points.T) > 1.1]
    quarters = (points[:, 0] > 0) + 2 * (points[:, 1] > 0)
    forest = cesf.solve(points, quarters, obstacles=shapely.Point(0, 0).buffer(1.04), effort=0)
    calls: dict[str, Callable[[cesf.Forest], Any]] = {
        "`regions()`": lambda forest: forest.regions(),
        "`regions(radius=0.2)`": lambda forest: forest.regions(radius=0.2),
        "`regions(clearance=0.02)`": lambda forest: forest.regions(clearance=0.02),
        "trees as PNG": lambda forest: forest.save(picture),
        "map as PNG": lambda forest: forest.save(picture, style="map"),
    }
    rows = []
    for limit, radius in ("obstacles", 1), ("within", 3):
        for name, call in calls.items():
            call(with_shore(forest, limit, radius, 100))  # compiles
            seconds = [seconds_of(call, with_shore(forest, limit, radius, corners)) for corners in CORNERS]
            growth = [f"{later:.1f} (x{later / earlier:.1f})" for earlier, later in pairwise(seconds)]
            rows.append([f"`{limit}`", name, f"{seconds[0]:.1f}", *growth])
    table(["shore", "call", *(f"{corners:,} corners" for corners in CORNERS)], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder, "forest.png")
        small = cesf.solve(*instance("uniform", 100, 3), effort=0)
        for style in ("trees", "map"):  # compiles and imports
            small.save(picture, style=style)
        sections = {"speed": lambda: speed(picture), "bundles": bundles, "shores": lambda: shores(picture)}
        for name in sys.argv[1:] or sections:
            sections[name]()


if __name__ == "__main__":
    main()
