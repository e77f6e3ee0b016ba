"""Obstacles, the border, boxes, and the map of a graph."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import cesf_nb as cesf
from cesf_nb.drawing.captions import default_boxes, fit_captions
from cesf_nb.geometry.records import NODE
from tests.drawing.samples import boxes_of, colors_at, graph, island, overlaps, pixels_of
from tests.oracles import coordinates


def in_data(ax, texts):
    return shapely.transform(boxes_of(texts), ax.transData.inverted().transform)


def rectangles(centres, sides):
    return shapely.box(*(centres - sides / 2).T, *(centres + sides / 2).T)


@pytest.mark.parametrize("style", ["trees", "map"])
def test_obstacles_are_filled_but_for_their_holes_and_the_border_is_in_view(ax, style):
    island().plot(ax, style=style, labels=None)
    lake, both, hole, land, sea = colors_at(ax, [(3.5, 5), (6.5, 5), (5, 5), (1, 9), (9.5, 9.5)]).tolist()
    assert not {tuple(lake), tuple(both)} & {tuple(hole), tuple(land), tuple(sea)} and land != sea == [255] * 3
    strips = [colors_at(ax, np.linspace((x, 4.2), (x + 0.6, 4.2), 30)) for x in (3, 6.2)]
    assert all(np.ptp(strip) > 30 and strip.max() < 245 for strip in strips)  # hatched
    assert shapely.box(*ax.viewLim.extents).contains(island().within)


def test_a_vast_border_does_not_shrink_the_rest(ax):
    cesf.solve([(0, 0), (1, 1)], [0, 0], within=shapely.box(-1e6, -1e6, 1e6, 1e6)).plot(ax)
    assert ax.viewLim.width < 1.5 and colors_at(ax, [(0.2, 0.8)]).max() < 255


def test_the_preview_shows_an_obstacle():
    pixels = pixels_of(island()._repr_png_())
    height, width = pixels.shape[:2]
    assert pixels[height // 2, int(0.3 * width)].max() < 245


@pytest.mark.parametrize("style", ["trees", "map"])
def test_each_name_fills_its_box_and_stays_there_when_the_axes_change(ax, style):
    forest = graph()
    artists = forest.plot(ax, style=style)
    assert [text.get_text().split() for text in ax.texts] == [name.split() for name in forest.names]
    assert artists.trees.get_visible() == (style == "trees") and not artists.terminals.get_sizes().any()
    boxes = rectangles(coordinates(forest.nodes)[: forest.n_terminals], forest.boxes)
    for side in (0.8, 0.5):
        ax.set_position([0.1, 0.1, side, side])
        ax.figure.canvas.draw()
        names = in_data(ax, ax.texts)
        filled = (np.ptp(shapely.bounds(names).reshape(-1, 2, 2), axis=1) / forest.boxes).max(axis=1)
        assert shapely.contains(boxes, names).all() and filled.min() > 0.3 and np.median(filled) > 0.75


def test_each_name_is_readable_in_its_own_country(pyplot):
    forest = graph()
    forest.plot(style="map")
    ax = pyplot.gca()
    countries = np.array(list(forest.regions().values()))
    assert shapely.contains(countries[forest.nodes["color"][: forest.n_terminals]], in_data(ax, ax.texts)).all()
    assert min(text.get_fontsize() for text in ax.texts) >= 5.5


def test_edges_are_faint(ax):
    cesf.solve([(0, 0), (1, 0), (0, 1)], [0, 1, 2], edges=[(0, 1)]).plot(ax, labels=None)
    across = np.linspace(-0.01, 0.01, 21)
    assert 170 < colors_at(ax, np.c_[0 * across + 0.5, across]).min() < 250
    assert colors_at(ax, np.c_[across, 0 * across + 0.5]).min() == 255


def test_an_edge_ends_at_its_names(ax):
    cesf.solve([(0, 0), (4, 0)], [0, 1], names=["left", "right"], boxes=(1, 0.4), edges=[(0, 1)]).plot(ax, style="map")
    edge = shapely.linestrings(next(one for one in ax.collections if one.get_zorder() == 1.6).get_segments()[0][:2])
    assert not edge.intersects(in_data(ax, ax.texts)).any() and edge.length > 3


def test_names_are_text_in_svg_and_pdf(tmp_path):
    forest = graph()
    for kind in ("svg", "pdf"):
        forest.save(tmp_path / f"a.{kind}", style="map", labels="legend")
    texts = [text.text for text in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")]
    assert " ".join(" ".join(forest.names).split()) in " ".join(texts)
    assert b"/FontFile2" in (tmp_path / "a.pdf").read_bytes()


def test_names_that_are_left_out_get_a_warning_and_a_dot(ax):
    forest = cesf.solve([(0, 0), (1, 1), (2, 0)], [0, 0, 1], boxes=[(0.5, 0.2), (1e-3, 1e-3), (0.5, 0.2)])
    with pytest.warns(UserWarning, match="only 1 of 2 points"):
        artists = replace(forest, names=("large", "tiny", "")).plot(ax)
    assert [text.get_text() for text in ax.texts] == ["large"]
    assert (artists.terminals.get_sizes() > 0).tolist() == [False, True, True]


@pytest.mark.parametrize("flatness", [(1, 1), (1, 0), (0, 1)])
def test_names_never_meet_though_their_boxes_do_or_they_have_none(flatness):
    rng = np.random.default_rng(0)
    rows = np.zeros(200, NODE)
    xy = rng.random((200, 2)) * flatness
    names = [f"name of {row}" for row in range(200)]
    rows["x"], rows["y"] = xy.T
    sides = rng.uniform(0.02, 0.2, (200, 2)) * (rng.random((200, 1)) < 0.7)
    for extents in fit_captions(rows, names, sides).extents, default_boxes(rows, names):
        assert extents.min() > 0 and not overlaps(rectangles(xy, extents))
