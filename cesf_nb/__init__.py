"""Short non-crossing Euclidean Steiner forests for coloured points.

Names are imported on first use, so that `cesf --help` need not load numba.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Forest": "cesf_nb.forest",
    "lower_bound": "cesf_nb.solvers.bounding",
    "make_terminals": "cesf_nb.solvers.terminals",
    "solve": "cesf_nb.solvers.api",
    "solve_many": "cesf_nb.solvers.many",
    "solve_2cesf": "cesf_nb.solvers.jitted",
    "solve_3cesf": "cesf_nb.solvers.jitted",
    "solve_kcesf": "cesf_nb.solvers.jitted",
    "solve_shell": "cesf_nb.solvers.constructions",
    "solve_halves": "cesf_nb.solvers.constructions",
    "solve_curve": "cesf_nb.solvers.constructions",
    "solve_anchored": "cesf_nb.solvers.constructions",
    "solve_ptas": "cesf_nb.solvers.ptas",
    "verify": "cesf_nb.validity",
    "load": "cesf_nb.files.saved",
    "read": "cesf_nb.files.reading",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cesf_nb' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
