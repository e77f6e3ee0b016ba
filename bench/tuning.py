"""Compare settings of search/tuning.py, as in `python -m bench.tuning "" "HEAT=2" "HEAT=2; FALL=0.1"`.

Each setting solves the same inputs with the same seeds, in a process of its own. Lengths are over the first's.
"""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import cesf_nb as cesf
from bench.measuring import table, warm
from cesf_nb.search import tuning
from cesf_nb.testing.point_sets import instance

CASES = [("uniform", 1000, 2), ("uniform", 500, 3), ("uniform", 250, 5), ("clusters", 1000, 10), ("strays", 2000, 10)]


def _lengths(setting: str, seeds: int) -> tuple[np.ndarray, float]:
    """Kernels take the constants as they are when first called, and are compiled again if need be."""
    exec(setting, vars(tuning))
    tuning.MAX_BOUNDED_UNASKED = 0
    warm()
    began = time.process_time()
    found = [
        [cesf.solve(*instance(*case, seed), seed=seed, threads=1).length for seed in range(seeds)] for case in CASES
    ]
    return np.array(found), time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="+")
    parser.add_argument("--seeds", type=int, default=8)
    arguments = parser.parse_args()
    rows = []
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        runs = list(pool.map(_lengths, arguments.settings, [arguments.seeds] * len(arguments.settings)))
    for setting, (lengths, seconds) in zip(arguments.settings, runs):
        ratios = lengths / runs[0][0]
        mean = f"{ratios.mean():.4f} ± {ratios.std() / np.sqrt(ratios.size):.4f}"
        rows.append([setting or "as it is", *(f"{ratio:.3f}" for ratio in ratios.mean(1)), mean, f"{seconds:.0f}"])
    table(["setting", *(f"{shape}, n={n}, k={k}" for shape, n, k in CASES), "mean", "CPU seconds"], rows)


if __name__ == "__main__":
    main()
