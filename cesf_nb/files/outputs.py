"""Output paths: checked before the work, and written whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from cesf_nb.extras import require
from cesf_nb.files.table import quoted

PICTURES = (".png", ".svg", ".pdf")
PAGE = ".html"
SUFFIXES = (*PICTURES, PAGE, ".json", ".geojson", ".csv")


def suffix_of(path: str | os.PathLike[str]) -> str:
    """The extension of `path` in lower case, which must be that of a format that can be written."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"cannot tell what to write to {os.fspath(path)!r}: end it in one of {', '.join(SUFFIXES)}")
    return suffix


def target_of(path: str | os.PathLike[str]) -> Path:
    """The file that writing to `path` would replace."""
    return Path(os.path.realpath(os.path.expanduser(path)))


@contextlib.contextmanager
def _beside(path: str | os.PathLike[str]) -> Iterator[tuple[BinaryIO, Path]]:
    """A new file in the folder of the target, removed afterwards, and the target. Errors name `path`."""
    target = target_of(path)
    draft = target.parent / f".cesf-{secrets.token_hex(8)}.tmp"
    try:
        if not target.parent.is_dir():
            raise OSError(errno.ENOENT, "No such folder to write in")
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(errno.EACCES, "Not a file that can be written")
        with draft.open("xb") as file:
            yield file, target
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now what writing to `path` would raise later, and leave nothing behind."""
    suffix_of(path)
    with _beside(path):
        pass


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once the block has ended without an error."""
    with _beside(path) as (file, target):
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        if target.exists():
            shutil.copymode(target, file.name)
        os.replace(file.name, target)


_GEOMETRY_OPTIONS = {".json": (), ".csv": ("clearance",), ".geojson": ("style", "clearance", "radius")}


def options_for(path: str | os.PathLike[str], options: dict[str, Any]) -> dict[str, Any]:
    """Those of `options` that apply to the format of `path`."""
    suffix = suffix_of(path)
    drawn = options.keys() - ({"size", "dpi"} if suffix == PAGE else {"hover"})
    return {name: value for name, value in options.items() if name in _GEOMETRY_OPTIONS.get(suffix, drawn)}


def check_options(path: str | os.PathLike[str], **options: Any) -> None:
    """Raise for options that cannot be met, a missing library included."""
    for name in options.keys() - options_for(path, options).keys():
        raise ValueError(f"{name}={quoted(options[name])} does not apply to a {suffix_of(path)} file")
    check_style(options.get("style", "trees"), options.get("radius"))


def check_style(style: str, radius: float | None) -> None:
    if style not in ("trees", "map"):
        raise ValueError(f"style must be 'trees' or 'map', not {style!r}")
    if style == "map":
        require("shapely")
    elif radius is not None:
        raise ValueError("a radius applies only to the style 'map'")
