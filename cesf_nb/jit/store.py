"""Machine code on disk. A file is named by a hash of all that went into it, so there is no index to go stale."""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from numba import config

from cesf_nb.jit.locks import try_lock, unlock

SHIPPED = Path(__file__).with_name("compiled")
"""Where a wheel carries its code."""
_VERSIONS_KEPT = 4  # of one kernel, so that going back and forth between edits compiles nothing
_CHECKSUM = 32


def _file_name(name: str) -> str:
    """37 characters, as Windows allows a path only 260. Names that differ only after their last dash begin alike."""
    kernel = hashlib.sha256(name.rpartition("-")[0].encode()).hexdigest()
    version = hashlib.sha256(name.encode()).hexdigest()
    return f"{kernel[:12]}-{version[:24]}"


def _draft_name(name: str) -> str:
    """That of a random other version, so a draft that a killed process left is in time deleted as an old one."""
    return _file_name(name + os.urandom(8).hex())


def _candidates() -> Iterator[Path]:
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR).absolute() / "cesf_nb"
    yield Path(__file__).parents[1] / "__pycache__" / "kernels"
    home = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or "~/.cache"
    if (home_cache := Path(os.path.expanduser(home))).is_absolute():
        yield home_cache / "cesf_nb"


@functools.cache
def folder() -> Path | None:
    """The first folder for compiled code that can be written, if any.

    The probe's name is as long as any. It is not made by `tempfile`, which on Windows tries for ever if it is refused.
    """
    for candidate in _candidates():
        with contextlib.suppress(OSError):
            candidate.mkdir(parents=True, exist_ok=True)
            probe = candidate / _draft_name("probe")
            probe.open("xb").close()
            probe.unlink()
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
            whole = (place / _file_name(name)).read_bytes()
            if whole[:_CHECKSUM] == _checksum(name, whole[_CHECKSUM:]):
                return whole[_CHECKSUM:]
    return None


def write(name: str, content: bytes) -> None:
    """Keep `content` under a name that ends in `-stamp`, whole or not at all. A full disk is no error."""
    if (place := folder()) is None:
        return
    draft = place / _draft_name(name)
    with contextlib.suppress(OSError):
        try:
            draft.write_bytes(_checksum(name, content) + content)
            draft.replace(place / _file_name(name))
        finally:
            draft.unlink(missing_ok=True)
        kernel = draft.name.partition("-")[0]
        versions = sorted(place.glob(f"{kernel}-*"), key=os.path.getmtime, reverse=True)
        for old in versions[_VERSIONS_KEPT:]:
            old.unlink()


@contextlib.contextmanager
def claim(name: str) -> Iterator[bool]:
    """False if another process holds this claim. It only saves work, so where locks are not to be had it is granted.

    The system ends a claim with its process, however that dies, and a forked child does not inherit it.
    """
    byte = int.from_bytes(_checksum(name, b"")[:3])
    with contextlib.ExitStack() as stack:
        granted = True
        with contextlib.suppress(OSError):
            granted = try_lock(_claims(), byte)
            if granted:
                stack.callback(unlock, _claims(), byte)
        yield granted


@functools.cache
def _claims() -> int:
    """One descriptor serves all claims, since closing any would end them all."""
    if (place := folder()) is None:
        raise FileNotFoundError
    return os.open(place / "claims", os.O_RDWR | os.O_CREAT, 0o666)
