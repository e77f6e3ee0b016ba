"""Random and degenerate instances through every solver: `NUMBA_BOUNDSCHECK=1 python -m bench.fuzz [COUNT [FIRST]]`.

Each case follows from its number alone, so `python -m bench.fuzz 1 N` repeats case N. With `--bounds`, the cases are
small and nearly degenerate, and the bound is checked against figures that owe nothing to it.
"""

import argparse
import collections
import faulthandler
import sys
import warnings
from typing import Any

import numpy as np

import cesf_nb as cesf
from bench.fuzz_terrain import terrain_outcome
from cesf_nb.testing import assert_valid
from cesf_nb.testing.point_sets import NEARLY_DEGENERATE, SHAPES, instance
from tests.bounds.brute import upper_bound
from tests.oracles import spanning_length

PLACES = [(1, 0), (1, 0), (1e-9, 0), (1e9, 0), (1e3, 5e6), (-0.3, 0.1)]
SOLVERS: list[tuple[float, dict[str, Any]]] = [
    (0.10, {"effort": 0}),
    (0.44, {"effort": 0.03}),
    (0.01, {"effort": 0.7}),
    (0.08, {"effort": 0.02, "eps": 0.02}),
    (0.07, {"effort": 0.01, "anchored": True}),
    (0.05, {"effort": 0.01, "clearance": 0.02}),
    (0.09, {"method": "shell"}),
    (0.07, {"method": "halves", "effort": 0.01}),
    (0.07, {"method": "curve"}),
    (0.02, {"method": "ptas", "state_budget": 20_000}),
]
_HANG = 600  # seconds for one case, compilation included


def case(number: int) -> tuple[np.ndarray, np.ndarray, dict[str, Any]]:
    """Points, colours and options. Some points repeat, and some colours are drawn at random."""
    rng = np.random.default_rng(number)
    options = SOLVERS[rng.choice(len(SOLVERS), p=[share for share, _ in SOLVERS])][1] | {"seed": number}
    count = int(2 * (100 if rng.random() < 0.05 else 20) ** rng.random())
    colors = {"ptas": rng.integers(1, 4), "halves": 2 * rng.integers(1, 4)}.get(options.get("method", ""))
    colors = colors or int((count + 1) ** rng.random() ** 1.5 + 0.8)
    points, labels = instance(rng.choice(list(SHAPES)), max(count, colors), colors, number)
    if rng.random() < 0.3:
        labels[colors:] = rng.integers(colors, size=len(labels) - colors)
    if rng.random() < 0.1:
        points[rng.integers(len(points), size=3)] = points[rng.integers(len(points), size=3)]
    scale, offset = PLACES[rng.integers(len(PLACES))]
    if "clearance" in options:
        options["clearance"] *= abs(scale)
    return points * scale + offset, labels, options | {"polish": rng.random() < 0.5}


def _has_room(points: np.ndarray, labels: np.ndarray) -> bool:
    """Whether strands can be routed between any two points: they lie thousands of rounding steps apart."""
    places = points @ [1, 1j]
    apart = abs(places[:, None] - places)
    least = 1e-12 * abs(places) + 1e-30 * abs(places).max()
    return bool(((apart > least) | (apart == 0) & (labels[:, None] == labels)).all())


def solved(points: np.ndarray, labels: np.ndarray, **options: Any) -> tuple[str, cesf.Forest | None]:
    """A refusal or a fallback is a fault wherever float64 has room."""
    try:
        forest = cesf.solve(points, labels, threads=1, **options)
        assert_valid(forest, points, labels)
    except Exception as error:
        return "too close" if "too close" in str(error) and not _has_room(points, labels) else f"FAULT {error!r}", None
    if not 0 <= forest.lower_bound <= forest.length:
        return "FAULT in the bound", forest
    if "fallbacks" in forest.report:
        return f"FAULT {forest.report['fallbacks']}" if _has_room(points, labels) else "fell back", forest
    return "valid", forest


def outcome(number: int) -> str:
    points, labels, options = case(number)
    return solved(points, labels, **options)[0]


def bound_outcome(number: int) -> str:
    rng = np.random.default_rng(number)
    count = rng.integers(3, 8 if rng.random() < 0.5 else 17)
    shape = rng.choice([*NEARLY_DEGENERATE, "near_twins", "twins", "decimals"])
    points, labels = instance(shape, count, rng.choice([1, 1, 2, 3]), number)
    points **= rng.choice([1, 3, 7]) if shape == "magnitudes" else 1
    scale, offset = PLACES[rng.integers(len(PLACES))] if rng.random() < 0.3 else (1, 0)
    points = points * scale + offset
    snapped = np.where(abs(points) < 2.0**-199 * abs(points).max(), 0, points)
    if len(np.unique(snapped, axis=0)) < len(np.unique(np.c_[snapped, labels], axis=0)):
        return "coincident"
    result, forest = solved(points, labels, effort=0.01)
    bound = forest.lower_bound if forest else cesf.lower_bound(points, labels)
    if bound < 0.824 * spanning_length(points, labels) * (1 - 1e-4) - 1e-38 * abs(points).max():
        return "FAULT: the bound is below the Steiner ratio's"
    if not labels.any() and (count <= 5 or "twins" in shape) and bound > upper_bound(points):
        return "FAULT: the bound is above a tree"
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=100_000)
    parser.add_argument("first", type=int, nargs="?", default=0)
    parser.add_argument("--bounds", action="store_true")
    parser.add_argument("--terrain", action="store_true", help="obstacles, borders and boxes")
    arguments = parser.parse_args()
    tally = collections.Counter()
    warnings.simplefilter("ignore", UserWarning)
    faulthandler.enable()
    for number in range(arguments.first, arguments.first + arguments.count):
        faulthandler.dump_traceback_later(_HANG, exit=True)
        result = (bound_outcome if arguments.bounds else terrain_outcome if arguments.terrain else outcome)(number)
        tally["FAULT" if "FAULT" in result else result] += 1
        if result not in ("valid", "coincident") and not result.startswith("refused"):
            print(f"case {number}: {result}", flush=True)
        if number % 1000 == 999:
            print(f"up to case {number}: {dict(tally)}", flush=True)
    print(dict(tally))
    return int(tally["FAULT"] > 0)


if __name__ == "__main__":
    sys.exit(main())
