"""Compiling in several processes."""

import os

import pytest

from tests.processes import words_of

EAGER = "from cesf_nb.jit import parallel_build; parallel_build._BYTECODE_PER_PROCESS = 1\n"
# The parent waits until its helper has done all the work.
IDLE = f"""{EAGER}
import time
build = parallel_build._build_unclaimed
def late(jobs, **options):
    deadline = time.monotonic() + 100
    while parallel_build.unbuilt_jobs(kernel for kernel, _ in jobs) and time.monotonic() < deadline:
        time.sleep(0.05)
    return build(jobs, **options)
parallel_build._build_unclaimed = late
"""


def test_a_helper_compiles_for_a_script_without_a_guard_and_does_not_run_it_again(project):
    assert project.run(IDLE + "open('runs', 'a').write('once')") == "210"
    assert (project.folder / "runs").read_text() == "once"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the script has no guard, so its worker must be forked")
def test_a_daemon_worker_has_helpers_too(project):
    in_a_daemon = """
        import multiprocessing
        worker = multiprocessing.get_context("fork").Process(target=report, daemon=True)
        worker.start()
        worker.join()
    """
    assert project.run(IDLE, in_a_daemon) == "210"


@pytest.mark.parametrize(
    "fault", ["parallel_build._HELPER_SCRIPT = 'raise SystemExit'", "import sys; sys.executable = '/no/python'"]
)
def test_the_parent_does_the_work_of_a_helper_that_fails(project, fault):
    assert project.run(EAGER + fault) == "210 total hundreds"


def test_a_claim_that_is_never_given_up_is_not_waited_for_without_end(project):
    holding = """
        import sys, whole
        from cesf_nb.jit import kernel_cache
        with kernel_cache.claim(whole.total.cache_key(())) as granted:
            print(granted, flush=True)
            sys.stdin.read()
    """
    with project.start(holding, "", stdin=-1) as holder:
        assert holder.stdout.readline() == "True\n"
        assert project.run(holding.replace("sys.stdin.read()", "pass"), "") == "False"
        impatient = "from cesf_nb.jit import parallel_build; parallel_build._MAX_WAIT_SECONDS = 0.2"
        assert project.run(impatient) == "210 total hundreds"


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_is_told_once_what_the_wait_is_and_a_pipe_is_not(project):
    twice = "import parts; parts.hundreds(1); report()"
    screen, terminal = os.openpty()
    words_of(project.start(EAGER, twice, stderr=terminal))
    assert os.read(screen, 4096).count(b"compiling") == 1
    os.close(screen)
    os.close(terminal)

    project.edit("STEP = 1", "STEP = 2")
    assert project.start(EAGER).communicate()[1] == ""
