"""The former names of the drivers."""

from cesf_nb.paper.anchoring import anchor_forest as anchor
from cesf_nb.paper.curve import solve_by_curve as by_curve
from cesf_nb.paper.halves import solve_by_halves as by_halves
from cesf_nb.paper.shell import solve_by_shells as by_shells

__all__ = ["anchor", "by_curve", "by_halves", "by_shells"]
