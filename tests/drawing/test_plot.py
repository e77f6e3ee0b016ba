"""What `plot` and `save` draw of trees and maps."""

import itertools
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import shapely

import cesf_nb as cesf
from tests.maps.samples import CROSSING_PAIRS, solved
from tests.oracles import coordinates


def drawn_trees(artists):
    rows = [path.vertices.reshape(-1, 3, 2)[:, :2] for path in artists.trees.get_paths()]
    return [shapely.multilinestrings(shapely.linestrings(lines)) for lines in rows]


def test_trees_on_given_axes(ax):
    forest = cesf.solve(*CROSSING_PAIRS)
    artists = forest.plot(ax)
    assert ax.get_aspect() == 1 and list(ax.collections) == [artists.trees, artists.terminals]
    assert [text.get_text() for text in artists.legend.get_texts()] == ["blue", "red"]
    np.testing.assert_array_equal(artists.terminals.get_offsets(), CROSSING_PAIRS[0])
    np.testing.assert_array_equal(artists.terminals.get_facecolors()[[2, 0]], artists.trees.get_colors())
    assert shapely.box(*ax.viewLim.extents).contains(drawn_trees(artists)).all()


@pytest.mark.parametrize(("clearance", "least", "most"), [(None, 0.02, 0.1), (0, 0, 1e-6), (0.3, 0.29, 0.31)])
def test_strands_are_drawn_apart_and_the_forest_stays(ax, clearance, least, most):
    forest = cesf.solve(*CROSSING_PAIRS)
    nodes = forest.nodes.copy()
    assert least < shapely.distance(*drawn_trees(forest.plot(ax, clearance=clearance))) < most
    np.testing.assert_array_equal(forest.nodes, nodes)


def test_a_map_shows_the_regions_with_names_inside(ax):
    forest = solved("clusters", 200, 4)
    artists = forest.plot(ax, style="map")
    assert artists.legend is None
    for (label, region), path in zip(forest.regions().items(), artists.regions.get_paths(), strict=True):
        np.testing.assert_array_equal(path.vertices, shapely.get_coordinates(region))
        assert region.contains(shapely.Point(artists.names[label].get_position()))


def test_a_legend_counts_in_order_and_keeps_each_label_with_its_rgb(ax):
    artists = cesf.solve([(0, 0), (1, 0), (0, 1)], ["c2", "c9", "c10"]).plot(ax)
    assert [text.get_text() for text in artists.legend.get_texts()] == ["c2", "c9", "c10"]
    rgb = [handle.get_color() for handle in artists.legend.legend_handles]
    np.testing.assert_array_equal(rgb, artists.terminals.get_facecolors()[:, :3])


def test_a_hole_is_not_painted_over(ax):
    ring = np.exp(2j * np.pi * np.arange(12) / 12)
    forest = cesf.solve([(0, 0), *zip(ring.real, ring.imag)], [0] + [1] * 12)
    assert forest.regions(radius=0.4)[1].interiors
    forest.plot(ax, style="map", radius=0.4, labels=None)
    ax.figure.canvas.draw()
    x, y = ax.transData.transform((0.5, 0)).astype(int)
    assert np.asarray(ax.figure.canvas.buffer_rgba())[-y, x].tolist() == [255] * 4


def test_250_colours_differ_from_their_neighbours_and_names_do_not_collide(ax):
    forest = solved("clusters", 1500, 250)
    artists = forest.plot(ax, style="map")
    polygons = list(forest.regions().values())
    a, b = shapely.STRtree(polygons).query(polygons, predicate="touches")
    fills = artists.regions.get_facecolors()
    assert len(a) > 1000 and np.linalg.norm(fills[a] - fills[b], axis=1).min() > 0.08
    boxes = [name.get_window_extent() for name in artists.names.values()]
    assert len(boxes) > 240 and not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_many_colours_keep_their_rgb_from_the_trees_to_the_map(ax):
    forest = solved("clusters", 600, 40)
    trees, regions = (forest.plot(ax, style=style).terminals.get_facecolors() for style in ("trees", "map"))
    assert (trees == regions).all(axis=1).mean() > 0.9


@pytest.mark.parametrize("where", ["legend", "inline"])
def test_labels_stay_text(ax, tmp_path, where):
    labels = ["$\\nonsense$", "<b>", "_hidden", "a--b\x00"]
    forest = cesf.solve([(0, 0), (1, 0), (0, 1), (1, 1)], labels)
    artists = forest.plot(ax, labels=where)
    texts = artists.legend.get_texts() if where == "legend" else artists.names.values()
    assert [text.get_text() for text in texts] == [*labels[:3], "a--b"]
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        forest.save(tmp_path / "a.svg", labels="legend")
    assert set(labels[:3]) <= {text.text for text in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")}


@pytest.mark.parametrize("style", ["trees", "map"])
@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_saving_twice_gives_the_same_picture(tmp_path, style, suffix, start):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        cesf.solve(*CROSSING_PAIRS).save(path, style=style)
    assert paths[0].read_bytes().startswith(start) and paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("style", ["trees", "map"])
@pytest.mark.parametrize("points", [[], [(3, 4)], [(0, 0), (1, 0)], [(5e6, 0), (5e6, 1e-3)], [(0, 0), (1e-9, 1e-9)]])
def test_degenerate_input_is_in_view(ax, tmp_path, style, points):
    forest = cesf.solve(np.reshape(points, (-1, 2)), list("ab"[: len(points)]))
    forest.save(tmp_path / "a.svg", style=style)
    forest.plot(ax, style=style)
    assert all(ax.viewLim.contains(*point) for point in coordinates(forest.nodes))


def test_pyplot_is_used_only_for_a_new_figure(tmp_path):
    script = f"""
import sys, cesf_nb as cesf
forest = cesf.solve(*{CROSSING_PAIRS})
forest.save({str(tmp_path / "a.png")!r})
assert not {{"matplotlib.pyplot", "shapely"}} & set(sys.modules)
import matplotlib; matplotlib.use("agg")
assert forest.plot().trees.figure is sys.modules["matplotlib.pyplot"].gcf()
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=600)


@pytest.mark.parametrize("option", [{"style": "atlas"}, {"labels": "all"}, {"radius": 1}, {"clearance": -1}], ids=str)
def test_a_bad_option_is_named_before_anything_is_drawn(ax, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        cesf.solve(*CROSSING_PAIRS).plot(ax, **option)
    assert not ax.collections
