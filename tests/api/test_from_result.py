"""From the result of a jitted solver to a Forest."""

import numpy as np
import pandas as pd
import pytest

import cesf_nb as cesf
from cesf_nb import Forest, testing

POINTS = np.r_[np.random.default_rng(3).random((8, 2)), [(2, 2), (2, 2)]]
WOODS = ["oak", "elm"] * 4 + ["oak"] * 2
TERMINALS = cesf.make_terminals(POINTS, WOODS)


@pytest.fixture(scope="module")
def result():
    return cesf.solve_kcesf(TERMINALS, 0.5)


@pytest.mark.parametrize("name", ["kcesf", "2cesf", "3cesf", "shell", "halves", "curve", "ptas", "anchored"])
def test_each_solver_s_result_is_saved_whole(name, tmp_path):
    result = getattr(cesf, f"solve_{name}")(TERMINALS, 0.3)
    Forest.from_result(result, TERMINALS, ["elm", "oak"]).save(tmp_path / "a.json")
    forest = cesf.load(tmp_path / "a.json")
    testing.assert_valid(forest, POINTS, WOODS)
    for field in "length", "lower_bound", "ratio", "certified":
        assert getattr(forest, field) == getattr(result, field)
    assert forest.report == (result.report._asdict() if hasattr(result, "report") else {})
    assert forest.eps <= 0.3 if result.certified else forest.eps is None


@pytest.mark.parametrize("count", [0, 1, 2])
def test_next_to_nothing_is_certified_and_drawn(count, tmp_path):
    forest = Forest.from_result(cesf.solve_kcesf(TERMINALS[:count], 0.1), TERMINALS[:count])
    forest.save(tmp_path / "a.json")
    assert cesf.load(tmp_path / "a.json").certified and forest._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "labels", [np.array(["elm", "oak"]), {1: "oak", 0: "elm"}, pd.Series({1: "oak", 0: "elm"}), WOODS, pd.Series(WOODS)]
)
def test_forms_of_labels(result, labels):
    assert repr(Forest.from_result(result, TERMINALS, labels).labels) == "('elm', 'oak')"


def test_colours_with_gaps_become_labels_and_the_result_stays_as_it_was():
    terminals = TERMINALS.copy()
    terminals["color"] = np.array([2, 5])[terminals["color"]]
    result = cesf.solve_kcesf(terminals, 0.5)
    testing.assert_valid(Forest.from_result(result, terminals), POINTS, terminals["color"])
    assert set(result.nodes["color"]) == {2, 5}
    for labels in list("abcdef"), ["c", "f"], {5: "f", 2: "c"}:
        assert Forest.from_result(result, terminals, labels).labels == ("c", "f")


@pytest.mark.parametrize(
    ("terminals", "labels", "message"),
    [
        (POINTS, None, "as from make_terminals"),
        (TERMINALS[::-1], None, "differ in the x of row 0"),
        (cesf.make_terminals(POINTS), None, "differ in the color of row 0"),
        (TERMINALS[:-1], None, "a tree ends at node 9"),
        (np.tile(TERMINALS, 50), None, "there are 500 terminals"),
        (TERMINALS, ["a", "b", "c"], "one for each of the 2 colors, or for each of the 10 terminals"),
        (TERMINALS, ["a", "a"], "a label of its own"),
        (TERMINALS, {0: "a"}, "nothing for the colors 1"),
        (TERMINALS, sorted(WOODS), "have one color"),
        (TERMINALS, [[0], [1]], "hashable"),
    ],
)
def test_mismatches(result, terminals, labels, message):
    with pytest.raises(ValueError, match=message):
        Forest.from_result(result, terminals, labels)


def test_what_is_no_valid_result_is_refused(result):
    with pytest.raises(ValueError, match="what a jitted solver returns"):
        Forest.from_result(TERMINALS, result)
    with pytest.raises(ValueError, match="not a valid forest"):
        Forest.from_result(result._replace(segments=result.segments[1:]), TERMINALS)
