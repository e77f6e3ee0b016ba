"""Libraries that only some features need."""

import importlib
from typing import Any

_EXTRAS = {
    "shapely": "maps",
    "networkx": "graphs",
    "openpyxl": "excel",
    "pyarrow": "parquet",
    "geopandas": "geo",
    "pyproj": "geo",
    "hypothesis": "testing",
}


def require(module: str) -> Any:
    """Import `module`, or raise an ImportError that gives the command to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        raise ImportError(
            f'this needs {library}: pip install {library} (it is the extra "cesf_nb[{_EXTRAS[library]}]")', name=library
        ) from error
