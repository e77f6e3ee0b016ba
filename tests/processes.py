"""Scripts in processes of their own, outside the checkout."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import cesf_nb

ROOT = Path(cesf_nb.__file__).parents[1]


def start(folder, script, *, variables=None, **options):
    """Run a script from a file in `folder`. Its output is piped, unless `options` say otherwise."""
    path = Path(folder) / f"script_{os.urandom(4).hex()}.py"
    path.write_text(textwrap.dedent(script))
    variables = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"} | (variables or {})
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([sys.executable, path], cwd=folder, env=variables, text=True, **options)


def words_of(process):
    printed, errors = process.communicate()
    assert process.returncode == 0, errors
    return printed.split()


def run(folder, script, **variables):
    """The words that a script prints."""
    return words_of(start(folder, script, variables=variables))
