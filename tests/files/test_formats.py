"""The readers of xlsx, npz, GeoJSON and DOT."""

import io
import json
import sys

import numpy as np
import openpyxl
import pytest

from cesf_nb.files import size_limits
from cesf_nb.files.reading import read
from tests.files.samples import LABELS, POINTS, ROWS, assert_holds_sample, written

pytestmark = pytest.mark.filterwarnings("error")

SHEET = [["x", "y", "color"], *ROWS]


def workbook(**sheets):
    book = openpyxl.Workbook()
    file = io.BytesIO()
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
    monkeypatch.setattr(size_limits, "MAX_BYTES", 10_000)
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


def test_a_line_in_a_collection_of_geometries_is_not_dropped_in_silence():
    parts = [feature("Point", POINTS[0])["geometry"], feature("LineString", POINTS)["geometry"]]
    with pytest.warns(UserWarning, match="skipped feature 1, without coordinates"):
        assert read(io.StringIO(json.dumps({"type": "GeometryCollection", "geometries": parts})))[0].shape == (1, 2)


def test_an_exact_name_wins_in_every_format():
    nodes = "".join(f'{i} [pos="{x},{y}", bird="{label}", BIRD=yes]' for i, (x, y, label) in enumerate(ROWS))
    sheet = [["x", "y", "Y", "bird", "BIRD"], *([x, y, 0, label, "yes"] for x, y, label in ROWS)]
    for data in (
        collection([feature("Point", [x, y], bird=label, BIRD="yes") for x, y, label in ROWS]).encode(),
        f"graph {{ {nodes} }}".encode(),
        "\n".join(",".join(map(str, row[::-1])) for row in sheet).encode(),
        workbook(Data=[row[::-1] for row in sheet]).read(),
        npz(points=POINTS, bird=LABELS, BIRD=["yes"] * 4).read(),
    ):
        assert_holds_sample(io.BytesIO(data), color="bird")
        assert read(io.BytesIO(data), color="BIRD")[1].tolist() == ["yes"] * 4
        with pytest.raises(ValueError, match=r"'Bird' fits the columns .* an exact name"):
            read(io.BytesIO(data), color="Bird")


def test_a_name_that_fits_two_sheets_or_two_pairs_of_axes_is_refused():
    with pytest.raises(ValueError, match="fits 'Run 1', 'Run-1'"):
        read(workbook(**{"Run 1": SHEET, "Run-1": SHEET}), sheet="run1")
    with pytest.raises(ValueError, match="--x and --y"):
        read(io.StringIO("PC1,PC2,pc1,pc2\n1,2,3,4\n"), color=False)


def test_arrays_are_not_passed_over_in_silence():
    arrays = {"points": POINTS, "labels": LABELS, "edges": np.ones((6, 2)), "weights": np.ones(6)}
    with pytest.warns(UserWarning, match="passed over 'points_x'; choose with --x"):
        read(npz(**arrays))
    assert_holds_sample(npz(**arrays), x="points_x", y="points_y")
    train, test = (np.rec.fromarrays(np.transpose(points), names="x,y") for points in (np.ones((4, 2)), POINTS))
    with pytest.warns(UserWarning, match="know the later as test"):
        assert read(npz(train=train, test=test), x="test.x", y="test.y", color=False)[0].tolist() == POINTS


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
