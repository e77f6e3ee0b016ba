"""Random and degenerate instances through every solver: `NUMBA_BOUNDSCHECK=1 python -m bench.fuzz [COUNT [FIRST]]`.

Each case follows from its number alone, so `python -m bench.fuzz 1 N` repeats case N.
"""

import argparse
import collections
import faulthandler
import sys
import warnings
from typing import Any

import numpy as np

import cesf_nb as cesf
from bench.instances import SHAPES, instance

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


def outcome(number: int) -> str:
    points, labels, options = case(number)
    try:
        forest = cesf.solve(points, labels, threads=1, **options)
    except Exception as error:
        return "too close" if "too close" in str(error) else f"FAULT {error!r}"
    try:
        cesf.verify(forest)
    except ValueError as error:
        return f"FAULT {error}"
    return "valid" if 0 <= forest.lower_bound <= forest.length else "FAULT in the bound"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=100_000)
    parser.add_argument("first", type=int, nargs="?", default=0)
    arguments, tally = parser.parse_args(), collections.Counter()
    warnings.simplefilter("ignore", UserWarning)
    faulthandler.enable()
    for number in range(arguments.first, arguments.first + arguments.count):
        faulthandler.dump_traceback_later(_HANG, exit=True)
        result = outcome(number)
        tally[result.split(" ")[0] if "FAULT" in result else result] += 1
        if result != "valid":
            print(f"case {number}: {result}", flush=True)
        if number % 1000 == 999:
            print(f"up to case {number}: {dict(tally)}", flush=True)
    print(dict(tally))
    return int(tally["FAULT"] > 0)


if __name__ == "__main__":
    sys.exit(main())
