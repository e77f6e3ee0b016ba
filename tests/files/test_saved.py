import contextlib
import dataclasses
import datetime as dt
import enum
import io
import json
import math
import uuid
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cesf_nb as cesf
from tests.files.samples import crossing_pairs
from tests.oracles import assert_valid, coordinates

VERSION_1 = Path(__file__).with_name("forest_v1.json")
"""Written by the first release. Never write it again: every later release must open it as it is."""
VERSION_2 = Path(__file__).with_name("forest_v2.json")
"""Likewise."""


def reloaded(forest):
    return cesf.load(io.BytesIO(forest._as_file(".json")))


def test_a_version_1_file_opens_whole():
    forest = cesf.load(VERSION_1)
    assert forest.nodes.tolist() == [(-1, 0, 0), (1, 0, 0), (0, -1, 1), (0, 1, 1), (5, 0.1, 2), (1.125, 0, 1)]
    assert forest.segments.tolist() == [(0, 1, 0), (2, 5, 1), (5, 3, 1)]
    assert forest.labels == ("Adélie", 7, (dt.date(2024, 2, 29), None))
    assert (forest.n_terminals, forest.lower_bound, forest.eps, forest.certified) == (5, 4, 0.3, True)
    assert forest.length == pytest.approx(2 + 2 * math.hypot(1, 1.125), rel=1e-15)
    assert (forest.method, forest.interrupted) == ("ptas", True)
    assert forest.report == {"states": [3, 4], "gap": math.inf}


def test_a_version_1_file_has_all_rows_joined():
    forest = cesf.load(VERSION_1)
    assert (forest.joined.tolist(), forest.legend_order, forest.crs) == ([True] * 5, (0, 1, 2), None)


def test_a_version_2_file_opens_whole():
    forest = cesf.load(VERSION_2)
    assert forest.nodes[:6].tolist() == [(0, 0, -1), (-1, 0, 0), (1, 0, 0), (0, -1, 1), (0, 1, 1), (1, 0, 1)]
    assert forest.joined.tolist() == [False, True, True, True, True, False]
    assert (forest.labels, forest.legend_order, forest.crs.to_epsg()) == (("elm", "oak"), (1, 0), 3857)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("unjoined", [0, 6], r"`unjoined\[1\]` cannot be 6"),
        ("unjoined", [0, 0, 5], "repeats"),
        ("unjoined", [5], r"`nodes.color\[0\]` is -1"),
        ("unjoined", [0], "not joined"),
        ("unjoined", [0, 1, 5], "node 1 is unjoined, but a segment ends at it"),
        ("legend_order", [1], "every color"),
        ("crs", 4326, "`crs` cannot be 4326"),
    ],
)
def test_damage_to_the_keys_of_version_2(key, value, message):
    with pytest.raises(ValueError, match=message):
        cesf.load(io.StringIO(json.dumps(json.loads(VERSION_2.read_bytes()) | {key: value})))


def test_a_solved_forest_comes_back_bit_for_bit(tmp_path):
    points = np.random.default_rng(0).random((30, 2)) * 1e3 + 5e6
    forest = cesf.solve(points, np.arange(30) % 3, effort=0)
    forest.save(tmp_path / "forest.json")
    again = cesf.load(tmp_path / "forest.json")
    for field in dataclasses.fields(forest):
        np.testing.assert_equal(getattr(again, field.name), getattr(forest, field.name))
    assert (again.nodes.dtype, again.segments.dtype) == (forest.nodes.dtype, forest.segments.dtype)


def test_a_forest_of_no_points_comes_back():
    assert reloaded(cesf.solve(np.empty((0, 2)))).labels == ()


@pytest.mark.parametrize(
    "label",
    [
        *("7", "", "\ud800\n", 2**80, 7.5, -0.0, math.inf, math.nan, True, None, b"\xff", 1j, ("a", (1, 2.0))),
        *(frozenset({1}), Decimal("1.10"), Fraction(1, 3), uuid.UUID(int=5), dt.time(1, 2), dt.timedelta(1, 2, 3)),
        *(dt.datetime(2024, 1, 2, 3, tzinfo=dt.UTC), np.datetime64("2024-01-02T03", "ns"), np.timedelta64(3, "D")),
    ],
    ids=ascii,
)
def test_labels_keep_their_type(label):
    assert repr(reloaded(crossing_pairs((label, 7, "z"))).labels) == repr((label, 7, "z"))


