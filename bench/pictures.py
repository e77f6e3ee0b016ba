"""How long pictures take: `python -m bench.pictures`. Times are CPU seconds, cache warm."""

import tempfile
import time
from itertools import pairwise
from pathlib import Path

import cesf_nb as cesf
from cesf_nb.testing.shapes import instance

CASES = (("clusters", 100, 3), ("uniform", 1000, 3), ("clusters", 100_000, 50), ("uniform", 100_000, 2))


def timings(shape: str, count: int, colors: int, picture: Path) -> list[float]:
    """Of the first valid forest, and then of its picture as trees and as a map."""
    points, labels = instance(shape, count, colors)
    clock = [time.process_time()]
    forest = cesf.solve(points, labels, effort=0)
    clock.append(time.process_time())
    for style in ("trees", "map"):
        forest.save(picture, style=style)
        clock.append(time.process_time())
    return [end - start for start, end in pairwise(clock)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder, "forest.png")
        timings(*CASES[0], picture)  # compiles
        print("| input | points | colours | `solve(effort=0)` | trees as PNG | map as PNG |\n" + "|---" * 6 + "|")
        for shape, count, colors in CASES[1:]:
            seconds = " | ".join(f"{value:.2f}" for value in timings(shape, count, colors, picture))
            print(f"| {shape} | {count:,} | {colors} | {seconds} |", flush=True)


if __name__ == "__main__":
    main()
