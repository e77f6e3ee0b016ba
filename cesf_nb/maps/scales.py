"""The old home of `check_distance`."""

from cesf_nb.checks import check_distance

__all__ = ["check_distance"]
