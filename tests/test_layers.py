"""Imports between the package's folders and top-level modules point one way, those inside functions included."""

import ast
import collections
import graphlib

from tests.processes import ROOT

ORDER = """
    jit extras argument_types checks geometry messages terrain forest_data validity maps drawing
    crs alignment jitted_results files graphs forest map
    layout monitor bounds search paper control inputs api solvers testing command __main__
""".split()  # noqa: SIM905


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_part_imports_a_later_one():
    package = ROOT / "cesf_nb"
    for path in set(package.rglob("*.py")) - {package / "__init__.py"}:
        own = path.relative_to(package).parts[0].removesuffix(".py")
        used = {name.split(".")[1] for name in imported_by(path) if name.startswith("cesf_nb.")} - {"__version__"}
        assert used <= set(ORDER[: ORDER.index(own) + 1]), path


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def test_no_files_import_each_other_in_a_circle():
    paths = {module_name(path): path for path in (ROOT / "cesf_nb").rglob("*.py")}
    del paths["cesf_nb"]  # it imports the public names on first use, and holds the version

    def modules_used_by(path):
        names = (name if name in paths else name.rpartition(".")[0] for name in imported_by(path))
        return {name for name in names if name in paths}

    graph = {name: modules_used_by(path) for name, path in paths.items()}
    assert "cesf_nb.search.tuning" in graph["cesf_nb.search.phases"]
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, which lists the circle


def test_no_two_files_have_one_name():
    names = collections.Counter(path.name for path in (ROOT / "cesf_nb").rglob("[!_]*.py"))
    assert [name for name, count in names.items() if count > 1] == []
