"""Short non-crossing Euclidean Steiner forests for coloured points.

`solve` joins the points of each colour by a tree so that no two trees cross, and returns a `Forest` to draw or save.
`solve_kcesf` and its relatives do the same inside jitted code. `make_map` grows the trees into a `Map` of countries.
The examples assume `import cesf_nb as cesf`.
"""

import importlib
from typing import TYPE_CHECKING, Any

# A public name is listed three times: here for type checkers, in `_MODULE_OF` for Python, and in `__all__`.
if TYPE_CHECKING:
    from cesf_nb.api.bound import lower_bound
    from cesf_nb.api.jitted import solve_2cesf, solve_3cesf, solve_kcesf
    from cesf_nb.api.jitted_paper import solve_anchored, solve_curve, solve_halves, solve_ptas, solve_shell
    from cesf_nb.api.many import solve_many
    from cesf_nb.api.mapping import make_map
    from cesf_nb.api.obstacles import make_obstacles
    from cesf_nb.api.solving import solve
    from cesf_nb.files.reading import read
    from cesf_nb.forest import Forest, load
    from cesf_nb.inputs.terminals import make_terminals
    from cesf_nb.map import Map
    from cesf_nb.validity import verify

__version__ = "0.3.0"

_MODULE_OF = {
    "Forest": "cesf_nb.forest",
    "Map": "cesf_nb.map",
    "load": "cesf_nb.forest",
    "lower_bound": "cesf_nb.api.bound",
    "make_map": "cesf_nb.api.mapping",
    "make_obstacles": "cesf_nb.api.obstacles",
    "make_terminals": "cesf_nb.inputs.terminals",
    "read": "cesf_nb.files.reading",
    "solve": "cesf_nb.api.solving",
    "solve_2cesf": "cesf_nb.api.jitted",
    "solve_3cesf": "cesf_nb.api.jitted",
    "solve_anchored": "cesf_nb.api.jitted_paper",
    "solve_curve": "cesf_nb.api.jitted_paper",
    "solve_halves": "cesf_nb.api.jitted_paper",
    "solve_kcesf": "cesf_nb.api.jitted",
    "solve_many": "cesf_nb.api.many",
    "solve_ptas": "cesf_nb.api.jitted_paper",
    "solve_shell": "cesf_nb.api.jitted_paper",
    "verify": "cesf_nb.validity",
}

__all__ = [
    "Forest",
    "Map",
    "load",
    "lower_bound",
    "make_map",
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


def _import_on_first_use(name: str) -> Any:
    """Import a public name only when it is asked for, so that `cesf --help` need not load numba."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'cesf_nb' has no attribute {name!r}")
    module = importlib.import_module(_MODULE_OF[name])
    globals()[name] = getattr(module, name)
    return globals()[name]


# A type checker that saw a `__getattr__` would accept any misspelt name.
if not TYPE_CHECKING:
    __getattr__ = _import_on_first_use


def __dir__() -> list[str]:
    return list(__all__)
