"""The helpers for users' tests, and the types that their editors see."""

import dataclasses
import re
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import find, given, settings

import cesf_nb as cesf
from cesf_nb import testing
from cesf_nb.geometry.records import NODE, SEGMENT
from tests import oracles
from tests.processes import ROOT, run

POINTS = [(0, 0), (2, 0), (4, 0), (1, 1), (1, 2), (3, -1)]
COLORS = list("aaabbc")
SEGMENTS = [(0, 1, 0), (1, 2, 0), (3, 4, 1)]


def forest_of(points=POINTS, colors=(0, 0, 0, 1, 1, 2), segments=SEGMENTS, **changes):
    nodes = np.array([(*point, color) for point, color in zip(points, colors)], NODE)
    segments = np.array(segments, SEGMENT)
    length = oracles.length_of(nodes, segments)
    forest = cesf.Forest(
        nodes=nodes, segments=segments, labels=tuple("abc"), n_terminals=6, length=length, lower_bound=1
    )
    return dataclasses.replace(forest, **changes)


# Each broken forest, by the words that its error must hold.
BROKEN = {
    "cross or overlap": forest_of([*POINTS, (1.5, -1)], [0, 0, 0, 1, 1, 2, 1], [*SEGMENTS, (3, 6, 1)]),
    "lies on segment": forest_of(
        [*POINTS, (3, -2), (3, 0)], [0, 0, 0, 1, 1, 2, 2, 2], [*SEGMENTS, (5, 6, 2), (5, 7, 2)]
    ),
    "not joined": forest_of(segments=SEGMENTS[1:]),
    "closes a cycle": forest_of(segments=[*SEGMENTS, (4, 3, 1)]),
    "differ in color": forest_of(segments=[*SEGMENTS, (2, 5, 0)]),
    "not the points.*row 5": forest_of([*POINTS[:5], (3, -1 - 1e-15)]),
    "too few": forest_of(POINTS[:5]),
    "colors are not those.*row 5": forest_of(colors=[0, 0, 0, 1, 1, 0], segments=[*SEGMENTS, (2, 5, 0)]),
    "no point has": forest_of([*POINTS, (9, 9)], [0, 0, 0, 1, 1, 2, 3]),
    "labels are": forest_of(labels=tuple("bac")),
    "5 terminals": forest_of(n_terminals=5),
    "states the length": forest_of(length=4.0),
    "bound exceeds": forest_of(lower_bound=6.0),
}


@pytest.mark.parametrize("words", BROKEN)
def test_each_way_to_break_a_forest_is_named(words):
    testing.assert_valid(forest_of(), POINTS, COLORS)
    with pytest.raises(AssertionError, match=words):
        testing.assert_valid(BROKEN[words], POINTS, COLORS)


def test_a_jitted_result_keeps_the_colors_of_its_records():
    arrays = oracles.records(POINTS, [3, 3, 3, 7, 7, 9])
    result = cesf.solve_kcesf(arrays, 0.5)
    testing.assert_valid(result, POINTS, arrays["color"])
    with pytest.raises(AssertionError, match="colors are not those"):
        testing.assert_valid(result, POINTS, list("aabbbc"))


def test_points_that_solve_moves_apart_may_lie_just_there():
    points = [(0, 0), (0, 0), (1, 0), (0, 1)]
    with pytest.warns(UserWarning, match="coincident"):
        forest = cesf.solve(points, "abab")
    testing.assert_valid(forest, points, "abab")
    with pytest.raises(AssertionError, match="not the points"):
        testing.assert_valid(forest, [*points[:3], (0, 1 + 1e-12)], "abab")


@settings(max_examples=300)
@given(testing.instances(max_points=20, max_colors=3))
def test_every_instance_keeps_its_limits_and_has_a_forest(case):
    points, colors = case
    assert points.shape == (len(colors), 2)
    assert len(colors) <= 20
    assert set(colors) in ({0}, {0, 1}, {0, 1, 2})

    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*the map is a sliver")  # A blurred upright line can be one.
        forest = cesf.solve(points, colors, effort=0.02)
    testing.assert_valid(forest, points, colors)
    testing.assert_valid(cesf.solve_3cesf(cesf.make_terminals(points, colors), 0.3, 0.05), points, colors)
    oracles.assert_valid(forest.nodes, forest.segments, points, colors)


