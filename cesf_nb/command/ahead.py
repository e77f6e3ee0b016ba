"""On a first run, a second process compiles what the solve needs last, while the first compiles the search.

numba compiles one function at a time in a process. The two meet only in its cache, so if the second fails or falls
behind, the first compiles those kernels itself.
"""

import contextlib
import io
import os
import subprocess
import sys
from collections.abc import Callable, Iterator

import numba
import numpy as np

from cesf_nb.bounds.trees import separate_trees
from cesf_nb.command.compiling import is_cached
from cesf_nb.forest import Forest
from cesf_nb.geometry.records import NODE
from cesf_nb.mesh.embed import embed
from cesf_nb.mesh.layout import empty_layout


@contextlib.contextmanager
def helper(threads: int | None) -> Iterator[Callable[[], None]]:
    """A function that starts the second process, if there is a core for it. The process ends with the block."""
    with contextlib.ExitStack() as stack:

        def start() -> None:
            if is_cached() and min(threads or 2, numba.config.NUMBA_DEFAULT_NUM_THREADS) > 1:
                with contextlib.suppress(OSError):
                    stack.callback(stack.enter_context(_spawn()).kill)

        yield start


def _spawn() -> subprocess.Popen[bytes]:
    same_imports = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command, nowhere = [sys.executable, "-P", "-m", "cesf_nb.command.ahead"], subprocess.DEVNULL
    return subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, env=same_imports)


def compile_late_kernels() -> None:
    """Those for Steiner trees, coordinates and pictures, in the order in which a solve reaches them."""
    from cesf_nb.drawing.plot import render

    terminals = np.array([(0, 0, 0), (1, 0, 0), (0.5, 0.2, 1), (0.5, 1, 1)], NODE)
    nodes, segments = separate_trees(terminals)
    embed.compile((numba.typeof(empty_layout(1, 1, 1)),))  # type: ignore[attr-defined]
    forest = Forest(nodes=nodes, segments=segments, labels=(0, 1), n_terminals=4, length=1.8, lower_bound=0.0)
    render(forest, io.BytesIO(), "png")


if __name__ == "__main__":
    compile_late_kernels()
