"""The former name of the last stage of the jitted solvers."""

from cesf_nb.paper.ptas.recombination import improve_by_recombination as combine_stage

__all__ = ["combine_stage"]
