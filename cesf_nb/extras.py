"""Importing the optional libraries, which only some features need."""

import importlib
from typing import Any

_EXTRA_OF_LIBRARY = {
    "shapely": "maps",
    "networkx": "graphs",
    "scipy": "graphs",
    "openpyxl": "excel",
    "pyarrow": "parquet",
    "geopandas": "geo",
    "pyproj": "geo",
    "pyogrio": "geo",
    "h5py": "h5ad",
    "hypothesis": "testing",
}


def require(module: str) -> Any:
    """Import `module`, or raise an ImportError that gives the command to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        extra = _EXTRA_OF_LIBRARY[library]
        message = f'this needs {library}: pip install {library} (it is the extra "cesf_nb[{extra}]")'
        raise ImportError(message, name=library) from error
