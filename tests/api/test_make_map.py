"""`make_map` and `cesf map`: noise, the one message, files, and the `Map` that they give."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure

import cesf_nb as cesf
from cesf_nb.command import main

pytestmark = pytest.mark.filterwarnings("ignore:make_map")

POINTS = np.random.default_rng(0).random((30, 2)) + np.repeat([(0, 0), (2, 0), (1, 2)], 10, axis=0)
QUICK = {"effort": 0, "threads": 1}


def labelled(*labels):
    return [label for label in labels for _ in range(10)]


@pytest.mark.parametrize("noise", [-1, -1.0, "-1", None, np.nan, pd.NA, "", "Unlabelled", "noise", "NA", "-1_the_of"])
def test_noise_gets_no_country_and_one_message_names_the_option(noise):
    with pytest.warns(UserWarning, match=r"took 10 of the points.* for noise \(ignore=\)") as caught:
        world = cesf.make_map(POINTS, labelled("oak", "ash", noise), **QUICK)
    assert len(caught) == 1
    assert list(world.regions()) == ["ash", "oak"]
    assert not world.forest.joined[20:].any()


@pytest.mark.parametrize("labels", [(-2, -1, 0), ("EU", "NA", "SA"), ("Noise control", "oak", "ash")])
def test_labels_that_only_resemble_noise_get_countries(labels):
    with warnings.catch_warnings(action="error"):
        assert set(cesf.make_map(POINTS, labelled(*labels), **QUICK).regions()) == set(labels)


@pytest.mark.parametrize(("ignore", "kept"), [([], {"oak", "ash", "noise"}), ("oak", {"ash", "noise"})])
def test_a_given_ignore_wins(ignore, kept):
    with warnings.catch_warnings(action="error"):
        assert set(cesf.make_map(POINTS, labelled("oak", "ash", "noise"), ignore=ignore, **QUICK).regions()) == kept


def test_solve_only_warns_of_noise():
    with pytest.warns(UserWarning, match=r"ignore=\['Unlabelled'\]"):
        assert cesf.solve(POINTS, labelled("oak", "ash", "Unlabelled"), **QUICK).joined.all()


def test_nothing_but_noise_is_refused_with_a_remedy():
    with pytest.raises(ValueError, match=r"ignore=\[\]"):
        cesf.make_map(POINTS, [-1] * 30)
    assert list(cesf.make_map(POINTS, [-1] * 30, ignore=[], **QUICK).regions()) == [-1]


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="'stray'"):
        cesf.make_map(POINTS, stray=0.1)


def test_a_path_the_command_and_arrays_give_one_map(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    topics = np.array(labelled("oak", "ash", "Unlabelled"))
    np.savez("papers.npz", points=POINTS, topic=topics, field=topics[::-1])
    regions = cesf.make_map(POINTS, topics, **QUICK).regions()
    assert cesf.make_map(tmp_path / "papers.npz", "topic", **QUICK).regions() == regions

    assert main(["map", "papers.npz", "--color", "topic", "--effort", "0", "-o", "map.geojson"]) == 0
    assert "'Unlabelled', for noise (--noise)" in capsys.readouterr().err
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert {one["properties"]["label"]: shapely.geometry.shape(one["geometry"]) for one in features} == regions

    assert main(["solve", "papers.npz", "--color", "topic", "--effort", "0"]) == 0
    assert "--noise Unlabelled" in capsys.readouterr().err


def test_a_map_says_which_column_it_took_for_the_labels(tmp_path):
    table = pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "z": POINTS[:, 0] / 3, "digit": labelled(1, 2, 3)})
    table.to_csv(tmp_path / "digits.csv")
    with pytest.warns(UserWarning, match=r"from 'digit' \(color=\)"):
        assert list(cesf.make_map(tmp_path / "digits.csv", **QUICK).regions()) == ["1", "2", "3"]


def test_a_pickled_map_draws_its_regions_and_hides_its_trees():
    world = cesf.make_map(POINTS, labelled("oak", "ash", "elm"), **QUICK)
    copy = pickle.loads(pickle.dumps(world))
    artists = copy.plot(Figure().add_subplot())
    assert [shapely.Polygon(path.vertices) for path in artists.regions.get_paths()] == list(world.regions().values())
    assert not artists.trees.get_visible()
    assert copy.plot(Figure().add_subplot(), trees=True).trees.get_visible()


def test_a_table_in_memory_has_its_labels_guessed_as_a_file_has():
    table = {"x": POINTS[:, 0], "y": POINTS[:, 1], "z": POINTS[:, 0] / 3, "digit": labelled(1, 2, 3)}
    with pytest.raises(ValueError, match="cannot tell which column"):
        cesf.solve(table)
    with pytest.warns(UserWarning, match=r"from 'digit' \(color=\)"):
        world = cesf.make_map(table | {"font": labelled("a", "b", "c")}, layers=["font"], **QUICK)
    assert list(world.regions()) == [1, 2, 3]


def test_a_misspelt_column_and_an_option_for_files_are_refused_by_name():
    table = {"x": POINTS[:, 0], "y": POINTS[:, 1], "digit": labelled(1, 2, 3)}
    with pytest.raises(ValueError, match="'digits' is not one of its columns"):
        cesf.make_map(table, "digits")
    with pytest.raises(ValueError, match="decimal is for reading a file"):
        cesf.make_map(table, "digit", decimal=",")


def test_noise_may_be_named_that_only_a_finer_layer_of_a_file_has(tmp_path):
    np.savez(tmp_path / "woods.npz", points=POINTS, kind=labelled("a", "a", "b"), tree=labelled("oak", "other", "fir"))
    with warnings.catch_warnings(action="error"):
        world = cesf.make_map(tmp_path / "woods.npz", "kind", ["tree"], ignore="other", **QUICK)
    assert list(world.regions(1)) == ["fir", "oak"]
