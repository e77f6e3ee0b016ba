"""Polygons from GeoJSON; boxes, names and edges from tables and DOT; and all of them in a saved forest."""

import io
import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import box
from shapely.geometry import mapping

import cesf_nb as cesf
from cesf_nb import testing
from cesf_nb.files import size_limits
from cesf_nb.files.reading import read_rows
from cesf_nb.files.shape_files import read_polygons
from cesf_nb.files.tables.point_rows import ExtraColumns
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.instance import make_instance
from cesf_nb.terrain.corners import corners_of
from tests.files.samples import crossing_pairs
from tests.oracles import coordinates

LAKE = box(2, 1, 5, 4) - box(3, 2, 4, 3)
LAND = box(-1, -1, 9, 9)


def collection(*shapes, **members):
    features = [{"type": "Feature", "geometry": shape and mapping(shape)} for shape in shapes]
    return io.StringIO(json.dumps({"type": "FeatureCollection", "features": features} | members))


def test_polygons_are_named_by_their_features():
    both = shapely.GeometryCollection([shapely.MultiPolygon([LAKE, box(7, 7, 8, 8)]), shapely.Point(0, 0)])
    with pytest.warns(UserWarning, match="skipped what is no polygon in features 2, 3"):
        found = read_polygons(collection(shapely.force_3d(LAND), None, both), None)
    assert found == {"the stream, feature 1": LAND, "the stream, feature 3": [LAKE, box(7, 7, 8, 8)]}
    assert list(read_polygons(io.StringIO(shapely.to_geojson(LAKE)), None).values()) == [LAKE]
    assert read_polygons(collection(), None) == {}


@pytest.mark.parametrize(
    ("north", "members", "east"),
    [(1, {}, 6378137 * math.pi / 4), (100, {}, 45), (1, {"crs": {"properties": {"name": "EPSG:3857"}}}, 45)],
)
def test_polygons_are_degrees_unless_they_cannot_be_or_say_otherwise(north, members, east):
    shapes = read_polygons(collection(box(0, 0, 45, north), **members), "EPSG:3857")
    terrain = make_instance([(-5, 0), (-6, 0)], None, crs="EPSG:3857", obstacles=shapes).terrain
    assert terrain.obstacles["x"].max() == pytest.approx(east)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n0,0\n", "not GeoJSON"),
        ('{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}', "holds no Polygon"),
        ('{"type": "Polygon", "coordinates": [[0, 0], [1, 1], [1, 0]]}', r"feature 1 has \[0, 0\] in place of a ring"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, null]]]}', r"\[1, None\] as position 3 of a ring"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, 1]]]}', "in place of a ring of 3 or more"),
        ('{"type": "MultiPolygon", "coordinates": 7}', "in place of a ring"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, 0], [0, 1]]]}', "feature 1 is not a valid polygon"),
    ],
)
def test_bad_polygons(text, message):
    with pytest.raises(ValueError, match=message):
        read_polygons(io.StringIO(text), None)


def graph_in(statements, **options):
    text = f'graph {{ node [pos="0,0", cluster=1]; {statements} }}'
    return read_rows(io.StringIO(text), extras=ExtraColumns(graph=True), **options)


@pytest.mark.parametrize(
    ("node", "name"),
    [
        ('"New York"', "New York"),
        (r'a [label="\N\n1\l2\r"]', "a\n1\n2"),
        (r'a [label="C:\\new \"R&amp;D\" <b>"]', 'C:\\new "R&D" <b>'),
        ('a [label=<<b>Big</b>\n &lt;one&gt;<BR ALIGN="LEFT"/>\\N>]', "Big <one>\na"),
        (r'a [shape=record, label="<p> one|{two\|2|three}"]', "one\ntwo|2\nthree"),
        ('a [label=""]', ""),
    ],
)
def test_the_name_is_what_graphviz_writes(node, name):
    assert graph_in(node).names == [name]


def test_edges_follow_the_rows_that_are_kept():
    statements = "z [cluster=2]; a -- b:n -- z; {a b} -- {c {d}}; c -- d [style=invis]; {edge [style=invis]; a -- d}"
    assert sorted(graph_in(statements, ignore=2).edges.tolist()) == [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3]]