def test_a_failure_shrinks_to_a_few_points():
    def has_three_colors(case):
        _, colors = case
        return colors.max() == 2

    points, _ = find(testing.instances(), has_three_colors)
    assert len(points) == 3


@pytest.mark.parametrize("options", [{"max_points": 0}, {"max_colors": 1.5}])
def test_bad_limits_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        testing.instances(**options)


def test_only_the_strategy_needs_hypothesis(tmp_path):
    script = """
        import sys
        sys.modules["hypothesis"] = None
        import cesf_nb as cesf
        from cesf_nb import testing
        testing.assert_valid(cesf.solve([(0, 0), (1, 0)]), [(0, 0), (1, 0)])
        try:
            testing.instances()
        except ImportError as error:
            print(error)
    """
    assert "pip install hypothesis" in " ".join(run(tmp_path, script))


ACCEPTED_CALLS = """
import io, pathlib
import networkx, numpy, polars, pyarrow, pydot, pyproj, shapely
from distributed import Client
from matplotlib import colormaps, pyplot
from cesf_nb import testing

points = numpy.zeros((3, 2))
forest = cesf.solve(points, ["a", None, 1], ignore=[None], boxes=(1, 2), edges=zip([0], [1]))
cesf.solve(polars.DataFrame(), polars.Series(), x=1, y="y", color=False, ignore=-1, crs=pyproj.CRS(4326))
cesf.solve({"x": [1.0], "y": [2.0]}, boxes=("w", "h"), names="name", crs=4326)
cesf.solve(pyarrow.table({}), obstacles=[shapely.box(0, 0, 1, 1)], within={"land": points})
cesf.solve(networkx.Graph(), [{1, 2}, {3}], pos={1: (0, 0)}, executor=Client(), progress=print)
cesf.solve(pydot.Dot())
for method in ["auto", "shell"]:
    cesf.solve([(0, 0)], "a", method=method)
cesf.solve_many([(points, None), ([(0, 0)], "a"), polars.DataFrame()], effort=0)

terminals = cesf.make_terminals(points, range(3))
result = cesf.solve_2cesf(terminals, 0.1, obstacles=cesf.make_obstacles([(0, 0), (1, 0), (0, 1)]))
cesf.verify(result)
cesf.verify(cesf.Forest.from_result(result, terminals, {0: "oak"}))
testing.assert_valid(result, points, (label for label in "abc"))
forest.plot(pyplot.gca(), palette=colormaps["viridis"], labels=None, size=(4, 3))
forest.plot(palette={"a": "red"})
forest.save(pathlib.Path("map.html"), hover=["text"])
cesf.read(io.BytesIO(), ignore=-1)
"""


def test_a_type_checker_sees_each_public_name_and_accepts_calls_that_work(tmp_path):
    expected_types = {
        "cesf.solve([(0, 0)]).length": "float",
        "cesf.solve_many([])[0].certified": "bool",
        "cesf.solve_2cesf(cesf.make_terminals([]), 0.1).report.states": "int",
        "cesf.solve_shell(cesf.make_terminals([]), 0.1).ratio": "float",
        "cesf.lower_bound([])": "float",
    }
    expressions = [*expected_types, *(f"cesf.{name}" for name in cesf.__all__)]
    reveals = [f"reveal_type({expression})" for expression in expressions]
    script = tmp_path / "mine.py"
    script.write_text("\n".join(["import cesf_nb as cesf", *reveals, ACCEPTED_CALLS, "cesf.solv"]))

    command = sys.executable, "-m", "mypy", "--follow-imports=silent", script
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout

    revealed = re.findall(r'Revealed type is "(?:builtins\.)?(.*)"', printed)
    assert revealed[: len(expected_types)] == list(expected_types.values())
    assert len(revealed) == len(expressions)
    assert "Any" not in revealed

    errors = re.findall(r"error: (.*)", printed)
    assert len(errors) == 1, errors
    assert 'no attribute "solv"' in errors[0]
