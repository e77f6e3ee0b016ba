"""Points and shapes in the formats of GDAL, which geopandas writes here, and GeoPackage as an output."""

import gzip
import io
import json
import shutil
import zipfile

import geopandas
import numpy as np
import pytest
import shapely

import cesf_nb as cesf
from cesf_nb.command import main
from cesf_nb.files.shape_files import read_polygons

XY = np.array([(10.1, 50.1), (10.2, 50.8), (10.8, 50.2), (10.9, 50.9)])
LABELS = ["Süd", "Süd", "Łąka", "Łąka"]
TOWNS = geopandas.GeoDataFrame({"county": LABELS}, geometry=shapely.points(XY), crs=4326)
LAND = geopandas.GeoDataFrame(geometry=[shapely.box(10, 50, 11, 51)], crs=4326)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_towns(source, **options):
    points, labels = cesf.read(source, color="county", **options)
    order = np.argsort(points[:, 0])  # FlatGeobuf sorts its features.
    assert np.allclose(points[order], XY) and labels[order].tolist() == LABELS


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "fgb", "kml", "gml", "gdb"])
def test_each_format_gives_its_points_and_polygons(suffix):
    driver = {"gdb": "OpenFileGDB", "kml": "LIBKML"}.get(suffix)
    TOWNS.to_file(f"towns.{suffix}", driver=driver)
    LAND.to_file(f"land.{suffix}", driver=driver)
    assert_towns(f"towns.{suffix}")
    [(polygon, _)] = read_polygons(f"land.{suffix}", None).values()
    assert polygon.symmetric_difference(LAND.geometry[0]).area < 1e-6


@pytest.mark.parametrize("gap", ["\n", "\r", "\n\n", "\n\x1e"])
def test_a_geojson_sequence_is_read_whole(gap):
    lines = [json.dumps(feature, sort_keys=True) for feature in TOWNS.iterfeatures()]
    assert_towns(io.StringIO(gap + gap.join(lines)))


def test_archives_and_streams(tmp_path):
    TOWNS.to_file("towns.shp")
    LAND.to_file("land.shp")
    (tmp_path / "towns.cpg").unlink()
    with zipfile.ZipFile("both.zip", "w") as archive:
        for part in [*tmp_path.glob("towns.*"), *tmp_path.glob("land.*")]:
            archive.write(part, f"data/{part.name}")
            archive.writestr(f"__MACOSX/data/._{part.name}", "shadow")
    assert_towns("both.zip")
    assert list(read_polygons("both.zip", None)) == ["both.zip, feature 1"]

    TOWNS.to_file("towns.gpkg")
    packed = gzip.compress((tmp_path / "towns.gpkg").read_bytes())
    (tmp_path / "towns.gpkg.gz").write_bytes(packed)
    assert_towns(io.BytesIO(packed))
    assert_towns("towns.gpkg.gz")


def test_the_command_finds_its_layers_and_writes_a_geopackage(capsys):
    TOWNS.to_crs(32632).to_file("all.gpkg", layer="towns")
    LAND.to_file("all.gpkg", layer="land")
    command = "solve all.gpkg --style map --effort 0 -o out.gpkg --within all.gpkg"
    assert main(command.split()) == 0
    regions = geopandas.read_file("out.gpkg").set_index("label")
    assert regions.crs == "EPSG:32632" and regions.area.sum() == pytest.approx(LAND.to_crs(32632).area[0], rel=0.01)
    assert regions.geometry[LABELS].contains(TOWNS.to_crs(32632).geometry, align=False).all()

    LAND.translate(5).to_file("all.gpkg", layer="far")
    assert main(command.split()) == 2 and "choose one with all.gpkg:LAYER" in capsys.readouterr().err
    assert main(f"{command}:land".split()) == 0
    assert main("solve out.gpkg --within all.gpkg:land -o all.gpkg".split()) == 2  # noqa: SIM905
    assert "is the input" in capsys.readouterr().err


def test_the_folders_of_kml_are_a_column():
    for county, towns in TOWNS.groupby("county", sort=False):
        towns.geometry.to_file(f"{county}.kml", driver="KML", layer=county)
    with open("Süd.kml", encoding="utf-8") as first, open("Łąka.kml", encoding="utf-8") as second:
        text = first.read().partition("</Document>")[0] + "<Folder>" + second.read().partition("<Folder>")[2]
    points, labels = cesf.read(io.StringIO(text), color="folder")
    assert np.allclose(points, XY) and labels.tolist() == LABELS


def test_mistakes_name_their_remedy(tmp_path):
    TOWNS.to_file("two.gpkg", layer="old")
    TOWNS.to_file("two.gpkg", layer="new")
    LAND.to_file("land.shp")
    shutil.copy("land.shp", "lone.shp")
    (tmp_path / "cut.gpkg").write_bytes((tmp_path / "two.gpkg").read_bytes()[:200])
    for name, message in {
        "two.gpkg": "'old', 'new' hold points; choose one with --sheet",
        "land.shp": r"no Point or MultiPoint; its layers are 'land' \(Polygon\)",
        "lone.shp": "lone.shx is missing",
        "cut.gpkg": "cannot be read",
    }.items():
        with pytest.raises(ValueError, match=message):
            cesf.read(name)
    assert_towns("two.gpkg", sheet="new")


def test_a_polygon_that_crosses_itself_is_repaired():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    geopandas.GeoSeries([bow_tie], crs=4326).to_file("tie.gpkg")
    with pytest.warns(UserWarning, match="repaired a polygon in feature 1"):
        [(parts, _)] = read_polygons("tie.gpkg", None).values()
    assert shapely.area(parts).tolist() == [1, 1]
