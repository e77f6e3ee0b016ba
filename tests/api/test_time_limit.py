"""The time limit, on a fake clock that only the work of the search's kernels moves on."""

import types

import pytest
import shapely

import cesf_nb as cesf
from cesf_nb.control import clock, tiled_annealing
from cesf_nb.search import attempts, cooling, refinement, tuning
from cesf_nb.search.starts import greedy
from cesf_nb.testing import assert_valid
from cesf_nb.testing.point_sets import instance

RATE = 1e7  # work in a fake second. The search expects four times as much, so it must go by the clock.
LAKE = shapely.Point(0.5, 0.5).buffer(0.15)


@pytest.fixture
def fake_time(monkeypatch):
    time = types.SimpleNamespace(now=0.0, perf_counter=lambda: time.now)
    monkeypatch.setattr(clock, "time", time)

    def charge(module, name):
        kernel = getattr(module, name)

        def charged(layout, *arguments):
            before = layout.totals[0]["work"]
            result = kernel(layout, *arguments)
            time.now += (layout.totals[0]["work"] - before) / RATE
            return result

        monkeypatch.setattr(module, name, charged)

    charge(cooling, "anneal")
    charge(tiled_annealing, "anneal")
    charge(refinement, "_insert_terminals")
    charge(greedy, "join_candidates")
    return time


@pytest.mark.filterwarnings("ignore:.*(boxes|is not proven)")
@pytest.mark.parametrize("limit", [0.5, 1.5])
@pytest.mark.parametrize(
    "options",
    [{}, {"eps": 0.01}, {"obstacles": LAKE}, {"obstacles": LAKE, "boxes": (0.004, 0.002)}, {"tiles": True}],
    ids=["open", "eps", "obstacles", "boxes", "tiles"],
)
def test_the_search_uses_its_time_and_no_more(fake_time, monkeypatch, limit, options):
    options = dict(options)
    if options.pop("tiles", False):
        monkeypatch.setattr(tuning, "MIN_TILED_IF_TIMED_ALONE", 100)
        monkeypatch.setattr(tuning, "TILE_SIZE", 60)
    points, colors = instance("uniform", 300, 4)
    is_dry = ~shapely.intersects_xy(LAKE.buffer(0.01), *points.T)
    points, colors = points[is_dry], colors[is_dry]

    forest = cesf.solve(points, colors, time_limit=limit, threads=1, **options)

    one_slice = tuning.SLICE_WORK / RATE
    assert 0.9 * limit < fake_time.now < limit + 1.5 * one_slice
    assert_valid(forest, points, colors, obstacles=options.get("obstacles"))


@pytest.mark.parametrize("limit", [1.0, 2.0])
def test_a_short_limit_still_finishes_the_levels(fake_time, monkeypatch, limit):
    real, finished = attempts.solve_by_levels, []
    monkeypatch.setattr(attempts, "solve_by_levels", lambda *given: finished.append(real(*given)) or finished[-1])
    case = instance("strays", 3000, 12)
    forest = cesf.solve(*case, time_limit=limit, threads=1)
    assert [is_whole for _, is_whole in finished] == [True] and fake_time.now < limit + 0.15
    assert forest.length < cesf.solve(*case, effort=0).length
