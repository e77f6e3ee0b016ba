"""Labels that are written in place, their wrapping, and their fonts."""

import warnings
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font

import cesf_nb as cesf
from cesf_nb.drawing.text_layout import wrap_balanced
from tests.drawing.samples import boxes_of, overlaps, topics
from tests.oracles import coordinates


@pytest.mark.parametrize(("style", "size"), [("trees", None), ("map", (5, 4))])
def test_long_names_are_whole_inside_the_figure_and_apart(pyplot, style, size):
    forest = topics()
    names = forest.plot(style=style, size=size, title="Topics").names
    pyplot.gcf().canvas.draw()
    assert [name.get_text().replace("\n", " ") for name in names.values()] == list(forest.labels)
    boxes = boxes_of([*names.values(), pyplot.gca().title])
    assert shapely.box(*pyplot.gcf().bbox.extents).contains(boxes).all() and not overlaps(boxes)


def test_names_stay_apart_when_the_axes_shrink(ax):
    names = topics().plot(ax).names
    ax.set_position([0.3, 0.3, 0.5, 0.5])
    ax.figure.canvas.draw()
    assert not overlaps(boxes_of(names.values()))


def test_a_name_far_from_its_points_has_a_leader_to_them(ax):
    points = np.r_[np.random.default_rng(1).random((24, 2)), [(-12, -12), (12, 12)]]
    forest = cesf.solve(points, [f"number {row}" for row in range(26)])
    names = forest.plot(ax).names
    names = [names[f"number {row}"] for row in range(26)]
    gaps = shapely.distance(boxes_of(names), shapely.points(ax.transData.transform(points)))
    far = np.flatnonzero(gaps > 30)
    assert len(far) > 3
    np.testing.assert_allclose([names[row].target for row in far], points[far], atol=1e-9)


@pytest.mark.parametrize("style", ["trees", "map"])
def test_a_name_stands_beside_a_group_of_up_to_four(ax, style):
    colors = np.repeat(range(4), [1, 2, 3, 4])
    points = np.random.default_rng(2).normal(0, 0.02, (10, 2)) + np.c_[colors % 2, colors // 2]
    forest = cesf.solve(points, [f"group {color}" for color in colors])
    artists = forest.plot(ax, style=style, labels="inline")
    dots = shapely.points(ax.transData.transform(coordinates(forest.nodes)[:10]))
    gaps = shapely.distance(boxes_of(artists.names.values())[:, None], dots)
    radius = np.sqrt(artists.terminals.get_sizes()[0]) / 2 * ax.figure.dpi / 72
    assert gaps.min() > radius and gaps.min(axis=1).max() < 30


@pytest.mark.parametrize("where", ["inline", "legend"])
def test_given_line_breaks_are_kept(ax, where):
    artists = cesf.solve([(0, 0), (1, 1)], ["a\nb c", "d"]).plot(ax, labels=where)
    assert (artists.legend.get_texts()[0] if artists.legend else artists.names["a\nb c"]).get_text() == "a\nb c"


def test_wrapping_takes_the_fewest_lines_and_evens_them():
    assert wrap_balanced("aa bb cc dd ee ff", 14) == "aa bb cc\ndd ee ff"
    assert wrap_balanced("a unbreakable b", 3) == "a\nunbreakable\nb"


def test_a_legend_of_long_labels_is_inside_the_figure(pyplot):
    legend = topics().plot(labels="legend", size=(6, 4)).legend
    pyplot.gcf().canvas.draw()
    assert sorted(text.get_text().replace("\n", " ") for text in legend.get_texts()) == list(topics().labels)
    assert shapely.box(*pyplot.gcf().bbox.extents).contains(boxes_of([legend])).all()


@pytest.mark.filterwarnings("error")
def test_another_font_stands_in_for_a_missing_glyph(ax):
    letter = "\N{MATHEMATICAL SCRIPT CAPITAL A}"  # matplotlib ships it in STIX, but not in its default font
    name = cesf.solve([(0, 0), (1, 1)], [letter, "b"]).plot(ax, labels="inline").names[letter]
    ax.figure.canvas.draw()
    fonts = [FT2Font(findfont(FontProperties(family=[family]))) for family in name.get_fontfamily()]
    assert [bool(font.get_char_index(ord(letter))) for font in fonts] == [False, True]


def test_glyphs_that_no_font_has_get_one_warning(tmp_path):
    forest = cesf.solve([(0, 0), (1, 1)], ["\U000e0fff", "\U000e0ffe"])  # unassigned
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        forest.save(tmp_path / "a.png", labels="inline", title="\U000e0ffd", dpi=50)
    assert [str(warning.message)[:21] for warning in caught] == ["no installed font has"]


def test_a_name_with_a_halo_is_text_in_a_vector_file(tmp_path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        cesf.solve([(0, 0), (1, 1)], ["oak", "<b>"]).save(tmp_path / "a.svg", labels="inline")
    assert [text.text for text in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")] == ["<b>", "oak"]
