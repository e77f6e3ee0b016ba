import io
import json
import math
import os

import pytest
from matplotlib.image import imread

import cesf_nb as cesf
from cesf_nb.command import main
from cesf_nb.command.arguments import METHODS, make_parser
from tests.files.samples import crossing_pairs
from tests.oracles import assert_valid

PAIRS = "x,y,color\n-1,0,red\n1,0,red\n0,-1,blue\n0,1,blue\n"
SHORTEST = 2 + 2 * math.sqrt(2)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder that holds pairs.csv and forest.json, and give `(code, out, err)`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pairs.csv").write_text(PAIRS)
    crossing_pairs().save("forest.json")
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_solve_prints_length_bound_and_ratio_and_writes_every_output(run):
    outputs = ["a.png", "a.svg", "a.pdf", "a.json", "a.geojson", "a.csv"]
    code, out, _ = run("solve pairs.csv -o " + " -o ".join(outputs))
    forest = cesf.load("a.json")
    assert code == 0 and all(os.path.getsize(name) for name in outputs)
    assert forest.labels == ("blue", "red") and forest.length == pytest.approx(SHORTEST, rel=1e-5)
    assert out.splitlines()[:4] == [
        "4 points in 2 colours",
        f"length       {forest.length:.7g}",
        f"lower bound  {forest.lower_bound:.7g}",
        f"ratio        {forest.ratio:.4f}",
    ]


def test_json_summary_of_standard_input(run, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(PAIRS + "NA,1,red\n5,5,-1\n"))
    code, out, err = run("solve - --json --ignore -1")
    summary = json.loads(out)
    assert (code, summary["points"], summary["colors"], summary["outputs"]) == (0, 4, 2, [])
    assert summary["length"] == pytest.approx(SHORTEST, rel=1e-5)
    assert summary["warnings"] == ["standard input: skipped line 6, without coordinates"]
    assert "cesf: warning: standard input: skipped line 6" in err


@pytest.mark.parametrize("method", METHODS)
def test_every_method(run, method):
    assert run(f"solve pairs.csv --method {method} -o out.json -q")[:2] == (0, "")
    forest = cesf.load("out.json")
    assert forest.method == method
    assert_valid(forest.nodes, forest.segments, [(-1, 0), (1, 0), (0, -1), (0, 1)], [1, 1, 0, 0])


def test_a_time_limit_of_zero_is_taken_as_solve_takes_it():
    assert make_parser().parse_args(["solve", "a.csv", "--time-limit", "0"]).time_limit == 0


def test_solver_flags_reach_solve_and_others_keep_its_defaults(run, monkeypatch):
    calls = []
    monkeypatch.setattr(cesf, "solve", lambda *_, progress, **options: calls.append(options) or crossing_pairs())
    run("solve pairs.csv")
    run("solve pairs.csv --time-limit 2 --effort 0 --seed 7 --threads 1 --no-polish --anchored")
    assert calls == [{}, {"time_limit": 2, "effort": 0, "seed": 7, "threads": 1, "polish": False, "anchored": True}]


def test_the_exit_code_says_whether_eps_was_proven(run):
    code, out, _ = run("solve pairs.csv --eps 0.6")
    assert code == 0 and "(proven within 1 + 0.6)" in out
    code, out, err = run("solve pairs.csv --eps 1e-15 --effort 0 -o out.json")
    assert code == 3 and "not proven" in out and "warning" in err and not cesf.load("out.json").certified


def test_colours_at_one_place_are_moved_apart_or_refused(run, tmp_path):
    (tmp_path / "twice.csv").write_text(PAIRS + "1,0,blue\n")
    code, _, err = run("solve twice.csv")
    assert code == 0 and "warning" in err
    assert run("solve twice.csv --coincident error")[0] == 2


def test_plot_applies_each_flag_to_the_outputs_that_take_it(run, tmp_path):
    assert run("plot forest.json --style map --radius 0.3 -o map.png -o map.geojson -o trees.csv")[0] == 0
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert [feature["geometry"]["type"] for feature in features] == ["Polygon"] * 3
    assert len((tmp_path / "trees.csv").read_text().splitlines()) == 4


def test_drawing_flags_reach_the_picture_and_the_page(run, tmp_path):
    flags = "--palette red=#00ff00,blue=black --title Woods --alpha 1 --size 4x3 --dpi 50"
    assert run(f"plot forest.json {flags} -o a.png -o a.html -o a.csv")[0] == 0
    pixels = imread("a.png")
    page = (tmp_path / "a.html").read_text()
    assert pixels.shape[:2] == (150, 200) and (pixels == (0, 1, 0, 1)).all(axis=2).any()
    assert "<title>Woods" in page and '"#00ff00"' in page
    assert run("plot forest.json -o b.html")[0] == 0 and '"#00ff00"' not in (tmp_path / "b.html").read_text()


