"""What a message about graphs, boxes or pictures tells the user to do does work."""

import json
import shutil
import subprocess

import pytest

import cesf_nb as cesf
from cesf_nb.command import main
from cesf_nb.drawing import draw_graph, inline_labels

FILES = {
    "plain.gv": 'graph { a [pos="0,0", kind=p, note=""]; b [pos="90,0", kind=q]; a -- b }',
    "bare.gv": "graph { a [cluster=1]; b [cluster=2]; a -- b }",
    "towns.csv": "x,y,w,h,town,color\n0,0,1,1,Ayr,a\n20,0,1,1,Ely,b\n",
}
POINTS = [(0, 0), (9, 0)]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command, and give its error and its warnings."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def said(line):
        main([*line.split(), "--json"])
        result = json.loads(capsys.readouterr().out)
        return " ".join([result.get("error", ""), *result["warnings"]]).strip()

    return said


@pytest.mark.parametrize(
    ("mistake", "named", "mended"),
    [
        ("plain.gv --graph", "--color", "plain.gv --graph --color kind"),
        ("plain.gv --graph", "--one-color", "plain.gv --graph --one-color"),
        ("plain.gv --graph --color note", "choose another column", "plain.gv --graph --color kind"),
        ("towns.csv --graph", "--names and --boxes", "towns.csv --names town --boxes w,h"),
        ("towns.csv --boxes 3,4", "a size is 3x4", "towns.csv --boxes 3x4"),
        ("towns.csv --boxes names", "--names", "towns.csv --boxes names --names town"),
        ("towns.csv --boxes names", "--graph", "plain.gv --one-color --boxes names --graph"),
        ("towns.csv --boxes w,h --method shell", "method='auto'", "towns.csv --boxes w,h --method auto"),
        ("towns.csv -o towns.csv", "another file", "towns.csv -o trees.csv"),
        ("towns.csv -o a.svg --palette virids", "'viridis'", "towns.csv -o a.svg --palette viridis"),
        ("towns.csv -o a.svg --palette red", "in a list", "towns.csv -o a.svg --palette red,blue"),
    ],
)
def test_flags(run, mistake, named, mended):
    assert named in run(f"solve {mistake}")
    assert not run(f"solve {mended}")


def test_a_file_of_points_is_solved_before_it_is_plotted(run):
    assert "`cesf solve POINTS -o forest.json`" in run("plot towns.csv -o a.csv")
    assert not run("solve towns.csv -o forest.json") and not run("plot forest.json -o a.csv")


@pytest.mark.skipif(not shutil.which("sfdp"), reason="Graphviz is missing")
def test_a_bare_graph_is_laid_out_first(run):
    assert "`sfdp -Tdot`" in run("solve bare.gv")
    subprocess.run(["sfdp", "-Tdot", "bare.gv", "-o", "laid.gv"], check=True)
    assert not run("solve laid.gv")


@pytest.mark.parametrize(
    ("mistake", "named", "mended"),
    [
        ({"boxes": "names"}, "give names=", {"boxes": "names", "names": ["Ayr", "Ely"]}),
        ({"boxes": [(1, 1), (-1, 1)]}, "a size of 0 means no box", {"boxes": [(1, 1), (0, 1)]}),
        ({"strays": 5}, "such as 0.05", {"strays": 0.05}),
    ],
)
def test_keywords(mistake, named, mended):
    with pytest.raises(ValueError, match=named):
        cesf.solve(POINTS, "ab", **mistake)
    assert cesf.verify(cesf.solve(POINTS, "ab", **mended))


@pytest.mark.parametrize("labels", ["auto", "inline"])
def test_a_larger_figure_is_not_advised_where_the_count_of_names_is_the_limit(monkeypatch, tmp_path, labels):
    monkeypatch.setattr(draw_graph, "MAX_CAPTIONS", 1)
    monkeypatch.setattr(inline_labels, "_MAX_LABELS", 1)
    with pytest.warns(UserWarning, match=r"only 1 of 2 \w+: save a page"):
        cesf.solve(POINTS, "ab", names=["Ayr", "Ely"]).save(tmp_path / "a.svg", labels=labels)