def test_edges_are_counted_before_they_are_made(monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_ROWS", 8)
    with pytest.raises(ValueError, match="limit of 8 edges"):
        graph_in("{a b c} -- {d e f}")


def test_sizes_are_inches_in_dot_alone():
    np.testing.assert_array_equal(graph_in("a [width=2, height=.5]; b").boxes, [(144, 36), (np.nan, np.nan)])
    text = "x;y;width;height;kind\n0;0;1,5;2;a\n1;;9;9;a\n5;5;;1;b\n"
    extras = ExtraColumns(boxes=("width", "height"))
    with pytest.warns(UserWarning) as caught:
        rows = read_rows(io.StringIO(text), extras=extras)
    assert rows.boxes.tolist() == [[1.5, 2], [0, 1]] and rows.labels.tolist() == ["a", "b"]
    assert "no box, in line 4" in str(caught[-1].message)
    with pytest.raises(ValueError, match="negative size in line 2"):
        read_rows(io.StringIO(text.replace("1,5", "-1")), extras=extras)


@pytest.fixture
def forest():
    terrain = Terrain(corners_of([LAKE]), corners_of([LAND]), np.array([(0.1, 0.125)] * 4 + [(0, 0)]))
    return replace(crossing_pairs(), terrain=terrain, edges=np.array([[0, 4]]), names=("a", "b\nc", "", "é", "$1$"))


def test_a_saved_or_pickled_forest_keeps_all(forest):
    for copy in (cesf.load(io.BytesIO(forest._as_file(".json"))), pickle.loads(pickle.dumps(forest))):
        assert (copy.obstacles, copy.within, copy.names) == ([LAKE], LAND, forest.names)
        assert (copy.boxes.tolist(), copy.edges.tolist()) == (forest.boxes.tolist(), [[0, 4]])
    plain = crossing_pairs()
    assert (plain.obstacles, plain.within, plain.boxes, plain.names, plain.edges.shape) == ([], None, None, (), (0, 2))


def ring(x, y, shape=0):
    return {"x": x, "y": y, "shape": [shape] * len(x), "ring": [0] * len(x)}


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("obstacles", ring([0, 1, 0], [-0.1, 0, 0.1]), "segment 0 enters obstacle 0"),
        ("obstacles", ring([4, 6, 5], [0, 0, 1]), "node 4 lies inside obstacle 0"),
        ("obstacles", ring([7, 8, 7], [7, 7, 8], shape=1), "numbered in order"),
        ("obstacles", ring([7, 8], [7, 7]), "3 or more corners"),
        ("obstacles", ring([7, 8, 8, 7], [7, 8, 7, 8]), "not a valid polygon"),
        ("within", ring([-9, 9, 0], [-0.5, -0.5, 9]), "node 2 lies outside the border"),
        ("within", [], "must hold the lists"),
        ("boxes", {"width": [0, 0.3, 0, 0, 0], "height": [1] * 5}, "segment 1 enters the box of node 1"),
        ("boxes", {"width": [1], "height": [1]}, "for each terminal"),
        ("edges", {"u": [0], "v": [5]}, "not a terminal"),
        ("names", [1, 2, 3, 4, 5], "a text for each"),
    ],
)
def test_damage(forest, key, value, message):
    with pytest.raises(ValueError, match=message):
        cesf.load(io.StringIO(json.dumps(json.loads(forest._as_file(".json")) | {key: value})))


def test_assert_valid_takes_the_terrain_that_was_asked_for():
    forest = crossing_pairs()
    rows = coordinates(forest.nodes[:5]), [0, 0, 1, 1, 2]
    forest = replace(forest, labels=(0, 1, 2))
    testing.assert_valid(forest, *rows, obstacles=box(-0.5, 0, 0, 0.5), within=LAND, boxes=(0.1, 0.1))
    for terrain in ({"obstacles": box(-0.5, -0.1, 0, 0.5)}, {"within": box(-1, -1, 4, 1)}, {"boxes": (0.3, 0.3)}):
        with pytest.raises(AssertionError, match="breaks the given"):
            testing.assert_valid(forest, *rows, **terrain)


def test_unjoined_rows_and_their_boxes_are_in_no_way():
    nodes = np.insert(crossing_pairs().nodes, 0, (3, 1.5, -1))
    segments = crossing_pairs().segments
    segments["u"] += 1
    segments["v"] += 1
    terrain = Terrain(corners_of([LAKE]), boxes=np.array([(20.0, 20)] + [(0.1, 0.1)] * 5))
    forest = replace(
        crossing_pairs(), nodes=nodes, segments=segments, n_terminals=6, joined=np.arange(6) > 0, terrain=terrain
    )
    assert cesf.verify(forest)
    terrain.boxes[2] = 0.3
    with pytest.raises(ValueError, match="segment 1 enters the box of node 2,"):
        cesf.verify(forest)
