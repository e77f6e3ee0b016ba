"""From a path or a stream to bytes, and from bytes to text or JSON."""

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

from cesf_nb.files import size_limits

Source: TypeAlias = str | os.PathLike[str] | IO[Any]
"""A path, an open file, or `"-"` for standard input."""

GZIP_SIGNATURE = b"\x1f\x8b"

_READ_BLOCK_BYTES = 2**24
_GUNZIP_BLOCK_BYTES = 2**20
_BINARY_SAMPLE_CHARACTERS = 4096
_UTF16_SAMPLE_BYTES = 200
_MAX_WESTERN_RUN = 2  # Western text seldom has more letters outside ASCII in a row.
_JSON_EXCERPT_LENGTH = 20

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # This comes before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL_CHARACTER = re.compile("[\x01-\x08]")
_DOS_END_OF_FILE = "\x1a"
_NON_ASCII_RUN = re.compile("[^\0-\x7f]+")
_CODE_FENCE = re.compile(r"\s*```\w*\n")
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')

# Python's "surrogateescape" turns each byte that is not UTF-8 into the code point 0xDC00 + byte.
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_ESCAPED_BYTES_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def source_name(source: Source) -> str:
    """Return what messages call `source`."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "the stream"))


@contextlib.contextmanager
def name_in_errors(source: Source) -> Iterator[None]:
    """Put the name of `source` before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{source_name(source)}: {error}") from None


@contextlib.contextmanager
def reading_as(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged binary file into a ValueError."""
    try:
        yield
    except Exception as error:
        raise ValueError(f"it cannot be read as {kind} ({error})") from None


def read_bytes(source: Source) -> bytes:
    """Return all the contents of `source`, unpacked if they are gzip."""
    data = _read_source(source)
    return _gunzip(data) if data.startswith(GZIP_SIGNATURE) else data


def _read_source(source: Source) -> bytes:
    if source == "-":
        if sys.stdin is None:
            raise ValueError("it is closed")
        source = getattr(sys.stdin, "buffer", sys.stdin)

    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            size_limits.check(size_limits.MAX_BYTES, os.fstat(file.fileno()).st_size, "bytes")
            return _read_stream(file)
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")
    return _read_stream(source)


def _read_stream(stream: IO[Any]) -> bytes:
    """Read to the end. A text stream comes back as UTF-8 with a byte-order mark, so that it is not decoded anew."""
    data = io.BytesIO()
    while block := stream.read(_READ_BLOCK_BYTES):
        if isinstance(block, str):
            block = block.encode("utf-8" if data.tell() else "utf-8-sig", "surrogateescape")
        data.write(block)
        size_limits.check(size_limits.MAX_BYTES, data.tell(), "bytes")
    if not data.tell():
        raise ValueError("it is empty")
    return data.getvalue()


def _gunzip(packed: bytes) -> bytes:
    """Unpack gzip. The size is counted first, so that a small file which unpacks without end takes no memory."""
    size = 0
    with reading_as("gzip"), gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
        while size <= size_limits.MAX_BYTES and (block := file.read(_GUNZIP_BLOCK_BYTES)):
            size += len(block)
    size_limits.check(size_limits.MAX_BYTES, size, "unpacked bytes")
    if not size:
        raise ValueError("it is empty")

    with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
        return file.read(size)


def list_zip_members(data: bytes) -> list[str]:
    """Return the names in a zip archive, which is refused if it would unpack to more than the limit."""
    with reading_as("a zip archive, such as an xlsx or npz file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    size_limits.check(size_limits.MAX_BYTES, sum(member.file_size for member in members), "unpacked bytes")
    return [member.filename for member in members]


def decode_text(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return text with `\\n` line ends and no Markdown code fence. A byte-order mark overrides the `encoding`."""
    encoding = None if data.startswith(codecs.BOM_UTF8) else _detect_wide_encoding(data) or encoding
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        raise ValueError(f"it is not {encoding} text ({error}); give the right --encoding") from None
    if _CONTROL_CHARACTER.search(text[:_BINARY_SAMPLE_CHARACTERS]):
        raise ValueError("it is a binary file of a kind that cannot be read; save it as CSV, xlsx or npz")

    text = text.lstrip("\ufeff")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "").rstrip(_DOS_END_OF_FILE)
    if fence := _CODE_FENCE.match(text):
        text = blank_out(fence).rstrip().removesuffix("```")
    return text if text.isascii() else _fall_back_to_cp1252(text, notes)


def blank_out(prefix: re.Match[str]) -> str:
    """Return the matched text with empty lines in place of the prefix, so that the later lines keep their numbers."""
    return "\n" * prefix[0].count("\n") + prefix.string[prefix.end() :]


def _detect_wide_encoding(data: bytes) -> str | None:
    """Detect UTF-16 or UTF-32 by the byte-order mark, or UTF-16 by a zero in every other byte."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding

    even = data[0:_UTF16_SAMPLE_BYTES:2]
    odd = data[1:_UTF16_SAMPLE_BYTES:2]
    for high_bytes, low_bytes, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        # Most high bytes must be zero, and less than a tenth as many of the low ones.
        if high_bytes.count(0) > len(high_bytes) / 2 and low_bytes.count(0) < len(high_bytes) / 10:
            return encoding
    return None


def _fall_back_to_cp1252(text: str, notes: list[str]) -> str:
    """Read the bytes that are not UTF-8 as cp1252, unless they run together as the letters of other scripts do."""
    first_escaped = _ESCAPED_BYTE.search(text)
    if not first_escaped:
        return text

    line = text.count("\n", 0, first_escaped.start()) + 1
    for run in _NON_ASCII_RUN.findall(text):
        if _ESCAPED_BYTE.search(run) and not _may_be_western(run):
            raise ValueError(
                f"line {line} is not UTF-8, and the file does not say which code page it uses; "
                "name it, as in --encoding cp1251 (Cyrillic), cp1250, cp1252, gbk, cp932 or cp949"
            )
    notes.append(
        f"line {line} is not UTF-8 and was read as Western European cp1252; --encoding names another code page"
    )
    return text.translate(_ESCAPED_BYTES_AS_CP1252)


def _may_be_western(run: str) -> bool:
    return len(run) <= _MAX_WESTERN_RUN and "\ufffd" not in run.translate(_ESCAPED_BYTES_AS_CP1252)


def parse_json(text: str) -> Any:
    """Call `json.loads`, but check the depth of nesting first."""
    size_limits.check(size_limits.MAX_NESTING, _nesting_depth(text), "levels of nesting")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        excerpt = text[error.pos : error.pos + _JSON_EXCERPT_LENGTH]
        where = f"before {excerpt!r}" if excerpt.strip() else "where it ends too soon"
        raise ValueError(f"it is not valid JSON at line {error.lineno}, column {error.colno}, {where}") from None


def _nesting_depth(text: str) -> int:
    codes = np.frombuffer(_JSON_STRING.sub("", text).encode(errors="replace"), np.uint8)
    codes = codes | np.uint8(0x20)  # In ASCII this bit turns square brackets into curly ones.
    brackets = codes[(codes == ord("{")) | (codes == ord("}"))]
    return int(np.cumsum(np.where(brackets == ord("{"), 1, -1)).max(initial=0))
