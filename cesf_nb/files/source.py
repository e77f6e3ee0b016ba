"""From a path or a stream to bytes, and from bytes to text."""

import codecs
import contextlib
import gzip
import io
import json
import os
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import IO, Any, TypeAlias

import numpy as np

from cesf_nb.files import limits

Source: TypeAlias = str | os.PathLike[str] | IO[Any]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNDECODED = re.compile("[\udc80-\udcff]")
_UNDECODED_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_FENCED = re.compile(r"\s*```\w*\n")
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')


def name_of(source: Source) -> str:
    """What messages call `source`."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "the stream"))


@contextlib.contextmanager
def blaming(source: Source) -> Iterator[None]:
    """Put the name of `source` before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name_of(source)}: {error}") from None


def contents(source: Source) -> bytes:
    """All of a file, of a stream, or of standard input for `"-"`, unpacked if it is gzip."""
    data = _raw(source)
    return _gunzipped(data) if data.startswith(b"\x1f\x8b") else data


def _gunzipped(packed: bytes) -> bytes:
    """The size is counted first, so that a small file which unpacks without end takes no memory."""
    size = 0
    with unpacking("gzip"), gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
        while size <= limits.MAX_BYTES and (block := file.read(2**20)):
            size += len(block)
    limits.refuse_above(limits.MAX_BYTES, size, "unpacked bytes")
    if not size:
        raise ValueError("it is empty")
    with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
        return file.read(size)


def _raw(source: Source) -> bytes:
    """A text stream comes back as marked UTF-8."""
    if source == "-":
        if sys.stdin is None:
            raise ValueError("it is closed")
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            limits.refuse_above(limits.MAX_BYTES, os.fstat(file.fileno()).st_size, "bytes")
            return _raw(file)
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
    data = io.BytesIO()
    while block := source.read(2**24):
        if isinstance(block, str):
            block = block.encode("utf-8" if data.tell() else "utf-8-sig", "surrogateescape")
        data.write(block)
        limits.refuse_above(limits.MAX_BYTES, data.tell(), "bytes")
    if not data.tell():
        raise ValueError("it is empty")
    return data.getvalue()


@contextlib.contextmanager
def unpacking(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged binary file into a ValueError."""
    try:
        yield
    except Exception as error:
        raise ValueError(f"it cannot be read as {kind} ({error})") from None


def archive_members(data: bytes) -> list[str]:
    """The names in a zip archive, which is refused if it would unpack to more than the limit."""
    with unpacking("an xlsx or npz file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    limits.refuse_above(limits.MAX_BYTES, sum(member.file_size for member in members), "unpacked bytes")
    return [member.filename for member in members]


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Text with `\\n` line ends and no code fence. What had to be guessed is added to `notes`."""
    encoding = None if data.startswith(codecs.BOM_UTF8) else _wide_encoding(data) or encoding
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        raise ValueError(f"it is not {encoding} text ({error}); give the right --encoding") from None
    if re.search("[\x01-\x08]", text[:4096]):
        raise ValueError("it is a binary file of a kind that cannot be read; save it as CSV, xlsx or npz")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").rstrip("\x1a")
    if fence := _FENCED.match(text):
        text = "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")
    return text if text.isascii() else _mend_code_page(text, notes)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by the byte-order mark, or UTF-16 by a zero in every other byte."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even = data[0:200:2]
    odd = data[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > 5 * letters.count(0):
            return encoding
    return None


def _mend_code_page(text: str, notes: list[str]) -> str:
    """Read bytes that are not UTF-8 as cp1252, unless they run together as the letters of other scripts do."""
    undecoded = _UNDECODED.search(text)
    if not undecoded:
        return text
    line = text.count("\n", 0, undecoded.start()) + 1
    for run in re.findall("[^\0-\x7f]+", text):
        if _UNDECODED.search(run) and (len(run) > 2 or "\ufffd" in run.translate(_UNDECODED_AS_WESTERN)):
            raise ValueError(
                f"line {line} is not UTF-8, and the file does not say which code page it uses; "
                "name it, as in --encoding cp1251 (Cyrillic), cp1250, cp1252, gbk, cp932 or cp949"
            )
    notes.append(
        f"line {line} is not UTF-8 and was read as Western European cp1252; --encoding names another code page"
    )
    return text.translate(_UNDECODED_AS_WESTERN)


def parse_json(text: str) -> Any:
    """`json.loads`, with the depth of nesting checked first."""
    bare = np.frombuffer(_JSON_STRING.sub("", text).encode(errors="replace"), np.uint8) | 32  # folds [ ] onto { }
    brackets = bare[(bare == ord("{")) | (bare == ord("}"))]
    depth = np.cumsum(np.where(brackets == ord("{"), 1, -1)).max(initial=0)
    limits.refuse_above(limits.MAX_DEPTH, depth, "levels of nesting")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        found = text[error.pos : error.pos + 20]
        where = f"before {found!r}" if found.strip() else "where it ends too soon"
        raise ValueError(f"it is not valid JSON at line {error.lineno}, column {error.colno}, {where}") from None
