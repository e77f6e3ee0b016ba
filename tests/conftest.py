import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_as_in_a_terminal():
    """A job in the background inherits a SIGINT that is ignored, and would hand that on to its own children."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
