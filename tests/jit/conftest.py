import os
import textwrap

import pytest

from tests import processes

PARTS = """
    from cesf_nb.jit import inner, kernel

    STEP = 1

    @inner
    def tens():
        return 10 * STEP

    @kernel
    def hundreds(count: int) -> int:
        return 100 * count
"""
WHOLE = """
    from cesf_nb.jit import kernel
    from parts import hundreds, tens

    @kernel
    def total() -> int:
        return hundreds(2) + tens()

    def report():
        print(total(), *(kernel.__name__ for kernel in (total, hundreds) if kernel.stats.cache_misses))
"""


class Project:
    """Two modules of kernels, with a cache of their own."""

    def __init__(self, folder):
        self.folder = folder
        self.cache = folder / "cache" / "cesf_nb"
        self.variables = {"NUMBA_CACHE_DIR": str(folder / "cache"), "NUMBA_NUM_THREADS": "2"}
        self.variables["PYTHONPATH"] = f"{folder}{os.pathsep}{processes.ROOT}"
        (folder / "parts.py").write_text(textwrap.dedent(PARTS))
        (folder / "whole.py").write_text(textwrap.dedent(WHOLE))

    def edit(self, old, new):
        source = (self.folder / "parts.py").read_text()
        assert old in source
        (self.folder / "parts.py").write_text(source.replace(old, new))

    def start(self, before="", after="report()", variables=None, **options):
        script = "\n".join([textwrap.dedent(before), "from whole import report", textwrap.dedent(after)])
        return processes.start(self.folder, script, variables=self.variables | (variables or {}), **options)

    def run(self, before="", after="report()", **variables):
        """The result, and the kernels that this process compiled."""
        return " ".join(processes.words_of(self.start(before, after, variables)))


@pytest.fixture
def project(tmp_path):
    if os.environ.get("CESF_PLAIN_JIT"):
        pytest.skip("plain njit has numba's own cache")
    return Project(tmp_path)
