"""What only a process of its own shows: imports, the terminal, signals and compilation."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import cesf_nb as cesf
from cesf_nb.command import compilation, main
from cesf_nb.command.compilation import report_compilation
from cesf_nb.command.console import Console

ROOT = Path(cesf.__file__).parents[1]


@pytest.mark.parametrize("line", ["--help", "solve --help", "plot -h", "verify -h", "warmup -h"])
def test_help_has_examples_and_loads_nothing_heavy(line):
    command = [sys.executable, "-X", "importtime", "-m", "cesf_nb", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    assert "example" in done.stdout and "argparse" in done.stderr
    assert not any(library in done.stderr for library in ("numba", "numpy", "matplotlib"))


def test_compilation_is_announced_once(capsys):
    double = numba.njit(lambda value: 2 * value)
    for expected in (1, 0):
        with report_compilation(Console(quiet=False, as_json=False)):
            double(1), double(1.0)
        assert capsys.readouterr().err.count("compiling") == expected


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_forest(tmp_path):
    points = np.random.default_rng(0).random((300, 2))
    np.savez(tmp_path / "points.npz", points, np.arange(300) % 3)
    screen, terminal = os.openpty()
    line = ["solve", tmp_path / "points.npz", "--time-limit", "120", "-o", tmp_path / "best.json"]
    with subprocess.Popen(
        [sys.executable, "-m", "cesf_nb", *line],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        cwd=ROOT,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Ctrl-C keeps it" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
    os.close(screen)
    forest = cesf.load(tmp_path / "best.json")
    assert process.returncode == 130 and forest.interrupted and forest.n_terminals == 300


def test_after_warmup_a_new_process_compiles_nothing(tmp_path):
    assert main(["warmup", "--quiet"]) == 0
    np.savez(tmp_path / "points.npz", np.random.default_rng(1).random((40, 2)), np.arange(40) % 3)
    line = ["solve", tmp_path / "points.npz", "--eps", "0.001", "--style", "map", "-o", tmp_path / "map.png"]
    done = subprocess.run([sys.executable, "-m", "cesf_nb", *line], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 3 and "compiling" not in done.stderr


def test_messages_can_be_sent_to_the_null_device(tmp_path):
    """On Windows it passes for a terminal."""
    (tmp_path / "points.csv").write_text("x,y\n0,0\n3,4\n")
    command = [sys.executable, "-m", "cesf_nb", "solve", tmp_path / "points.csv"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, cwd=ROOT)
    assert done.returncode == 0 and "length       5\n" in done.stdout


def test_a_terminal_without_a_size_shows_the_status(monkeypatch):
    with open(os.devnull, "w") as nowhere:
        monkeypatch.setattr(nowhere, "isatty", lambda: True)
        monkeypatch.setattr(nowhere, "write", (written := []).append)
        monkeypatch.setattr("sys.stderr", nowhere)
        Console(quiet=False, as_json=False).status("reading")
    assert "reading" in "".join(written)


def test_warmup_fails_where_nothing_can_be_kept(monkeypatch, capsys):
    monkeypatch.setattr(compilation, "is_cached", lambda: False)
    assert main(["warmup"]) == 2 and "NUMBA_CACHE_DIR" in capsys.readouterr().err
