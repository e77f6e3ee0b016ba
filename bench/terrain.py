"""What obstacles and boxes cost in length and in time, beside the same points alone."""

import warnings
from typing import Any

import numpy as np
import shapely

import cesf_nb as cesf
from bench.measuring import Case, table, timed
from cesf_nb.testing.point_sets import instance


def _wavy(radius: float, corners: int) -> Any:
    turns = np.arange(corners) * 2 * np.pi / corners
    outline = 0.5 + 0.5j + radius * (1 + 0.06 * np.sin(7 * turns) + 0.01 * np.sin(90 * turns)) * np.exp(1j * turns)
    return shapely.Polygon(np.c_[outline.real, outline.imag])


def _ashore(shape: str, count: int, colors: int, terrain: dict[str, Any]) -> Case:
    points, labels = instance(shape, 4 * count, colors)
    ground = terrain.get("within", shapely.box(-9, -9, 9, 9)) - shapely.union_all(terrain["obstacles"])
    kept = np.flatnonzero(shapely.contains_xy(ground, *points.T))[:count]
    return points[kept], labels[kept]


def _cases() -> dict[str, tuple[Case, dict[str, Any]]]:
    lake = _wavy(0.17, 100) - shapely.box(0.47, 0.5, 0.53, 1)
    coast = _wavy(0.47, 200) - shapely.box(0.75, 0.47, 1, 0.53)
    bay = {"obstacles": [lake], "within": coast}
    shores = {"obstacles": [_wavy(0.17, 4000)], "within": _wavy(0.47, 6000)}
    ponds = {"obstacles": shapely.buffer(shapely.points(instance("uniform", 1250, 1, 1)[0]), 0.005, quad_segs=2)}
    return {
        "1,000 in 2 mixed colours; a lake with a bay, a coast with an inlet": (_ashore("uniform", 1000, 2, bay), bay),
        "10,000 in 2 mixed colours; 10,000 corners of two shores": (_ashore("uniform", 10_000, 2, shores), shores),
        "10,000 in 5 mixed colours; 10,000 corners of 1,250 ponds": (_ashore("uniform", 10_000, 5, ponds), ponds),
        "5,000 in 2 mixed colours; boxes": (
            instance("uniform", 5000, 2),
            {"boxes": _boxes(instance("uniform", 5000, 2))},
        ),
        "5,000 in 20 clusters; boxes": (
            instance("clusters", 5000, 20),
            {"boxes": _boxes(instance("clusters", 5000, 20))},
        ),
    }


def _boxes(case: Case) -> np.ndarray:
    """As large as a label can be that covers no other point, so that many overlap."""
    spots = shapely.points(case[0] * (1, 2))
    (rows, _), apart = shapely.STRtree(spots).query_nearest(
        spots, exclusive=True, return_distance=True, all_matches=False
    )
    return apart[np.argsort(rows), None] * (1, 0.5)


def terrain() -> None:
    """Default settings."""
    warnings.filterwarnings("ignore", ".*boxes")
    cesf.solve(*instance("uniform", 40, 2), boxes=(1e-4, 1e-4), effort=0.1)
    rows = []
    for name, (case, options) in _cases().items():
        (alone, unit) = timed(cesf.solve, *case)
        (forest, seconds) = timed(cesf.solve, *case, **options)
        assert cesf.verify(forest) and "fallbacks" not in forest.report
        rows.append([name, f"{seconds:.1f}", f"{seconds / unit:.2f}", f"{forest.length / alone.length:.3f}"])
    table(["points; terrain", "seconds", "time / alone", "length / alone"], rows)


def fine_shore(corners: int) -> tuple[Case, dict[str, Any]]:
    """2,000 points in four quarters round a lake whose shore is rough at three scales."""
    points = instance("uniform", 3000, 1)[0] * 6 - 3
    points = points[np.hypot(*points.T) > 1.1][:2000]
    turns = np.arange(corners) * 2 * np.pi / corners
    radii = 1 + 0.03 * np.sin(29 * turns) + 0.004 * np.sin(701 * turns) + 0.0005 * np.sin(17_011 * turns)
    lake = np.c_[radii * np.cos(turns), radii * np.sin(turns)]
    return (points, (points[:, 0] > 0) + 2 * (points[:, 1] > 0)), {"obstacles": lake}


def shores() -> None:
    """How the time of a default call grows with the corners of one shore."""
    rows = []
    for corners in (1000, 20_000, 100_000, 500_000):
        case, options = fine_shore(corners)
        seconds = timed(cesf.solve, *case, **options)[1]
        rows.append([f"{corners:,}", f"{seconds:.1f}", f"{1e6 * seconds / corners:.0f}"])
    table(["corners", "seconds", "microseconds for each"], rows[1:])
