"""Compiled code on disk is used where it fits, and never where it does not."""

import platform
import shutil
from pathlib import Path

import pytest

from cesf_nb.jit import kernel_cache, machine_code
from tests.processes import ROOT, words_of


def copy_package(folder):
    """By `copyfile`, since the default calls CopyFile2 on Windows, which wine lacks."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "cesf_nb", folder / "cesf_nb", ignore=ignored, copy_function=shutil.copyfile)


def test_an_edit_compiles_only_what_holds_the_edited_code(project):
    assert project.run() == "210 total hundreds"
    project.edit("@inner", "# a remark\n@inner")
    assert project.run() == "210"
    project.edit("100 * count", "200 * count")
    assert project.run() == "410 hundreds"
    project.edit("STEP = 1", "STEP = 3")
    assert project.run() == "430 total"
    project.edit("count: int", "count: bool")
    assert project.run() == "230 total hundreds"


def test_damaged_or_swapped_files_are_compiled_again(project):
    project.run()
    first, second = project.cache.glob("*-*")
    second.write_bytes(first.read_bytes())
    first.write_bytes(first.read_bytes()[:-9])
    assert project.run() == "210 total hundreds"


@pytest.mark.parametrize(("fate", "code"), [("raise OSError(28, 'disk full')", 0), ("os._exit(9)", 9)])
def test_a_write_that_ends_halfway_leaves_no_stale_code(project, fate, code):
    project.run()
    project.edit("STEP = 1", "STEP = 2")
    process = project.start(f"""
        import os, pathlib
        write = pathlib.Path.write_bytes
        def halfway(path, data):
            write(path, data[: len(data) // 2])
            {fate}
        pathlib.Path.write_bytes = halfway
    """)
    assert (process.communicate()[0].split(), process.returncode) == ([] if code else ["220", "total"], code)
    assert project.run() == "220 total"


def test_two_processes_fill_one_cache_and_compile_nothing_twice(project):
    together = """
        import glob, os, time, whole
        open(f"ready-{os.getpid()}", "w").close()
        while len(glob.glob("ready-*")) < 2:
            time.sleep(0.01)
    """
    first, second = map(words_of, [project.start(together), project.start(together)])
    assert sorted(first + second) == ["210", "210", "hundreds", "total"]
    assert project.run() == "210"


def test_code_in_the_package_moves_with_it_and_is_loaded_only_where_it_fits(project):
    project.run()
    elsewhere = project.folder / "elsewhere"
    copy_package(elsewhere)
    shutil.move(project.cache, elsewhere / "cesf_nb" / "jit" / "compiled")
    for name in ("parts.py", "whole.py"):
        shutil.move(project.folder / name, elsewhere)
    project.variables["PYTHONPATH"] = str(elsewhere)
    assert project.run() == "210"
    # Not the host's own name, which is "generic" too where the processor is newer than LLVM.
    baseline_processor = "cortex-a53" if platform.machine().lower() in ("aarch64", "arm64") else "x86-64"
    for stranger in (
        "import numba; numba.__version__ = '0.99.0'",
        "import sys; sys.implementation.cache_tag = 'cpython-399'",
        f"import os; os.environ['NUMBA_CPU_NAME'] = '{baseline_processor}'",
    ):
        assert project.run(stranger) == "210 total hundreds"


def test_kernels_run_where_no_cache_can_be_written(project):
    copy_package(project.folder)
    blocked = project.folder / "cesf_nb" / "__pycache__"
    blocked.touch()  # a file in the folder's place stops even the superuser
    project.variables |= dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR"), str(blocked))
    assert [project.run(), project.run()] == ["210 total hundreds"] * 2


def test_a_lazy_kernel_is_compiled_only_when_a_call_reaches_it(project):
    project.edit("@kernel", "from cesf_nb.jit import lazy\n@lazy\n@kernel")
    project.edit(
        "return 100 * count", "return 100 * count\n@kernel\ndef maybe(n: int) -> int: return n and hundreds(n)"
    )
    calls = "import parts; print(*((parts.maybe(n), len(parts.hundreds.stats.cache_misses)) for n in (0, 3)))"
    assert project.run(after=calls) == "(0, 0) (300, 1)"
    assert project.run(after=calls) == "(0, 0) (300, 0)"


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """Two candidates for the cache, in this process."""
    candidates = [tmp_path / "first", tmp_path / "second"]
    monkeypatch.setattr(kernel_cache, "_candidate_folders", lambda: iter(candidates))
    monkeypatch.setattr(kernel_cache, "writable_folder", kernel_cache.writable_folder.__wrapped__)
    return candidates


def refuse_paths(monkeypatch, is_refused, error):
    """Make `Path.open` fail as Windows does. Returns the list of paths that were refused."""
    usual = Path.open
    refused = []

    def checked_open(path, *args, **kwargs):
        if is_refused(path):
            refused.append(path)
            raise error
        return usual(path, *args, **kwargs)

    monkeypatch.setattr(Path, "open", checked_open)
    return refused


def test_a_long_name_is_kept_where_paths_have_only_40_characters_to_spare(folders, monkeypatch):
    refuse_paths(monkeypatch, lambda path: len(str(path)) > len(str(folders[0])) + 40, FileNotFoundError())
    name = "package.module." + "kernel" * 30 + "-stamp"
    kernel_cache.write(name, b"code")
    assert kernel_cache.writable_folder() == folders[0] and kernel_cache.read(name) == b"code"


def test_a_folder_that_takes_only_short_names_is_passed_over(folders, monkeypatch):
    refuse_paths(monkeypatch, lambda path: path.parent == folders[0] and len(path.name) > 30, FileNotFoundError())
    assert kernel_cache.writable_folder() == folders[1]


def test_a_folder_that_refuses_files_is_tried_once(folders, monkeypatch):
    refused = refuse_paths(monkeypatch, lambda path: path.parent == folders[0], PermissionError())
    assert kernel_cache.writable_folder() == folders[1] and len(refused) == 1
    assert not any(folders[1].iterdir())


def test_old_versions_of_a_kernel_are_deleted_and_other_kernels_are_not(folders):
    kernel_cache.write("other-0", b"kept")
    for version in range(9):
        kernel_cache.write(f"kernel-{version}", b"code")
    assert len(list(folders[0].iterdir())) == 5 and kernel_cache.read("other-0") == b"kept"


def test_code_fits_every_release_of_macos_but_no_other_system_or_processor(monkeypatch):
    def platform_of(triple):
        monkeypatch.setattr(machine_code.binding, "get_process_triple", lambda: triple)
        return machine_code.platform_key.__wrapped__()

    assert platform_of("arm64-apple-darwin23.6.0") == platform_of("arm64-apple-darwin24.1.0")
    others = "arm64-apple-darwin23.6.0", "x86_64-apple-darwin23.6.0", "x86_64-pc-windows-msvc", "x86_64-pc-linux-gnu"
    assert len(set(map(platform_of, others))) == 4
