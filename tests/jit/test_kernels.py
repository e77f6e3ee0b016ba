import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
from numba import config, njit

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


def test_the_solver_runs_with_the_jit_off():
    script = "import cesf_nb; print(cesf_nb.solve([(-1, 0), (1, 0), (0, -1), (0, 1)], 'aabb', effort=0.01).length)"
    variables = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-W", "error", "-c", script], env=variables)
    assert float(printed) == pytest.approx(2 + 8**0.5)
