"""The dynamic program: as the method "ptas", and as the stage of `solve_2cesf` and `solve_3cesf`.

Run `python -m bench.ptas`. Times are CPU seconds on one thread, without compilation.
"""

import resource
import time

import numpy as np

import cesf_nb as cesf
from bench.instances import instance
from cesf_nb.geometry.plane import forest_length
from cesf_nb.paper.ptas.runs import new_log, report_of
from cesf_nb.solvers.auto import solve_auto
from cesf_nb.solvers.problem import prepare
from cesf_nb.solvers.stage import combine_stage

EPS = 1e-3  # out of reach on mixed colours, so that the stage always runs


def method() -> None:
    print("| points | colours | greedy | best greedy | ptas | runs | states | seconds |")
    print("|--:|--:|--:|--:|--:|--:|--:|--:|")
    for count, colors in ((20, 2), (100, 2), (100, 3), (1000, 2)):
        points, labels = instance("uniform", count, colors)
        greedy, searched = (cesf.solve(points, labels, effort=effort, threads=1).length for effort in (0, 1))
        begun = time.process_time()
        forest = cesf.solve(points, labels, method="ptas")
        seconds, report = time.process_time() - begun, forest.report
        ratios = " | ".join(f"{length / searched:.3f}" for length in (greedy, report["shortest_given"], forest.length))
        print(f"| {count:,} | {colors} | {ratios} | {report['runs']:,} | {report['states']:.1e} | {seconds:.1f} |")
    print(f"\nLengths are over the search's. Peak memory: {resource.getrusage(0).ru_maxrss / 2**20:.2f} GB\n")


def stage_once(count: int, colors: int, seed: int) -> tuple[float, ...]:
    terminals = prepare(cesf.make_terminals(*instance("uniform", count, colors, seed))).terminals
    begun, logs = time.process_time(), new_log(seed)
    searched = solve_auto(terminals, EPS, 1.0, seed, None)
    between = time.process_time()
    combined = combine_stage(terminals, searched, EPS, 1.0, logs)
    extra, report = (time.process_time() - between) / (between - begun), report_of(logs, 0)
    before, after = (forest_length(answer.nodes, answer.segments) for answer in (searched, combined))
    better = report.better_runs / max(report.runs, 1)
    return after < before * (1 - 1e-6), 1 - after / before, better, 1 - after / report.shortest_given, extra


def stage() -> None:
    print(
        "| points | colours | forests shortened | mean gain | runs that beat both inputs | gain on all inputs | time |"
    )
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for count, colors, cases in ((100, 2, 10), (100, 3, 10), (1000, 2, 3), (1000, 3, 3)):
        often, gain, runs, own, extra = np.mean([stage_once(count, colors, seed) for seed in range(cases)], axis=0)
        shortened = f"{round(often * cases)} of {cases}"
        print(f"| {count:,} | {colors} | {shortened} | {gain:.2%} | {runs:.0%} | {own:.3%} | +{extra:.0%} |")


if __name__ == "__main__":
    cesf.solve(*instance("uniform", 30, 3), method="ptas", state_budget=100_000)
    cesf.solve(*instance("uniform", 30, 3))
    stage_once(30, 3, 0)
    method()
    stage()
