"""Machine code on disk. A file is named by a hash of all that went into it, so there is no index to go stale."""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from numba import config

SHIPPED = Path(__file__).with_name("compiled")
"""Where a wheel carries its code."""
_VERSIONS_KEPT = 4  # of one kernel, so that going back and forth between edits compiles nothing
_CHECKSUM = 32


def _candidates() -> Iterator[Path]:
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR).absolute() / "cesf_nb"
    yield Path(__file__).parents[1] / "__pycache__" / "kernels"
    home = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or "~/.cache"
    if (home_cache := Path(os.path.expanduser(home))).is_absolute():
        yield home_cache / "cesf_nb"


@functools.cache
def folder() -> Path | None:
    """The first folder for compiled code that can be written, if any."""
    for candidate in _candidates():
        with contextlib.suppress(OSError):
            candidate.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=candidate).close()
            return candidate
    return None


def _readable() -> Iterator[Path]:
    """The wheel's folder, and each candidate up to the one that is written: another user may have filled them."""
    yield SHIPPED
    for candidate in _candidates():
        yield candidate
        if candidate == folder():
            return


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def read(name: str) -> bytes | None:
    """What was written under a name. A file that is damaged or cannot be read counts as missing."""
    for place in _readable():
        with contextlib.suppress(OSError):
            whole = (place / name).read_bytes()
            if whole[:_CHECKSUM] == _checksum(name, whole[_CHECKSUM:]):
                return whole[_CHECKSUM:]
    return None


def write(name: str, content: bytes) -> None:
    """Keep `content` under a name that ends in `-stamp`, whole or not at all. A full disk is no error."""
    if (place := folder()) is None:
        return
    draft = place / f"{name}.{os.urandom(8).hex()}"
    with contextlib.suppress(OSError):
        try:
            draft.write_bytes(_checksum(name, content) + content)
            draft.replace(place / name)
        finally:
            draft.unlink(missing_ok=True)
        versions = sorted(place.glob(name.rpartition("-")[0] + "-*"), key=os.path.getmtime, reverse=True)
        for old in versions[_VERSIONS_KEPT:]:
            old.unlink()


@contextlib.contextmanager
def claim(name: str) -> Iterator[bool]:
    """False if another process holds this claim. It only saves work, so where locks are not to be had it is granted.

    The system ends a claim with its process, however that dies, and a forked child does not inherit it.
    """
    with contextlib.ExitStack() as stack:
        try:
            import fcntl

            place = int.from_bytes(_checksum(name, b"")[:3])
            fcntl.lockf(_claims(), fcntl.LOCK_EX | fcntl.LOCK_NB, 1, place)
            stack.callback(fcntl.lockf, _claims(), fcntl.LOCK_UN, 1, place)
            granted = True
        except (ImportError, OSError) as error:
            granted = not isinstance(error, BlockingIOError)
        yield granted


@functools.cache
def _claims() -> int:
    """One descriptor serves all claims, since closing any would end them all."""
    if (place := folder()) is None:
        raise FileNotFoundError
    return os.open(place / "claims", os.O_RDWR | os.O_CREAT, 0o666)
