"""The cache of machine code on disk, and the locks that keep two processes from compiling the same kernel.

A *key* has the form `kernel-version`, and holds a hash of all that went into the code. Each key has a file of its own,
so there is no index to go stale.
"""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from numba import config

NO_CACHE = "no folder for compiled code can be written; set NUMBA_CACHE_DIR to one that can"

_WHEEL_FOLDER = Path(__file__).with_name("compiled")  # where a wheel carries its code
_MAX_VERSIONS = 4  # of one kernel, so that going back and forth between edits compiles nothing
_CHECKSUM_BYTES = 32
_LOCK_OFFSET_BYTES = 3  # So much of a key's hash chooses the byte that is locked for it.

# A file's name has only so many hexadecimal digits, because Windows allows a path only 260 characters.
_KERNEL_DIGITS = 12
_VERSION_DIGITS = 24


def is_cached() -> bool:
    """Whether compiled kernels are kept for later runs."""
    return writable_folder() is not None and not config.DISABLE_JIT


@functools.cache
def writable_folder() -> Path | None:
    """The first folder for compiled code that can be written, if any.

    The probe's name is as long as any. It is not made by `tempfile`, which on Windows tries for ever if it is refused.
    """
    for folder in _candidate_folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            probe = folder / _temporary_name("probe")
            probe.open("xb").close()
            probe.unlink()
            return folder
    return None


def _candidate_folders() -> Iterator[Path]:
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR).absolute() / "cesf_nb"
    yield Path(__file__).parents[1] / "__pycache__" / "kernels"

    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    user_cache = Path(os.path.expanduser(os.environ.get(variable) or "~/.cache"))
    if user_cache.is_absolute():
        yield user_cache / "cesf_nb"


def _readable_folders() -> Iterator[Path]:
    """The wheel's folder, and each candidate up to the one that is written: another user may have filled them."""
    yield _WHEEL_FOLDER
    for folder in _candidate_folders():
        yield folder
        if folder == writable_folder():
            return


def _file_name(key: str) -> str:
    """The names of all versions of one kernel are alike up to their dash."""
    kernel, _, _ = key.rpartition("-")
    kernel_hash = hashlib.sha256(kernel.encode()).hexdigest()
    version_hash = hashlib.sha256(key.encode()).hexdigest()
    return f"{kernel_hash[:_KERNEL_DIGITS]}-{version_hash[:_VERSION_DIGITS]}"


def _temporary_name(key: str) -> str:
    """The name of a random other version, so a file that a killed process left is in time deleted as an old one."""
    return _file_name(key + os.urandom(8).hex())


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def read(key: str) -> bytes | None:
    """What was written under a key, or None. A file that is damaged or cannot be read counts as missing."""
    for folder in _readable_folders():
        with contextlib.suppress(OSError):
            data = (folder / _file_name(key)).read_bytes()
            content = data[_CHECKSUM_BYTES:]
            if data[:_CHECKSUM_BYTES] == _checksum(key, content):
                return content
    return None


def write(key: str, content: bytes) -> None:
    """Keep `content` under a key, whole or not at all, and delete the oldest versions. A full disk is no error."""
    folder = writable_folder()
    if folder is None:
        return

    temporary = folder / _temporary_name(key)
    with contextlib.suppress(OSError):
        try:
            temporary.write_bytes(_checksum(key, content) + content)
            temporary.replace(folder / _file_name(key))
        finally:
            temporary.unlink(missing_ok=True)

        kernel_hash, _, _ = temporary.name.partition("-")
        newest_first = sorted(folder.glob(f"{kernel_hash}-*"), key=os.path.getmtime, reverse=True)
        for old_version in newest_first[_MAX_VERSIONS:]:
            old_version.unlink()


@contextlib.contextmanager
def claim(key: str) -> Iterator[bool]:
    """Hold a lock on a key while the context lasts. It yields False if another process holds it.

    A claim only saves work, so where locks are not to be had it is granted. The system ends a claim with its process,
    however that dies, and a forked child does not inherit it.
    """
    offset = int.from_bytes(_checksum(key, b"")[:_LOCK_OFFSET_BYTES])
    with contextlib.ExitStack() as stack:
        is_granted = True
        with contextlib.suppress(OSError):
            is_granted = _try_lock(_lock_file(), offset)
            if is_granted:
                stack.callback(_unlock, _lock_file(), offset)
        yield is_granted


@functools.cache
def _lock_file() -> int:
    """One descriptor serves all claims, since closing any would end them all."""
    folder = writable_folder()
    if folder is None:
        raise FileNotFoundError
    return os.open(folder / "claims", os.O_RDWR | os.O_CREAT, 0o666)


# These lock one byte of a file. `_try_lock` returns False if another process holds it, and raises OSError if the file
# system has no locks.
if sys.platform == "win32":
    import msvcrt

    def _try_lock(descriptor: int, offset: int) -> bool:
        os.lseek(descriptor, offset, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

    def _unlock(descriptor: int, offset: int) -> None:
        os.lseek(descriptor, offset, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    def _try_lock(descriptor: int, offset: int) -> bool:
        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, offset)
        except (BlockingIOError, PermissionError):
            return False
        return True

    def _unlock(descriptor: int, offset: int) -> None:
        fcntl.lockf(descriptor, fcntl.LOCK_UN, 1, offset)
