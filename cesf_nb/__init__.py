"""Short non-crossing Euclidean Steiner forests for coloured points.

Names are imported on first use, so that `cesf --help` need not load numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cesf_nb.api.bounding import lower_bound
    from cesf_nb.api.jitted import solve_2cesf, solve_3cesf, solve_kcesf
    from cesf_nb.api.jitted_paper import solve_anchored, solve_curve, solve_halves, solve_ptas, solve_shell
    from cesf_nb.api.many import solve_many
    from cesf_nb.api.obstacles import make_obstacles
    from cesf_nb.api.solving import solve
    from cesf_nb.files.reading import read
    from cesf_nb.forest import Forest, load
    from cesf_nb.inputs.terminals import make_terminals
    from cesf_nb.validity import verify

__version__ = "0.1.0"

_MODULES = {
    "forest": "Forest load",
    "api.bounding": "lower_bound",
    "inputs.terminals": "make_terminals",
    "api.obstacles": "make_obstacles",
    "api.solving": "solve",
    "api.many": "solve_many",
    "api.jitted": "solve_2cesf solve_3cesf solve_kcesf",
    "api.jitted_paper": "solve_shell solve_halves solve_curve solve_anchored solve_ptas",
    "validity": "verify",
    "files.reading": "read",
}
_HOMES = {name: f"cesf_nb.{module}" for module, names in _MODULES.items() for name in names.split()}

__all__ = [
    "Forest",
    "load",
    "lower_bound",
    "make_obstacles",
    "make_terminals",
    "read",
    "solve",
    "solve_2cesf",
    "solve_3cesf",
    "solve_anchored",
    "solve_curve",
    "solve_halves",
    "solve_kcesf",
    "solve_many",
    "solve_ptas",
    "solve_shell",
    "verify",
]


def _imported(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cesf_nb' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return value


if not TYPE_CHECKING:  # or a misspelt name would pass
    __getattr__ = _imported


def __dir__() -> list[str]:
    return list(__all__)
