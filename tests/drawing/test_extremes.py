"""Far rows, very many edges and very long texts."""

import dataclasses
import json
import re

import numpy as np
import pytest

import cesf_nb as cesf
from cesf_nb.drawing import scene
from tests.drawing.samples import graph, pixels_of

VILLAGE = np.random.default_rng(5).random((60, 2)) * (40, 20)


def content_of(forest, **options):
    return json.loads(re.search(r'json">(.*?)</script>', forest._as_file(".html", **options).decode())[1])


@pytest.mark.parametrize("label", [0, -1], ids=["stray", "noise"])
def test_a_far_unjoined_row_is_left_out_of_the_view_and_a_near_one_is_not(ax, label):
    colors = [*(VILLAGE[:, 0] > 20).astype(int), label, label]
    forest = cesf.solve(np.r_[VILLAGE, [(65, 10), (-3e4, 9e4)]], colors, ignore=-1, strays=0.034 * (label == 0))
    assert forest.joined.tolist() == [True] * 60 + [False] * 2
    forest.plot(ax)
    assert -5 < ax.get_xlim()[0] < 1 and 65 < ax.get_xlim()[1] < 70
    assert content_of(forest)["shape"] == pytest.approx([1, 20 / 65], abs=0.03)
    is_painted = np.ptp(pixels_of(forest._repr_png_()), axis=2) > 50
    assert is_painted.any(axis=0).mean() > 0.4


def test_a_wide_field_of_noise_stays_in_view(ax):
    cesf.solve(np.r_[VILLAGE[:5] / 40, VILLAGE], [0] * 5 + [-1] * 60, ignore=-1).plot(ax)
    assert ax.get_xlim()[1] > VILLAGE[:, 0].max()


def test_edges_beyond_a_total_length_are_sampled(ax, monkeypatch):
    monkeypatch.setattr(scene, "_MAX_TOTAL_EDGE_LENGTH", 100)
    edges = np.column_stack(np.triu_indices(60, 1))
    forest = cesf.solve(VILLAGE, edges=edges)
    with pytest.warns(UserWarning, match="of the 1,770 edges is drawn; .* edges="):
        forest.plot(ax)
    ends = np.reshape([path.vertices[:2] for path in ax.collections[0].get_paths()], (-1, 2, 2))
    assert np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum() == pytest.approx(100 * 40, rel=0.15)
    assert len(np.unique(ends.reshape(-1, 2), axis=0)) > 55 and len(forest.edges) == 1770
    short = edges[np.linalg.norm(np.subtract(*VILLAGE[edges.T]), axis=1) < 6]
    assert len(scene.sketch_scene(cesf.solve(VILLAGE, edges=short)._labelled).edges) == len(short) > 100


@pytest.mark.filterwarnings("ignore:there is room")
@pytest.mark.parametrize("text", ["ab " * 33_000, "w" * 100_000, "a\n" * 50_000], ids=["words", "word", "lines"])
def test_very_long_texts_are_cut_short_in_pictures_only(ax, text):
    forest = dataclasses.replace(graph(), labels=(text, "b", "c"), names=(text, *graph().names[1:]))
    legend = forest.plot(ax, title=text).legend
    for shown in ax.get_title(), max((entry.get_text() for entry in legend.get_texts()), key=len):
        assert shown.endswith("\u2026") and len(shown) < 1100
    content = content_of(forest)
    assert len(content["captions"][0]) < 1100 and content["hover"][0] == forest.labels[0] == text


@pytest.mark.filterwarnings("error")
def test_a_larger_figure_has_room_for_more_names():
    with pytest.warns(UserWarning, match="draw a larger figure"):
        graph()._as_file(".png", size=(0.6, 0.6), dpi=50)
    graph()._as_file(".png", size=(8, 8), dpi=50)
