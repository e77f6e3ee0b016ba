"""The work that two threads do in the time of one."""

import cesf_nb as cesf
from bench.measuring import table, timed
from cesf_nb.testing.point_sets import instance


def threads() -> None:
    rows = []
    for count, colors, limit in ((250, 5, 4), (1000, 2, 4), (50_000, 2, 12)):
        case = instance("uniform", count, colors)
        one, two = (cesf.solve(*case, time_limit=limit, threads=threads) for threads in (1, 2))
        work = two.report["work"] / one.report["work"]
        rows.append([f"n={count:,}, k={colors}, `time_limit={limit}`", f"{work:.2f}", f"{two.length / one.length:.3f}"])
    cases = [instance("uniform", 100, 3, seed) for seed in range(40)]
    one, two = (timed(cesf.solve_many, cases, threads=threads)[1] for threads in (1, 2))
    rows.append(["`solve_many`, 40 times n=100, k=3", f"{one / two:.2f}", "the same"])
    table(["two threads / one", "work in a second", "length"], rows)
