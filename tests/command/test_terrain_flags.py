import json
import math

import pytest
import shapely
from shapely import box

import cesf_nb as cesf
from cesf_nb.command import main

ROUND = 2 + 2 * math.sqrt(2)
FILES = {
    "ends.csv": "x,y\n-2,0\n2,0\n",
    "three.csv": "x,y,w,h,town,kind\n-2,0,0,0,Ayr,a\n2,0,0,0,Ely,a\n0,0,2,2,Rye,b\n",
    "lake.geojson": shapely.to_geojson(box(-1, -1, 1, 1)),
    "land.geojson": shapely.to_geojson(box(-3, -3, 3, 1) - box(-1, -3, 1, 0.5)),
    "towns.gv": """graph { node [width=0.25, height=0.25, cluster=1];
        Ayr [pos="-72,0"]; b [pos="72,0", label="Ely & <co>"]
        Rye [pos="0,0", width=1, height=1, cluster=2]; Ayr -- Rye }""",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Solve with some flags, and give the JSON that is printed."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return lambda flags: (main(f"solve {flags} --json".split()), json.loads(capsys.readouterr().out))[1]


@pytest.mark.parametrize(
    ("flags", "length"),
    [
        ("ends.csv --obstacles lake.geojson", ROUND),
        ("ends.csv --within land.geojson", 2 + math.sqrt(5)),
        ("three.csv --color kind --boxes w,h", ROUND),
        ("three.csv --boxes w,h --names town", ROUND),
        ("three.csv --color kind --boxes 1x4", 6),
        ("towns.gv", 144),
        ("towns.gv --boxes width,height", 36 * ROUND),
    ],
)
def test_lengths(run, flags, length):
    assert run(flags)["length"] == pytest.approx(length, rel=1e-5)


def test_one_command_makes_the_map_of_a_graph(run, tmp_path):
    assert run("towns.gv --graph --style map -o a.svg -o a.json")["length"] == pytest.approx(36 * ROUND)
    forest = cesf.load("a.json")
    assert (forest.names, forest.edges.tolist()) == (("Ayr", "Ely & <co>", "Rye"), [[0, 2]])
    assert ">Rye</text>" in (tmp_path / "a.svg").read_text()
    assert run("towns.gv --graph --boxes names")["length"] < 36 * ROUND


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("three.csv --one-color --obstacles lake.geojson", "obstacles['lake.geojson, feature 1']"),
        ("ends.csv --within lake.geojson", "outside the border"),
        ("ends.csv --obstacles ends.csv", "ends.csv: it is not GeoJSON"),
        ("ends.csv --obstacles lake.geojson -o lake.geojson", "is the input"),
        ("ends.csv --obstacles lake.geojson --method curve", "cannot honour"),
        ("ends.csv --graph", "needs a DOT file"),
        ("ends.csv --boxes w,h", "--boxes 'w' is not one of its columns"),
        ("ends.csv --boxes names", "needs --names or --graph"),
    ],
)
def test_mistakes(run, flags, message):
    assert message in run(flags)["error"]
