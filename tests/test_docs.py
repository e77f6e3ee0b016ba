"""The examples of the README, the docs and the docstrings run, and the docs cover the whole interface.

A page's `python` blocks run in order in one namespace, and so do the `cesf` lines of its `sh` blocks. They start in a
folder that holds points.csv and plots/example.csv. A block below the line `<!-- not run -->` is left out.
"""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest

import cesf_nb as cesf
from cesf_nb.command import main
from tests.processes import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?<!<!-- not run -->\n)^```(python|pycon|sh|bash|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)
POINTS = "x,y,color\n0,0,red\n4,1,red\n2,3,red\n2,1,blue\n5,3,blue\n6,0,blue\n"


def assert_doctest_passes(text, namespace, name):
    test = doctest.DocTestParser().get_doctest(text, namespace, name, name, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed == 0
    namespace.update(test.globs)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "points.csv").write_text(POINTS)
    (tmp_path / "plots").mkdir()
    shutil.copy(ROOT / "plots/example.csv", tmp_path / "plots")
    namespace = {"__name__": "example", "cesf": cesf}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if code.startswith(">>>"):
            assert_doctest_passes(code, namespace, page.name)
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        else:
            for line in re.findall(r"^(?:\$ )?cesf (.*)", code.replace("\\\n", " "), re.MULTILINE):
                assert main(shlex.split(line, comments=True)) == 0, line


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_jitted_examples_run_in_a_fresh_process(page, tmp_path):
    blocks = [code for language, code in BLOCK.findall((ROOT / page).read_text("utf-8")) if language == "python"]
    assert "njit" in blocks[-1]
    run(tmp_path, "\n".join(blocks), MPLBACKEND="agg")


@pytest.mark.parametrize("name", cesf.__all__)
def test_each_public_name_is_in_the_reference_with_its_parameters_and_true_examples(name):
    value, reference = getattr(cesf, name), (ROOT / "docs/api.md").read_text("utf-8")
    function = getattr(value, "py_func", value)
    members = [member for member in vars(value) if not member.startswith("_")] if inspect.isclass(value) else []
    for word in (name, *members, *inspect.signature(function).parameters):
        assert re.search(rf"`[^`\n]*\b{word}\b[^`\n]*`", reference), word
    assert_doctest_passes(inspect.getdoc(function), {name: value, "cesf": cesf}, name)


@pytest.mark.parametrize("command", ["solve", "plot", "verify", "warmup"])
def test_each_flag_is_on_the_page_of_the_command(command, capsys):
    main([command, "--help"])
    flags = set(re.findall(r"--[a-z][a-z-]*", capsys.readouterr().out)) - {"--output", "--colour"}
    assert flags <= set(re.findall(r"--[a-z][a-z-]*", (ROOT / "docs/command.md").read_text("utf-8")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
