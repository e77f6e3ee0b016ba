import signal
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

from cesf_nb.control.controller import Controller

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_as_in_a_terminal():
    """A job in the background inherits a SIGINT that is ignored, and would hand that on to its own children."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def failing_fallbacks():
    """A fallback gives the user a valid forest, but here it is a bug, unless the test is marked `falls_back`."""
    real, allowed = Controller.report_fallback, []

    def report_fallback(monitor, cause):
        assert allowed, cause
        real(monitor, cause)

    with mock.patch.object(Controller, "report_fallback", report_fallback):
        yield allowed


@pytest.fixture(autouse=True)
def allow_marked_fallbacks(request, failing_fallbacks):
    failing_fallbacks[:] = request.node.iter_markers("falls_back")