def test_numpy_labels_come_back_as_python_values():
    labels = reloaded(crossing_pairs((np.int32(1), np.str_("a"), np.float32(0.5)))).labels
    assert repr(labels) == "(1, 'a', 0.5)"


def test_a_label_of_another_type_is_saved_as_text_with_a_warning():
    side = enum.Enum("Side", "LEFT")
    with pytest.warns(UserWarning, match="type Side are saved as text"):
        assert reloaded(crossing_pairs((side.LEFT, 1, 2))).labels == ("Side.LEFT", 1, 2)
    with pytest.warns(UserWarning), pytest.raises(ValueError, match="the same text"):
        crossing_pairs((side.LEFT, "Side.LEFT", 2))._as_file(".json")


def edited(path, value):
    document = parent = json.loads(VERSION_1.read_bytes())
    for step in path[:-1]:
        parent = parent[step]
    parent[path[-1]] = value
    return io.StringIO(json.dumps(document))


def test_unknown_keys_and_an_editor_s_encoding_do_no_harm():
    assert cesf.load(edited(["added later"], {"$type": "unknown"})).n_terminals == 5
    assert cesf.load(io.BytesIO(VERSION_1.read_text().encode("utf-16"))).n_terminals == 5


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format"], "other", "not a saved forest"),
        (["version"], 3, "format version 3.*upgrade"),
        (["version"], "1", "`version` cannot be '1'"),
        (["segments", "v", 1], 6, r"`segments.v\[1\]` is 6, outside 0 to 5"),
        (["segments", "u", 0], -1, "outside 0 to 5"),
        (["segments", "u", 0], 2**32, "cannot be 4294967296"),
        (["segments", "u", 0], 0.5, "cannot be 0.5"),
        (["nodes", "color", 5], 3, "outside 0 to 2"),
        (["nodes", "x", 0], math.nan, r"`nodes.x\[0\]` cannot be nan"),
        (["nodes", "y"], [0], "differ in length"),
        (["nodes"], None, "`nodes` must hold"),
        (["n_terminals"], 4, "`n_terminals` is 4"),
        (["labels", 0], 7, "repeated"),
        (["labels", 0], [], "a list or an object"),
        (["labels", 0], {"$type": "eval", "value": "1"}, "not a saved value"),
        (["lower_bound"], -1, "`lower_bound` cannot be -1"),
    ],
)
def test_damaged_structure_never_reaches_a_kernel(monkeypatch, path, value, message):
    monkeypatch.setattr("cesf_nb.forest.list_faults", lambda *_: pytest.fail("a kernel was called"))
    with pytest.raises(ValueError, match=message):
        cesf.load(edited(path, value))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["nodes", "x", 5], 0.5, "node 5 lies on segment 0"),
        (["segments", "v", 2], 2, "closes a cycle"),
        (["length"], 5, "states the length 5.0"),
        (["lower_bound"], 6, "lower bound exceeds"),
    ],
)
def test_damaged_geometry_is_refused(path, value, message):
    with pytest.raises(ValueError, match=f"damaged: .*{message}"):
        cesf.load(edited(path, value))


@given(st.integers(0, 400), st.integers(0, 3), st.sampled_from(["", "1", "-", '"', "[", "}", ",", "e9", "null"]))
def test_any_edit_gives_a_value_error_or_a_valid_forest(at, cut, typed):
    text = VERSION_1.read_text()
    with contextlib.suppress(ValueError):
        forest = cesf.load(io.StringIO(text[: -at - cut - 1] + typed + text[-at - 1 :]))
        assert_valid(forest.nodes, forest.segments, coordinates(forest.nodes), forest.nodes["color"])
