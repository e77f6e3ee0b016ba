"""A disk cache for kernels that notices edits to the kernels they call.

numba stamps a cached function with the age of its own file alone. Here the stamp is a hash of that file and of every
module of the package that it imports, directly or not.
"""

import contextlib
import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import config
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (cesf_nb[\w.]*) import", re.MULTILINE)


@functools.cache
def _source(module: str) -> bytes:
    stem = _ROOT.joinpath(*module.split("."))
    return (stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")).read_bytes()


@functools.cache
def _imports(module: str) -> list[str]:
    return [name.decode() for name in _IMPORT.findall(_source(module))]


@functools.cache
def source_stamp(module: str) -> str:
    """A hash of `module` and of all that it imports from the package."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += _imports(name)
    return hashlib.sha256(b"".join(_source(name) for name in sorted(found))).hexdigest()


class _Index(IndexDataCacheFile):
    """An index to which a damaged entry is a miss, and a full disk no error."""

    def _load_index(self) -> dict[Any, str]:
        try:
            return super()._load_index()
        except Exception:  # unpickling can raise anything
            return {}

    def _load_data(self, name: str) -> Any:
        try:
            return super()._load_data(name)
        except Exception:
            return None

    def save(self, key: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save(key, data)


def cache_for(function: Callable[..., Any]) -> Any:
    """The cache of one kernel, or a null cache where no folder is writable or the source is not on disk."""
    try:
        stamp = source_stamp(function.__module__)
        cache = FunctionCache(function)
    except (OSError, RuntimeError):
        return NullCache()
    name = cache._impl.filename_base + (".checked" if config.BOUNDSCHECK else "")
    cache._cache_file = _Index(cache.cache_path, name, stamp)
    return cache
