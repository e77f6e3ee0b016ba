"""Writing a PNG without the filters of that format.

Pillow tries each filter on each row. For flat colours that takes four times as long, and the file is no smaller.
"""

import struct
import zlib

import numpy as np

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_EIGHT_BIT_RGBA = bytes([8, 6, 0, 0, 0])
_COMPRESSION_LEVEL = 3
_METRES_PER_INCH = 0.0254


def encode_png(rgba: bytes, width: int, height: int, dpi: float) -> bytes:
    """Return the file of some pixels, which are given row by row from the top."""
    rows = np.zeros((height, 1 + 4 * width), np.uint8)  # A row starts with the number of its filter.
    rows[:, 1:] = np.frombuffer(rgba, np.uint8).reshape(height, 4 * width)
    pixels_per_metre = round(dpi / _METRES_PER_INCH)
    chunks = [
        _chunk(b"IHDR", struct.pack(">II", width, height) + _EIGHT_BIT_RGBA),
        _chunk(b"pHYs", struct.pack(">IIB", pixels_per_metre, pixels_per_metre, 1)),
        _chunk(b"IDAT", zlib.compress(rows.data, _COMPRESSION_LEVEL)),
        _chunk(b"IEND", b""),
    ]
    return _SIGNATURE + b"".join(chunks)


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
