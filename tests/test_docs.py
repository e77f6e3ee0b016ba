"""The examples of the README, the docs and the docstrings run, and the docstrings cover the whole interface.

A page's `python` blocks run in order in one namespace, and so do the `cesf` lines of its `sh` blocks. They start in a
folder that holds points.csv and plots/example.csv. A block below the line `<!-- not run -->` is left out.
"""

import dataclasses
import doctest
import inspect
import pydoc
import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import cesf_nb as cesf
from cesf_nb import testing
from cesf_nb.command import main
from docs.write_reference import (
    CHAPTERS,
    REFERENCE,
    parameters_of,
    parse_items,
    public_members,
    render_reference,
    split_sections,
)
from tests.processes import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?<!<!-- not run -->\n)^```(python|pycon|sh|bash|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")
POINTS = "x,y,color\n0,0,red\n4,1,red\n2,3,red\n2,1,blue\n5,3,blue\n6,0,blue\n"
PAGES_WITH_EXAMPLES = [page for page in PAGES if page.name != REFERENCE.name and BLOCK.search(page.read_text("utf-8"))]


def documented_objects():
    """Every function, class, method and property of the reference, by name."""
    objects = {value.__name__: value for values in CHAPTERS.values() for value in values}
    for cls in list(filter(inspect.isclass, objects.values())):
        for name, member in public_members(cls).items():
            objects[f"{cls.__name__}.{name}"] = member
    return objects


DOCUMENTED = documented_objects()
CLASSES = [name for name, value in DOCUMENTED.items() if inspect.isclass(value)]
FUNCTIONS = [name for name, value in DOCUMENTED.items() if callable(value) and name not in CLASSES]


@pytest.fixture
def example_folder(tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "points.csv").write_text(POINTS)
    (tmp_path / "plots").mkdir()
    shutil.copy(ROOT / "plots/example.csv", tmp_path / "plots")
    yield
    plt.close("all")


def assert_doctest_passes(text, namespace, name):
    test = doctest.DocTestParser().get_doctest(text, namespace, name, name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    assert runner.run(test, clear_globs=False).failed == 0
    namespace.update(test.globs)


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def described_names(value, section):
    items = parse_items(split_sections(value).get(section, ""))
    return [name.lstrip("*") for item in items if item.description for name in item.names]


@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples_run(page, example_folder):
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
def test_jitted_examples_run_in_a_fresh_process(page, tmp_path, example_folder):
    blocks = [code for language, code in BLOCK.findall((ROOT / page).read_text("utf-8")) if language == "python"]
    assert "njit" in blocks[-1]
    run(tmp_path, "\n".join(blocks), MPLBACKEND="agg")


def test_the_reference_is_up_to_date():
    assert REFERENCE.read_text("utf-8") == render_reference(), "docs/api.md is stale: run `make docs`"


def test_each_public_name_is_in_the_reference():
    assert {*cesf.__all__, *testing.__all__} <= DOCUMENTED.keys()


@pytest.mark.parametrize("name", DOCUMENTED)
def test_each_docstring_has_a_summary_and_true_examples(name, example_folder):
    sections = split_sections(DOCUMENTED[name])
    assert sections[""]
    assert sections.keys() <= {"", "Parameters", "Attributes", "Returns", "Raises", "Warns", "Examples"}
    assert_doctest_passes(inspect.getdoc(DOCUMENTED[name]), {"cesf": cesf}, name)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_and_result_is_described(name):
    function = DOCUMENTED[name]
    assert described_names(function, "Parameters") == [parameter.name for parameter in parameters_of(function)]

    returns_nothing = inspect.signature(function).return_annotation in (None, "None")
    assert returns_nothing or "Returns" in split_sections(function)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_stated_default_is_true(name):
    function = DOCUMENTED[name]
    defaults = {parameter.name: parameter.default for parameter in parameters_of(function)}
    for item in parse_items(split_sections(function).get("Parameters", "")):
        _, _, stated = item.type.partition(", default ")
        if stated:
            assert stated.replace('"', "'") == repr(defaults[item.names[0]])


@pytest.mark.parametrize("name", CLASSES)
def test_each_attribute_is_described(name):
    cls = DOCUMENTED[name]
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else cls._fields
    public_fields = [field for field in fields if not field.startswith("_")]
    assert described_names(cls, "Attributes") == public_fields
    assert list(inspect.signature(cls).parameters) == public_fields


def test_help_explains_the_arguments_of_a_jitted_solver():
    shown = pydoc.plain(pydoc.render_doc(cesf.solve_2cesf))
    assert "arrays : numpy.ndarray" in shown
    assert "eps : float" in shown


@pytest.mark.parametrize("command", ["map", "solve", "plot", "verify", "warmup"])
def test_each_flag_is_on_the_page_of_the_command(command, capsys):
    main([command, "--help"])
    flags = set(re.findall(r"--[a-z][a-z-]*", capsys.readouterr().out)) - {"--output", "--colour"}
    assert flags <= set(re.findall(r"--[a-z][a-z-]*", (ROOT / "docs/command.md").read_text("utf-8")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in LINK.findall(page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            assert anchor in anchors_in(target), f"{file}#{anchor}"
