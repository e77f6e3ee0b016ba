"""The dynamic program: as the method "ptas", and as the stage of `solve_2cesf` and `solve_3cesf`.

Run `python -m bench.ptas` for both tables, or add `method` or `stage` for one. Times are seconds on one thread,
without compilation.
"""

import argparse
import resource
import time

import numpy as np

import cesf_nb as cesf
from bench.measuring import table
from bench.paper import solved
from cesf_nb.geometry.plane import forest_length
from cesf_nb.inputs.normalizing import normalize_rows
from cesf_nb.paper.ptas.recombination import improve_by_recombination
from cesf_nb.paper.ptas.runs import build_run_report, new_run_log
from cesf_nb.search.driver import search_open_plane
from cesf_nb.testing.point_sets import instance

EPS = 1e-3  # out of reach on mixed colours, so that the stage always runs


def method() -> None:
    solved(instance("uniform", 60, 3), method="ptas", state_budget=100_000)  # compiles
    rows = []
    for count, colors in ((20, 2), (100, 2), (100, 3), (1000, 2)):
        case = instance("uniform", count, colors)
        searched = solved(case)[0].length
        for polish in (False, True):
            forest, seconds = solved(case, method="ptas", polish=polish)
            report = forest.report
            given = f"{report['shortest_given'] / searched:.3f}" if report["shortest_given"] else "none"
            resolution = f"{report['portals']}, {report['passes']}{', exhaustive' * report['exhaustive']}"
            work = f"{report['runs']:,}", f"{report['states'] / 1e6:.1f}", f"{seconds:.1f}"
            rows.append(
                [f"{count:,}, {colors}", f"{polish}", resolution, given, f"{forest.length / searched:.3f}", *work]
            )
    table(["n, k", "`polish`", "portals, passes", "best given", "length", "runs", "million states", "seconds"], rows)
    print(f"Lengths are over the search's. Peak memory: {resource.getrusage(0).ru_maxrss / 2**20:.2f} GB\n")


def stage_once(count: int, colors: int, seed: int) -> tuple[float, ...]:
    terminals = normalize_rows(cesf.make_terminals(*instance("uniform", count, colors, seed))).terminals
    begun = time.process_time()
    logs = new_run_log(seed)
    searched = search_open_plane(terminals, EPS, 1.0, seed, None)
    between = time.process_time()
    combined = improve_by_recombination(terminals, searched, EPS, 1.0, logs)
    extra = (time.process_time() - between) / (between - begun)
    report = build_run_report(logs, 0)
    before, after = (forest_length(answer.nodes, answer.segments) for answer in (searched, combined))
    better = report.better_runs / max(report.runs, 1)
    return after < before * (1 - 1e-6), 1 - after / before, better, 1 - after / report.shortest_given, extra


def stage() -> None:
    stage_once(100, 3, 0)  # compiles
    rows = []
    for count, colors, cases in ((100, 2, 10), (100, 3, 10), (1000, 2, 3), (1000, 3, 3)):
        often, gain, runs, own, extra = np.mean([stage_once(count, colors, seed) for seed in range(cases)], axis=0)
        shortened = f"{round(often * cases)} of {cases}"
        rows.append([f"{count:,}, {colors}", shortened, f"{gain:.2%}", f"{runs:.0%}", f"{own:.3%}", f"+{extra:.0%}"])
    table(["n, k", "forests shortened", "mean gain", "runs that beat both inputs", "gain on all inputs", "time"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=("method", "stage"))
    only = parser.parse_args().only
    for part in (method, stage):
        if only in (None, part.__name__):
            part()
