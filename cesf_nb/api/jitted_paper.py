"""The paper's algorithms as solvers for jitted code."""

from cesf_nb.api.jitted import checked, checked_effort, solver_arguments
from cesf_nb.api.results import ReportedResult, Result, conclude, reported
from cesf_nb.control.options import MOST_PASSES, MOST_PORTALS
from cesf_nb.geometry.records import Nodes
from cesf_nb.jit import entry, widen
from cesf_nb.paper.constructions import anchor, by_curve, by_halves, by_shells
from cesf_nb.paper.ptas.runs import NO_LIMIT, new_log
from cesf_nb.paper.ptas.scheme import by_scheme, default_budget
from cesf_nb.search.auto import solve_auto


@solver_arguments
@entry
def solve_shell(arrays: Nodes, eps: float, polish: bool = True) -> Result:
    """Each colour's own Steiner tree, rerouted along shells round the shorter ones: at most k times their sum.

    `arrays`, `eps` and the result are as for `solve_kcesf`, but nothing is searched: `eps` only decides `certified`.
    Without `polish`, the shells keep to the trees instead of being pulled taut.
    """
    rows, problem = checked(arrays, float(eps), len(arrays))
    return conclude(rows, problem, by_shells(problem.terminals, float(eps), bool(polish), None), float(eps))


@solver_arguments
@entry
def solve_halves(arrays: Nodes, eps: float, polish: bool = True, effort: float = 1.0, seed: int = 0) -> Result:
    """For even k, nested shells round a two-colour forest from `solve_2cesf`: at most k - 1 times that forest."""
    rows, problem = checked(arrays, float(eps), len(arrays))
    answer = by_halves(problem.terminals, float(eps), bool(polish), checked_effort(effort), seed, None)
    return conclude(rows, problem, answer, float(eps))


@solver_arguments
@entry
def solve_curve(arrays: Nodes, eps: float, polish: bool = True, seed: int = 0) -> Result:
    """One path for each colour, wrapped round a random low-stretch curve, and no longer than its stretch of that."""
    rows, problem = checked(arrays, float(eps), len(arrays))
    return conclude(rows, problem, by_curve(problem.terminals, float(eps), bool(polish), seed, None), float(eps))


@solver_arguments
@entry
def solve_anchored(arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0) -> Result:
    """`solve_kcesf`, with trees that bend and branch only at input points."""
    rows, problem = checked(arrays, float(eps), len(arrays))
    free = solve_auto(problem.terminals, float(eps), checked_effort(effort), seed, None)
    return conclude(rows, problem, anchor(problem.terminals, free), float(eps))


@solver_arguments
@entry
def solve_ptas(
    arrays: Nodes,
    eps: float,
    portals: int = 0,
    passes: int = 0,
    state_budget: int = 0,
    polish: bool = True,
    seed: int = 0,
) -> ReportedResult:
    """`solve(method="ptas")` for jitted code, on the terminals from `make_terminals` in up to three colours.

    Where `portals`, `passes` or `state_budget` is 0, it follows from eps and the input. The result is like that of
    `solve_2cesf`. Its `report` gives the resolution used, the states visited and whether the table was exhaustive.
    """
    if not (0 <= portals <= MOST_PORTALS and portals % 1 == 0 and int(portals) & (int(portals) - 1) == 0):
        raise ValueError("portals must be 0, or a power of two up to 1024")
    if not (0 <= passes <= MOST_PASSES and passes % 1 == 0 and state_budget >= 0):
        raise ValueError("passes must be a whole number from 0 to 10, and state_budget from 0")
    rows, problem = checked(arrays, float(eps), 3)
    budget = min(state_budget, NO_LIMIT) or default_budget(len(problem.terminals))
    logs = new_log(seed)
    resolution = widen(portals), widen(passes)
    answer = by_scheme(problem.terminals, float(eps), resolution, budget, bool(polish), logs, None, None)
    return reported(conclude(rows, problem, answer, float(eps)), logs, problem.exponent)
