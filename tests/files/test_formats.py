"""The readers of xlsx, npz, GeoJSON and DOT."""

import io
import json
import sys

import numpy as np
import openpyxl
import pytest

from cesf_nb.files import limits
from cesf_nb.files.reading import read
from tests.files.samples import LABELS, POINTS, ROWS, assert_holds_sample, written

pytestmark = pytest.mark.filterwarnings("error")

SHEET = [["x", "y", "color"], *ROWS]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return io.BytesIO(file.getvalue())


def npz(*unnamed, **arrays):
    file = io.BytesIO()
    np.savez_compressed(file, *unnamed, **arrays)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "sheets",
    [
        {"Data": SHEET},
        {"Data": ROWS},
        {"Notes": [["Read me"], ["Rows", 4, 3]], "Data": SHEET},
        {"Data": [["Penguins"], [], *([None, *row] for row in SHEET)]},
        {"Data": [[" X", "Y ", "Label"], *([str(x).replace(".", ","), y, label] for x, y, label in ROWS)]},
    ],
)
def test_workbooks(sheets):
    assert_holds_sample(workbook(**sheets))


def test_two_sheets_of_points_need_a_choice():
    sheets = {"Old": [["x", "y"], [0, 0]], "New": SHEET}
    with pytest.raises(ValueError, match="'Old', 'New' may hold points; choose with --sheet"):
        read(workbook(**sheets))
    with pytest.raises(ValueError, match="not one of its sheets"):
        read(workbook(**sheets), sheet="Newer")
    assert_holds_sample(workbook(**sheets), sheet="new")


def test_a_missing_library_names_its_install_command(monkeypatch):
    file = workbook(Data=SHEET)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="pip install openpyxl"):
        read(file)


def test_archives_that_are_cut_short_or_unpack_too_far(monkeypatch):
    for file in (workbook(Data=SHEET), npz(points=POINTS)):
        with pytest.raises(ValueError, match="cannot be read"):
            read(io.BytesIO(file.read()[:-30]))
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(ValueError, match="limit of 10,000 unpacked bytes"):
        read(npz(points=np.zeros((10_000, 2))))


def test_arrays():
    x, y = np.transpose(POINTS)
    assert_holds_sample(npz(POINTS, LABELS))
    assert_holds_sample(npz(embedding=POINTS, labels=LABELS, names=["a", "b"], seed=3))
    assert_holds_sample(npz(y=y, x=x.astype("f4"), color=np.char.encode(LABELS, "utf-8")))
    assert_holds_sample(npz(terminals=np.rec.fromarrays([x, y, LABELS], names="x,y,color")))
    assert_holds_sample(npz(pca=np.zeros((4, 2)), umap=POINTS, kind=LABELS), x="umap_x", y="umap_y", color="kind")
    assert read(npz(X=POINTS, y=[0, -1, 2, 0]), ignore=-1)[1].tolist() == ["0", "2", "0"]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"points": POINTS, "labels": np.array(LABELS, dtype=object)}, "arrays of numbers or strings"),
        ({"points": POINTS, "labels": LABELS[:3]}, "differ in length"),
        ({"points": np.zeros((4, 5))}, r"shape \(n, 2\)"),
    ],
)
def test_faulty_arrays(arrays, message):
    with pytest.raises(ValueError, match=message):
        read(npz(**arrays))


def feature(kind, coordinates, /, **properties):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def collection(features):
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_geojson(encoding):
    features = [feature("Point", [x, y, 99], x=0, name="[{", Cluster=label) for x, y, label in ROWS]
    assert_holds_sample(io.BytesIO(collection(features).encode(encoding)))


def test_geojson_features_that_are_not_points_are_skipped():
    features = [
        feature("MultiPoint", POINTS[:2], kind=7),
        feature("LineString", POINTS, kind=7),
        {"type": "Feature", "geometry": None, "properties": None},
        feature("Point", POINTS[2], kind=7.0),
    ]
    with pytest.warns(UserWarning, match="skipped features 2, 3, without coordinates"):
        points, labels = read(io.StringIO(collection(features)))
    assert points.tolist() == POINTS[:3] and labels.tolist() == ["7"] * 3


GRAPH = r"""/* a layout */ strict digraph "of birds" {
    graph [bb="0,0,9,9"]; rankdir = LR
    node [cluster=Gentoo, color=red]
    a [pos="1.5,2.25!", label=<<b>a</b> ]>]
    subgraph { node [cluster="Adé" + "lie"]; "b \"c\"" [pos="1234.5,\
-3.125"] }
    a:north -> "b \"c\"" -> { 3 } [pos="0,0 1,1", cluster=none]  // not a node's position
    3 [pos="0.5,7,1"] [cluster="Chin strap"];
    d [pos="4,1200"]
}"""


def test_dot():
    assert_holds_sample(io.StringIO(GRAPH))
    assert read(io.StringIO(GRAPH), color="color")[1].tolist() == ["red"] * 4


def test_dot_cluster_subgraphs_and_nodes_without_a_position():
    text = 'graph {\nsubgraph cluster_a { p; q }\np [pos="1,2"]\nr [pos="3,4", cluster=2]\n}'
    with pytest.warns(UserWarning, match="skipped line 2, without coordinates"):
        points, labels = read(io.StringIO(text))
    assert points.tolist() == [[1, 2], [3, 4]] and labels.tolist() == ["cluster_a", "2"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gv", "graph { a -- b }", "lay the graph out first"),
        ("a.gv", 'graph { a [pos="1,2", label=A] }', "no node has a `cluster`"),
        ("a.gv", 'graph {\na [pos="1,2"', "line 2 .* the end of the file"),
        ("a.gv", 'graph {\n\na [pos="1,2] }', "line 3 is not valid DOT"),
        ("a.gv", "graph { a [label=<<b> ] }", "never closed"),
        ("a.gv", "x,y", "does not start as a DOT file"),
        pytest.param("a.gv", "graph " + "{" * 5000, "limit of 100 levels", id="deep DOT"),
        pytest.param("a.json", "[" * 100_000, "limit of 100 levels", id="deep JSON"),
        ("a.json", '{"type": "Point",\n', "not valid JSON at line 2"),
        ("a.json", '{"points": 3}', "no GeoJSON features"),
        ("a.json", '{"format": "cesf_nb.forest"}', "saved forest"),
    ],
)
def test_faults_are_named(tmp_path, name, text, message):
    with pytest.raises(ValueError, match=message):
        read(written(tmp_path, text, name))
