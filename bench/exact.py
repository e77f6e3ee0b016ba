"""The figures of the exact solver in docs/bounds.md. Seconds are of CPU, on one thread, without compilation."""

import argparse
import resource
import time
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

import cesf_nb as cesf
from bench.measuring import table
from cesf_nb.bounds.exact.exact_solver import OUTCOMES, ExactGoal, solve_exactly
from cesf_nb.bounds.exact.exact_workspace import ALL_RULES
from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.sweep import find_contacts
from cesf_nb.inputs.normalizing import normalize_rows
from cesf_nb.layout.answer import SOLVED
from cesf_nb.search.driver import search_open_plane
from cesf_nb.testing.point_sets import SHAPES, instance

TARGETS = (10, 2, 1e-4), (12, 3, 1e-3), (20, 2, 1e-2)
REACH = [("uniform", count, 2) for count in (10, 20, 24, 28, 50)]
REACH += [("uniform", count, 3) for count in (12, 18, 24, 30)]
REACH += [("uniform", count, 5) for count in (15, 20, 50)] + [("strays", 50, 5), ("strays", 50, 10)]
OPTIMAL = 1e-6
SEEDS = 3
EFFORT = 2.0


def spent(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.process_time()
    return function(*arguments, **options), time.process_time() - began


def targets(inputs: int = 100) -> None:
    rows = []
    for count, colors, eps in TARGETS:
        solver = cesf.solve_2cesf if colors == 2 else cesf.solve_3cesf
        cases = [instance("uniform", count, colors, seed) for seed in range(inputs)]
        results, seconds = zip(*(spent(solver, cesf.make_terminals(*case), eps) for case in cases))
        before = sum(result.length <= (1 + eps) * cesf.lower_bound(*case) for result, case in zip(results, cases))
        figures = count, colors, eps, before, sum(result.certified for result in results)
        rows.append([*map(str, figures), f"{np.median(seconds):.2f}", f"{max(seconds):.2f}"])
    table(["points", "colours", "eps", "proven by the tight bound", "proven", "median seconds", "most"], rows)


def _reach_row(shape: str, count: int, colors: int, inputs: int) -> list[str]:
    cases = [instance(shape, count, colors, seed) for seed in range(inputs)]
    searched = [cesf.solve(*case, threads=1) for case in cases]
    forests, seconds = zip(*(spent(cesf.solve, *case, eps=OPTIMAL, threads=1) for case in cases))
    known = [alone.length / forest.lower_bound - 1 for alone, forest in zip(searched, forests) if forest.certified]
    found = f"{sum(excess <= OPTIMAL for excess in known)} of {len(known)}, worst {max(known):.1%}" if known else ""
    gaps = (f"{np.median([forest.ratio for forest in column]) - 1:.1%}" for column in (searched, forests))
    return [shape, str(count), str(colors), str(len(known)), *gaps, f"{np.median(seconds):.1f}", found]


def reach(inputs: int = 10) -> None:
    header = ["points", "n", "colours", f"proven of {inputs}", "gap without", "gap with", "seconds", "search optimal"]
    table(header, [_reach_row(*row, inputs) for row in REACH])
    print(f"Peak memory of the process: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB\n")


def _checked(shape: str, count: int, colors: int, seed: int) -> tuple[str, bool]:
    """How the exact solver ends when it is asked for the optimum, and whether any bound exceeds any valid forest."""
    terminals = normalize_rows(cesf.make_terminals(*instance(shape, count, colors, seed))).terminals
    answers = [search_open_plane(terminals, 0.0, EFFORT, run, None) for run in range(SEEDS)]
    answers.append(
        search_open_plane(terminals, OPTIMAL, 0.05, SEEDS, None)
    )  # a weak search, and the exact solver after it
    forests = [answer[:2] for answer in answers if answer.status == SOLVED]
    searched = min(forest_length(*forest) for forest in forests)
    verdict = solve_exactly(terminals, ExactGoal(1.001 * searched, 10**9, ALL_RULES), np.zeros(1, np.int32))
    forests += [(verdict.nodes, verdict.segments)] * (len(verdict.segments) > 0)
    assert not any(len(find_contacts(*forest)) for forest in forests)
    is_false = max(verdict.bound, answers[-1].lower_bound) > min(forest_length(*forest) for forest in forests)
    is_met = min(forest_length(*forest) for forest in forests) <= (1 + OPTIMAL) * verdict.bound
    return "optimum proven" if is_met else OUTCOMES[verdict.outcome], is_false


def soundness(inputs: int = 10_000) -> None:
    """Shapes that are mostly too close for the exact solver get fewer turns."""
    shapes = [shape for shape in SHAPES for _ in range(1 if shape in ("twins", "outlier") else 4)]
    rng = np.random.default_rng(0)
    ends = Counter[tuple[str, str]]()
    false = []
    for seed in range(inputs):
        count = int(rng.integers(4, 13))
        case = shapes[seed % len(shapes)], count, int(rng.integers(2, min(count // 2, 4) + 1)), seed
        end, is_false = _checked(*case)
        ends[case[0], end] += 1
        false += [case] if is_false else []
    kinds = sorted({end for _, end in ends})
    rows = [[shape, *(str(ends[shape, kind]) for kind in kinds)] for shape in SHAPES]
    table(["shape", *kinds], [*rows, ["all", *(str(sum(ends[shape, kind] for shape in SHAPES)) for kind in kinds)]])
    if false:
        raise SystemExit(f"a bound exceeds a valid forest on {false}")
    print(f"No bound exceeds a valid forest, on {inputs:,} inputs.\n")


def main() -> None:
    sections = {section.__name__: section for section in (targets, reach, soundness)}
    parser = argparse.ArgumentParser("python -m bench.exact", description=__doc__)
    parser.add_argument("section", choices=sections)
    parser.add_argument("inputs", type=int, nargs="?", help="for each row, or in all for `soundness`")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for solver in (cesf.solve_2cesf, cesf.solve_3cesf):
        solver(cesf.make_terminals(*instance("uniform", 12, 2)), OPTIMAL)
    cesf.solve(*instance("uniform", 12, 2), eps=OPTIMAL)
    sections[arguments.section](*[arguments.inputs] * bool(arguments.inputs))


if __name__ == "__main__":
    main()