@pytest.mark.parametrize(
    ("text", "value"),
    [("tab20", "tab20"), ("red, #00f", ["red", "#00f"]), ("a, b=red,k=2=tan", {"a, b": "red", "k=2": "tan"})],
)
def test_palettes(text, value):
    assert make_parser().parse_args(["solve", "a.csv", "--palette", text]).palette == value


def test_noise_strays_and_hover_stay_with_their_rows(run, tmp_path):
    rows = ["0,0,-1,p", ",1,1,lost", "0,0,7,left", "1,1,,q", "0,1,1,r", "0,2,1,s", "50,0,1,t", "3,3,2,u"]
    (tmp_path / "a.csv").write_text("\n".join(["x,y,cluster,name", *rows]))
    code, out, _ = run("solve a.csv --noise -1 --noise NA --ignore 7 --strays 25% --hover name -o a.json -o a.html")
    forest = cesf.load("a.json")
    assert code == 0 and out.startswith("6 points in 2 colours; unjoined: 2 as noise, 1 as strays")
    assert forest.nodes["color"][:6].tolist() == [-1, -1, 0, 0, 0, 1] and forest.joined.tolist() == [0, 0, 1, 1, 0, 1]
    assert '["p","q","r","s","t","u"]' in (tmp_path / "a.html").read_text()
    assert json.loads(run("verify a.json --json")[1]).items() >= {"valid": True, "noise": 2, "strays": 1}.items()
    assert "no line has the label 'none_such'" in run("solve a.csv --noise none_such")[2]


def test_the_crs_of_the_flag_or_the_file_puts_geojson_in_degrees(run, tmp_path):
    (tmp_path / "a.csv").write_text(f"WKT\nSRID=3857;POINT({6378137 * math.pi / 4} 0)\n")
    for flag, longitude in (("", 45), ("--crs EPSG:3832", -165)):
        assert run(f"solve a.csv {flag} -o a.geojson")[0] == 0
        [feature] = json.loads((tmp_path / "a.geojson").read_text())["features"]
        assert feature["geometry"]["coordinates"] == pytest.approx([longitude, 0])


def test_verify(run, tmp_path):
    code, out, _ = run("verify forest.json")
    assert code == 0 and out.startswith("valid: 5 points in 3 colours")
    (tmp_path / "bad.json").write_text((tmp_path / "forest.json").read_text().replace("1.125", "0.5"))
    assert run("verify bad.json")[:2] == (1, "invalid:\n  node 5 lies on segment 0, which does not end at it\n")
    assert json.loads(run("verify bad.json --json")[1])["valid"] is False
    assert run("plot bad.json -o bad.png")[0] == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("solve missing.csv", "missing.csv: No such file"),
        ("solve .", "Is a directory"),
        ("solve pairs.csv --color kind", "which are 'x', 'y', 'color'"),
        ("solve pairs.csv --eps 0", "--eps: '0' is not a number above 0"),
        ("solve pairs.csv --time-limit nan", "'nan' is not a number"),
        ("solve pairs.csv --threads 1.5", "not a whole number"),
        ("solve pairs.csv --method best", "invalid choice"),
        ("solve pairs.csv -o out.bmp", "end it in one of"),
        ("solve pairs.csv -o missing/out.png", "missing/out.png: No such folder"),
        ("solve pairs.csv -o out.png/", "Is a directory"),
        ("solve pairs.csv -o ./pairs.csv", "is the input"),
        ("solve pairs.csv -o link.csv", "is the input"),
        ("solve pairs.csv -o out.png --radius 1", "only to the style 'map'"),
        ("solve pairs.csv -o out.html --palette nice", "not the name of a matplotlib colormap"),
        ("solve pairs.csv -o out.png --size 800x600", "size is in inches"),
        ("solve pairs.csv -o out.png --size 8", "such as 8x6"),
        ("solve pairs.csv --strays 5", "not a share"),
        ("solve pairs.csv -o out.html --hover name", "--hover 'name' is not one of its columns"),
        ("solve pairs.csv -o out.geojson --crs mars", "not a known CRS"),
        ("solve forest.json", "cesf plot"),
        ("plot forest.json", "-o/--output"),
        ("plot pairs.csv -o out.png", "not a saved forest"),
        ("verify pairs.csv", "not a saved forest"),
    ],
)
def test_a_mistake_is_named_before_any_solve(run, monkeypatch, tmp_path, line, message):
    os.link("pairs.csv", "link.csv")
    monkeypatch.setattr(cesf, "solve", lambda *_, **__: pytest.fail("solved in spite of the mistake"))
    code, out, err = run(line)
    assert (code, out) == (2, "") and err.startswith("cesf: error: ") and message in err
    assert sorted(os.listdir()) == ["forest.json", "link.csv", "pairs.csv"]
    assert (tmp_path / "pairs.csv").read_text() == PAIRS


def test_redirected_input_is_not_overwritten(run, monkeypatch):
    with open("pairs.csv") as file:
        monkeypatch.setattr("sys.stdin", file)
        code, out, _ = run("solve - -o pairs.csv --json")
    assert code == 2 and "is the input" in json.loads(out)["error"]
