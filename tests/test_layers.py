"""Imports between the package's folders and top-level modules point one way, those inside functions included."""

import ast

from tests.processes import ROOT

ORDER = """
    jit extras argument_types checks geometry messages terrain forest_data validity maps drawing
    crs alignment jitted_results files forest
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
