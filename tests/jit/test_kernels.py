import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from numba import config, njit

import cesf_nb
from cesf_nb.jit import borrow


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


@pytest.fixture
def package(tmp_path):
    """A copy of the package with two more kernels, and a function that runs one of them there."""
    root = tmp_path / "cesf_nb"
    shutil.copytree(Path(cesf_nb.__file__).parent, root, ignore=shutil.ignore_patterns("__pycache__"))
    (root / "callee.py").write_text("from cesf_nb.jit import inner\n@inner\ndef value(): return 1\n")
    (root / "caller.py").write_text(
        "from cesf_nb.callee import value\nfrom cesf_nb.jit import kernel\n@kernel\ndef ask(): return value()\n"
    )

    def run(**variables):
        """The kernel's result and its cache hits."""
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
        script = "from cesf_nb.caller import ask; print(ask(), len(ask.stats.cache_hits))"
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=inherited | variables, text=True).split()

    return root, run


def test_the_cache_notices_an_edit_to_a_callee_and_survives_damage(package):
    root, run = package
    assert [run(), run()] == [["1", "0"], ["1", "1"]]
    (root / "callee.py").write_text((root / "callee.py").read_text().replace("return 1", "return 2"))
    assert run() == ["2", "0"]
    for file in root.glob("__pycache__/*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert run() == ["2", "0"]


def test_kernels_run_where_no_cache_can_be_written(package):
    root, run = package
    (root / "__pycache__").touch()  # a file in the folder's place stops even the superuser
    nowhere = {"HOME": str(root / "__pycache__"), "XDG_CACHE_HOME": str(root / "__pycache__")}
    assert [run(**nowhere), run(**nowhere)] == [["1", "0"], ["1", "0"]]


def test_the_solver_runs_with_the_jit_off():
    script = "import cesf_nb; print(cesf_nb.solve([(-1, 0), (1, 0), (0, -1), (0, 1)], 'aabb', effort=0.01).length)"
    variables = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-W", "error", "-c", script], env=variables)
    assert float(printed) == pytest.approx(2 + 8**0.5)
