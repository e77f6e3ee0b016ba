"""Growth of time and memory with the numbers of points and of colours, beside scipy's spanning trees."""

from pathlib import Path

from matplotlib.figure import Figure

import cesf_nb as cesf
from bench.measuring import cost_of, save, spanning_sum, table, timed
from cesf_nb.testing.point_sets import instance

COUNTS = (1000, 10_000, 100_000, 1_000_000)
COLORS = (1, 2, 3, 5, 10, 30, 100)


def first() -> None:
    """The first valid forest, on one thread."""
    rows = []
    for shape, colors in (("uniform", 2), ("clusters", 50)):
        for count in COUNTS[2:]:
            unit, baseline = timed(spanning_sum, *instance(shape, count, colors))
            cost = cost_of((shape, count, colors), effort=0, threads=1)
            figures = (
                f"{baseline:.1f}",
                f"{cost.seconds:.1f}",
                f"{cost.seconds / baseline:.2f}",
                f"{cost.length / unit:.3f}",
            )
            rows.append([f"{shape}, k={colors}", f"{count:,}", *figures])
    table(["points", "n", "scipy, s", "`effort=0`, s", "time / scipy", "length / spanning trees"], rows)


def growth(pictures: Path) -> None:
    """Default settings."""
    baselines = [timed(spanning_sum, *instance("uniform", count, 2)) for count in COUNTS]
    costs = [cost_of(("uniform", count, 2)) for count in COUNTS]
    rows = []
    for count, (unit, _), cost, before in zip(COUNTS, baselines, costs, [None, *costs]):
        steps = (
            (f"{cost.seconds / before.seconds:.1f}", f"{cost.gigabytes / before.gigabytes:.1f}") if before else ("", "")
        )
        rows.append(
            [
                f"{count:,}",
                f"{cost.seconds:.1f}",
                steps[0],
                f"{cost.gigabytes:.2f}",
                steps[1],
                f"{cost.length / unit:.3f}",
            ]
        )
    table(["n, k=2", "seconds", "growth", "peak GB", "growth", "length / spanning trees"], rows)

    cases = [instance("uniform", 2000, colors) for colors in COLORS]
    runs = [timed(cesf.solve, *case) for case in cases]
    ratios = [forest.length / spanning_sum(*case) for (forest, _), case in zip(runs, cases)]
    table(
        ["k, n=2,000", *map(str, COLORS)],
        [
            ["seconds", *(f"{seconds:.1f}" for _, seconds in runs)],
            ["length / spanning trees", *(f"{r:.2f}" for r in ratios)],
        ],
    )

    figure = Figure(figsize=(11, 3.4), layout="constrained")
    time, memory, length = figure.subplots(1, 3)
    time.loglog(COUNTS, [cost.seconds for cost in costs], "o-", label="solve")
    time.loglog(COUNTS, [seconds for _, seconds in baselines], "o--", color="grey", label="scipy's spanning trees")
    time.set(xlabel="points in two mixed colours", ylabel="seconds")
    time.legend(frameon=False)
    memory.semilogx(COUNTS, [cost.gigabytes for cost in costs], "o-")
    memory.set(xlabel="points in two mixed colours", ylabel="peak memory, GB", ylim=0)
    length.semilogx(COLORS, ratios, "o-")
    length.set(xlabel="mixed colours on 2,000 points", ylabel="length / spanning trees", ylim=0)
    save(figure, pictures / "growth.png")


def large() -> None:
    """Many points in many mixed colours, with default settings."""
    rows = []
    for count in (20_000, 200_000):
        case = "uniform", count, 10
        cost = cost_of(case)
        ratio = cost.length / spanning_sum(*instance(*case))
        rows.append([f"{count:,}", f"{cost.seconds:.0f}", f"{cost.gigabytes:.2f}", f"{ratio:.3f}"])
    table(["n, k=10", "seconds", "peak GB", "length / spanning trees"], rows)


def refusal() -> None:
    """Random pairs, whose strands would exceed the memory limit."""

    def refused(count: int) -> str:
        try:
            cesf.solve(*instance("uniform", count, count // 2))
        except ValueError:
            return "refused"
        return "solved"

    results = {count: timed(refused, count) for count in (2000, 10_000, 100_000)}
    table(
        ["random pairs", "result", "seconds"], [[f"{n // 2:,}", word, f"{s:.1f}"] for n, (word, s) in results.items()]
    )
