"""Output files: their paths and options are checked before the work, and they are written whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from cesf_nb.extras import require
from cesf_nb.messages import short_repr

PathLike: TypeAlias = str | os.PathLike[str]

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
PAGE_SUFFIX = ".html"
_OPTIONS_OF_DATA_FORMATS = {
    ".json": (),
    ".geojson": ("style", "clearance", "radius"),
    ".gpkg": ("style", "clearance", "radius"),
    ".csv": ("clearance",),
}
_OUTPUT_SUFFIXES = (*PICTURE_SUFFIXES, PAGE_SUFFIX, *_OPTIONS_OF_DATA_FORMATS)


def output_suffix(path: PathLike) -> str:
    """Return the extension of `path` in lower case. It must be that of a format that can be written."""
    suffix = Path(path).suffix.lower()
    if suffix not in _OUTPUT_SUFFIXES:
        choices = ", ".join(_OUTPUT_SUFFIXES)
        raise ValueError(f"cannot tell what to write to {os.fspath(path)!r}: end it in one of {choices}")
    return suffix


def resolve_path(path: PathLike) -> Path:
    """Return the file that writing to `path` would replace, with `~` expanded and links followed."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def check_writable(path: PathLike) -> None:
    """Raise now what writing to `path` would raise later, and leave nothing behind."""
    output_suffix(path)
    with _temporary_file_beside(path):
        pass


@contextlib.contextmanager
def write_atomically(path: PathLike) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once the block has ended without an error."""
    with _temporary_file_beside(path) as (file, target):
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        if target.exists():
            shutil.copymode(target, file.name)
        os.replace(file.name, target)


@contextlib.contextmanager
def _temporary_file_beside(path: PathLike) -> Iterator[tuple[BinaryIO, Path]]:
    """Yield a new file in the folder of the target, and the target. The file is then removed. Errors name `path`."""
    target = resolve_path(path)
    temporary = target.parent / f".cesf-{secrets.token_hex(8)}.tmp"
    try:
        if not target.parent.is_dir():
            raise OSError(errno.ENOENT, "No such folder to write in")
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OSError(errno.EACCES, "Not a file that can be written")
        with temporary.open("xb") as file:
            yield file, target
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _option_applies(name: str, suffix: str) -> bool:
    if suffix in _OPTIONS_OF_DATA_FORMATS:
        return name in _OPTIONS_OF_DATA_FORMATS[suffix]
    if suffix == PAGE_SUFFIX:
        return name not in ("size", "dpi")
    return name not in ("hover", "links")


def applicable_options(path: PathLike, options: dict[str, Any]) -> dict[str, Any]:
    """Return those of `options` that apply to the format of `path`."""
    suffix = output_suffix(path)
    return {name: value for name, value in options.items() if _option_applies(name, suffix)}


def check_options(path: PathLike, **options: Any) -> None:
    """Raise for options that cannot be met, a missing library included."""
    suffix = output_suffix(path)
    for name, value in options.items():
        if not _option_applies(name, suffix):
            raise ValueError(f"{name}={short_repr(value)} does not apply to a {suffix} file")
    if suffix == ".gpkg":
        require("geopandas")
        require("pyogrio")
    check_style(options.get("style", "trees"), options.get("radius"))


def check_style(style: str, radius: float | None) -> None:
    if style not in ("trees", "map"):
        raise ValueError(f"style must be 'trees' or 'map', not {style!r}")
    if style == "map":
        require("shapely")
    elif radius is not None:
        raise ValueError("a radius applies only to the style 'map'")
