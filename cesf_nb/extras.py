"""Libraries that only some features need."""

import importlib
from typing import Any

_EXTRAS = {"shapely": "maps", "networkx": "graphs", "openpyxl": "excel", "hypothesis": "testing"}


def require(library: str) -> Any:
    """Import `library`, or raise an ImportError that gives the command to install it."""
    try:
        return importlib.import_module(library)
    except ImportError as error:
        raise ImportError(
            f'this needs {library}: pip install {library} (it is the extra "cesf_nb[{_EXTRAS[library]}]")', name=library
        ) from error
