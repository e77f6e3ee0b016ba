"""A pandas object is matched to the rows by its index."""

import json
import pickle
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cesf_nb as cesf
from cesf_nb import testing

pytestmark = pytest.mark.filterwarnings("error")

TOWNS = pd.DataFrame(
    {"x": [0, 1, 8, 9], "y": [0, 2, 1, 3], "side": list("wwee"), "w": [0.1, 0.2, 0.3, 0.4], "h": 0.5},
    index=["Ayr", "Ely", "Rye", "Wem"],
).assign(title=lambda towns: "Old " + towns.index)
SHUFFLED = TOWNS.iloc[[2, 0, 3, 1]]


def labels_of(forest):
    return "".join(forest.labels[color] for color in forest.nodes["color"][: forest.n_terminals])


def hover_of(forest, hover):
    page = forest._as_file(".html", hover=hover).decode()
    return [text.split("\n")[-1] for text in json.loads(re.search(r'json">(.*?)</script>', page)[1])["hover"]]


@pytest.mark.parametrize("points", [TOWNS, dict(TOWNS), nx.path_graph(TOWNS.index)], ids=["frame", "columns", "graph"])
def test_every_argument_goes_by_its_index(points, tmp_path):
    layout = {"pos": SHUFFLED[["x", "y"]]} if isinstance(points, nx.Graph) else {}
    forest = cesf.solve(points, SHUFFLED["side"], boxes=SHUFFLED[["w", "h"]], names=SHUFFLED["title"], **layout)
    assert labels_of(forest) == "wwee" and forest.names == ("Old Ayr", "Old Ely", "Old Rye", "Old Wem")
    assert forest.nodes["x"][:4].tolist() == [0, 1, 8, 9] and forest.boxes[:, 0].tolist() == [0.1, 0.2, 0.3, 0.4]
    forest.save(tmp_path / "a.json")
    for copy in forest, cesf.load(tmp_path / "a.json"), pickle.loads(pickle.dumps(forest)):
        assert hover_of(copy, SHUFFLED["x"]) == hover_of(copy, SHUFFLED["x"].to_dict()) == ["0", "1", "8", "9"]


def test_columns_of_a_dict_series_of_pairs_and_categories():
    pairs = pd.Series(list(zip(SHUFFLED["w"], SHUFFLED["h"])), SHUFFLED.index)
    sides = SHUFFLED["side"].astype(pd.CategoricalDtype(["w", "e"]))
    forest = cesf.solve({"x": TOWNS["x"], "y": SHUFFLED["y"]}, sides, boxes=pairs)
    assert forest.nodes["y"][:4].tolist() == [0, 2, 1, 3] and forest.boxes[:, 0].tolist() == [0.1, 0.2, 0.3, 0.4]
    assert labels_of(forest) == "wwee" and forest.legend_order == (1, 0)
    testing.assert_valid(forest, TOWNS, sides)


def test_a_series_may_hold_more_than_the_rows_but_not_less():
    assert labels_of(cesf.solve(TOWNS.iloc[[3, 0]], TOWNS["side"])) == "ew"
    with pytest.raises(ValueError, match="colors has nothing for the rows 'Ely'"):
        cesf.solve(TOWNS, TOWNS["side"].rename({"Ely": "Eli"}))


@pytest.mark.parametrize(
    ("points", "index"),
    [
        (TOWNS[["x", "y"]].to_numpy(), [3, 1, 2, 0]),
        (TOWNS, range(4)),
        (TOWNS.reset_index(drop=True), [5, 2, 7, 1]),
        (TOWNS.set_axis([0, 1, 0, 1]), range(4)),
        (TOWNS.set_axis([1, np.nan, 1, 0]), [1, np.nan, 1, 0]),
        (TOWNS.set_axis(pd.array([0, None, 1, 2])), pd.array([0, None, 1, 2])),
    ],
)
def test_position_counts_where_there_is_nothing_to_match(points, index):
    forest = cesf.solve(points, pd.Series(list("abcd"), index))
    assert labels_of(forest) == "abcd" and hover_of(forest, pd.Series(list("pqrs"), index)) == list("pqrs")


def test_a_doubtful_index_gets_a_warning_whose_remedies_work():
    frame = TOWNS.set_axis([2, 0, 3, 1])
    letters = pd.Series(list("abcd"))
    with pytest.warns(UserWarning, match=r"by its index.* \.loc .*colors\.to_numpy\(\)"):
        assert labels_of(cesf.solve(frame, letters)) == "cadb"
    assert labels_of(cesf.solve(frame, letters.loc[frame.index])) == "cadb"
    assert labels_of(cesf.solve(frame, letters.to_numpy())) == "abcd"
    with pytest.warns(UserWarning, match=r"read by position.*colors\.to_numpy\(\)"):
        assert labels_of(cesf.solve(frame, letters.set_axis(list("pqrs")))) == "abcd"
    with pytest.warns(UserWarning, match="hover was matched"):
        assert hover_of(cesf.solve(frame.sort_index(), color=False), frame["x"]) == ["1", "9", "0", "8"]


def test_a_palette_goes_by_its_index():
    from matplotlib.figure import Figure

    artists = cesf.solve(TOWNS, "side").plot(Figure().add_subplot(), palette=pd.Series({"w": "red", "e": "blue"}))
    assert artists.terminals.get_facecolors()[[0, 3], :3].tolist() == [[1, 0, 0], [0, 0, 1]]
