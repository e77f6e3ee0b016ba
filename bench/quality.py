"""Length against time, beside the paper's constructions."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import cesf_nb as cesf
from bench.measuring import Case, save, spanning_sum, table, timed
from cesf_nb.testing.point_sets import instance

LIMITS = (0.2, 2, 20)
GENERATED = [
    ("uniform", 1000, 2),
    ("uniform", 1000, 3),
    ("uniform", 250, 5),
    ("uniform", 500, 10),
    ("clusters", 2000, 10),
]
CONSTRUCTIONS = {"shell": "s", "curve": "^"}


def _cases(folder: Path | None) -> dict[str, Case]:
    if folder is None:
        return {f"{shape}, n={count:,}, k={k}": instance(shape, count, k) for shape, count, k in GENERATED}
    cases = {path.stem: cesf.read(path) for path in sorted(folder.glob("*.csv")) if path.name != "reference.csv"}
    return {
        name: (points, np.zeros(len(points)) if labels is None else labels) for name, (points, labels) in cases.items()
    }


def _references(folder: Path | None) -> dict[str, float]:
    if folder is None or not (folder / "reference.csv").exists():
        return {}
    with (folder / "reference.csv").open(newline="") as file:
        return {row["name"]: float(row["reference"]) for row in csv.DictReader(file)}


def _measured(case: Case, unit: float) -> np.ndarray:
    """Seconds and relative length: of each construction, of the first forest, and at each time limit."""
    choices = [
        *({"method": name} for name in CONSTRUCTIONS),
        {"effort": 0},
        *({"time_limit": limit} for limit in LIMITS),
    ]
    runs = [timed(cesf.solve, *case, threads=1, **options) for options in choices]
    assert all(cesf.verify(forest) for forest, _ in runs)
    return np.array([(seconds, forest.length / unit) for forest, seconds in runs])


def _plot(results: dict[str, np.ndarray], unit: str, path: Path) -> None:
    figure = Figure(figsize=(8.5, 4.4), layout="constrained")
    ax = figure.subplots()
    for name, rows in results.items():
        (line,) = ax.plot(*rows[len(CONSTRUCTIONS) :].T, "o-", label=name)
        for row, marker in zip(rows, CONSTRUCTIONS.values()):
            ax.plot(*row, marker, color=line.get_color(), fillstyle="none")
    for name, marker in CONSTRUCTIONS.items():
        ax.plot([], [], marker, color="grey", fillstyle="none", label=f'method="{name}"')
    ax.set(xscale="log", xlabel="seconds on one thread", ylabel=f"length / {unit}")
    figure.legend(loc="outside right center", frameon=False, fontsize="small")
    save(figure, path)


def quality(folder: Path | None, pictures: Path) -> None:
    for method in CONSTRUCTIONS:
        cesf.solve(*instance("uniform", 60, 4), method=method)
    cases = _cases(folder)
    references = _references(folder)
    given = cases.keys() <= references.keys()
    unit = "reference" if given else "spanning trees"
    results = {
        name: _measured(case, references[name] if given else spanning_sum(*case)) for name, case in cases.items()
    }
    header = [f"length / {unit}", *CONSTRUCTIONS, "`effort=0`", *(f"{limit} s" for limit in LIMITS)]
    table(header, [[name, *(f"{ratio:.3f}" for ratio in rows[:, 1])] for name, rows in results.items()])
    _plot(results, unit, pictures / ("quality.png" if folder is None else f"quality-{folder.resolve().name}.png"))
