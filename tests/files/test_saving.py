import csv
import json
import math
import os
import stat
import sys
from xml.etree import ElementTree

import networkx
import pytest
import shapely
from shapely.geometry import shape

import cesf_nb as cesf
from cesf_nb.files.outputs import write_atomically
from tests.files.samples import crossing_pairs

BEND = 2 * math.hypot(1, 1.125)


def test_to_shapely():
    trees = crossing_pairs().to_shapely()
    assert list(trees) == ["red", "blue", "lone"]
    assert trees["red"].equals(shapely.LineString([(-1, 0), (1, 0)]))
    assert trees["blue"].equals(shapely.LineString([(0, -1), (1.125, 0), (0, 1)]))
    assert trees["lone"] == shapely.Point(5, 0.1)


def test_repeated_points_give_valid_shapes():
    trees = cesf.solve([(0, 0), (0, 0), (3, 4), (9, 0), (9, 0)], list("aaabb"), effort=0).to_shapely()
    assert trees["a"].is_valid and trees["a"].length == 5 and trees["b"] == shapely.Point(9, 0)


def test_to_networkx():
    graph = crossing_pairs().to_networkx()
    assert sorted(map(sorted, networkx.connected_components(graph))) == [[0, 1], [2, 3, 5], [4]]
    assert graph.size("weight") == pytest.approx(2 + BEND)
    assert graph.nodes[5] == {"pos": (1.125, 0), "color": 1, "label": "blue", "terminal": False}


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
@pytest.mark.parametrize(("labels", "read"), [([7, 8], [7, 8]), ([(1, 2), "b"], ["(1, 2)", "b"])])
def test_networkx_writes_the_graph_and_leaves_it_whole(tmp_path, kind, labels, read):
    forest = cesf.solve([(0, 0), (3, 4), (9, 1), (5, 5)], [labels[0], *labels, -1], ignore=-1, effort=0)
    graph = forest.to_networkx()
    write = getattr(networkx, f"write_{kind}")
    for written in (graph.copy(), graph):
        write(written, tmp_path / "a")
    back = getattr(networkx, f"read_{kind}")(tmp_path / "a")
    assert [(node["x"], node["y"]) for node in back.nodes.values()] == [(0, 0), (3, 4), (9, 1), (5, 5)]
    assert [str(back.nodes[node]["label"]) for node in "12"] == list(map(str, read)) and back.size("weight") == 5
    assert graph.nodes[3] == {"pos": (5, 5), "color": -1, "label": None, "terminal": True}
    graph.graph.clear()
    with pytest.raises((TypeError, networkx.NetworkXError)):  # other graphs are written as before
        write(graph, tmp_path / "a")


def test_networkx_writes_gml(tmp_path):
    networkx.write_gml(crossing_pairs().to_networkx(), tmp_path / "a")
    assert networkx.read_gml(tmp_path / "a").nodes["5"]["pos"] == [1.125, 0]


@pytest.mark.parametrize("library", ["shapely", "networkx"])
def test_a_missing_library_names_its_install_command(monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=f"pip install {library}"):
        getattr(crossing_pairs(), f"to_{library}")()


def test_geojson_of_trees_is_the_geo_interface(tmp_path):
    forest = crossing_pairs(("red", 7, (1, 2)))
    forest.save(tmp_path / "trees.GeoJSON")
    document = json.loads((tmp_path / "trees.GeoJSON").read_bytes())
    assert document == forest.__geo_interface__
    assert [feature["properties"]["label"] for feature in document["features"]] == ["red", 7, "(1, 2)"]
    assert [shape(feature["geometry"]).length for feature in document["features"]] == pytest.approx([2, BEND, 0])


def test_geojson_of_regions(tmp_path):
    forest = crossing_pairs()
    forest.save(tmp_path / "map.geojson", style="map", radius=0.5)
    features = json.loads((tmp_path / "map.geojson").read_bytes())["features"]
    regions = [shape(feature["geometry"]) for feature in features]
    assert all(region.is_valid and region.exterior.is_ccw for region in regions)
    assert all(regions[color].covers(shapely.Point(x, y)) for x, y, color in forest.nodes[:5].tolist())


def test_csv_of_segments_keeps_formulas_as_text(tmp_path):
    crossing_pairs(("=1+1", -1, "lone")).save(tmp_path / "segments.csv")
    with (tmp_path / "segments.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [
            ["x1", "y1", "x2", "y2", "label", "u", "v"],
            ["-1.0", "0.0", "1.0", "0.0", "'=1+1", "0", "1"],
            ["0.0", "-1.0", "1.125", "0.0", "-1", "2", "5"],
            ["1.125", "0.0", "0.0", "1.0", "-1", "5", "3"],
        ]


def test_pictures(tmp_path):
    forest = crossing_pairs(("<b>", "$x^$", "_lone"))
    for name in ("a.png", "a.pdf", "a.svg"):
        forest.save(tmp_path / name)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert not [element for element in ElementTree.parse(tmp_path / "a.svg").iter() if element.tag.endswith("}b")]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), write_atomically(tmp_path / "a.csv") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["a.csv"] and (tmp_path / "a.csv").read_text() == "old"


def test_writing_again_keeps_the_link_and_the_permissions(tmp_path):
    (tmp_path / "real.json").touch(0o600)
    (tmp_path / "link.json").symlink_to("real.json")
    crossing_pairs().save(tmp_path / "link.json")
    assert (tmp_path / "link.json").is_symlink() and cesf.load(tmp_path / "real.json").n_terminals == 5
    assert stat.S_IMODE((tmp_path / "real.json").stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("a.bmp", {}, ValueError, r"end it in one of \.png"),
        ("missing/a.csv", {}, FileNotFoundError, "No such folder"),
        ("a.csv", {"style": "map"}, ValueError, "style='map' does not apply"),
        ("a.png", {"hover": "abcde"}, ValueError, "hover=.* does not apply"),
        ("a.html", {"dpi": 300}, ValueError, "dpi=300 does not apply"),
        ("a.json", {"clearance": 1}, ValueError, "clearance=1 does not apply"),
        ("a.geojson", {"style": "atlas"}, ValueError, "style must be"),
        ("a.geojson", {"radius": 1}, ValueError, "radius"),
    ],
)
def test_mistakes(tmp_path, name, options, error, message):
    with pytest.raises(error, match=message):
        crossing_pairs().save(tmp_path / name, **options)
    assert not os.listdir(tmp_path)
