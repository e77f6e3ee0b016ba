import ast
import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
from numba import config, njit

from cesf_nb.jit import borrow
from tests.processes import ROOT


class Pair(NamedTuple):
    source: np.ndarray
    target: np.ndarray


@njit
def copy(arrays, count):
    pair = borrow(arrays)
    for i in range(count):
        pair.target[i] = pair.source[i]


@pytest.mark.checked
def test_borrowed_arrays_are_written_through_and_checked_on_request():
    pair = Pair(np.arange(5.0), np.zeros(5))
    copy(pair, 5)
    assert pair.target.tolist() == [0, 1, 2, 3, 4]
    if config.BOUNDSCHECK:
        with pytest.raises(IndexError):
            copy(pair, 6)


def test_the_solver_runs_with_the_jit_off():
    script = "import cesf_nb; print(cesf_nb.solve([(-1, 0), (1, 0), (0, -1), (0, 1)], 'aabb', effort=0.01).length)"
    variables = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    filters = ["-Werror"]
    if os.environ.get("CESF_PLAIN_JIT"):
        filters.append("-Wignore:cesf_nb does not know this numba")
    printed = subprocess.check_output([sys.executable, *filters, "-c", script], env=variables)
    assert float(printed) == pytest.approx(2 + 8**0.5)


def test_no_jitted_error_names_a_variable_that_is_assigned_twice():
    """numba 0.61 would put the value of the first assignment into the message."""
    raises = 0
    for path in (ROOT / "cesf_nb").rglob("*.py"):
        functions = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.FunctionDef)]
        for function in functions:
            nodes = list(ast.walk(function))
            stored = [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
            for call in nodes:
                if isinstance(call, ast.Call) and ast.unparse(call.func) == "InputError":
                    raises += 1
                    assert all(stored.count(ast.unparse(value)) <= 1 for value in call.args[1:]), (path, call.lineno)
    assert raises > 5
