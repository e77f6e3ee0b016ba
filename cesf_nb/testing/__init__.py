"""Helpers for your own tests: generated input, and a check of a forest against its input. See docs/testing.md."""

from cesf_nb.testing.assertions import assert_valid
from cesf_nb.testing.strategies import instances

__all__ = ["assert_valid", "instances"]
