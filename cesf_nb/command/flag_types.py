"""The converters that argparse calls to turn the text of a flag into its value."""

import argparse
import contextlib
import math
import re

_SIZE_SEPARATOR = re.compile(r"\s*[xX,\u00d7]\s*|\s+")
_SIZE_WITH_DECIMAL_COMMAS = re.compile(r"[\d,\s]*[xX\u00d7][\d,\s]*\d")
_LABEL_AND_COLOR = re.compile(r"(.+?)=([^,=]+)(?:,|$)")


def _parse_number(text: str, kind: type[int] | type[float], allows_zero: bool) -> float:
    with contextlib.suppress(ValueError):
        value = kind(text)
        if 0 < value < math.inf or (allows_zero and value == 0):
            return value

    noun = "whole number" if kind is int else "number"
    bound = "from 0" if allows_zero else "above 0"
    raise argparse.ArgumentTypeError(f"{text!r} is not a {noun} {bound}")


def positive_float(text: str) -> float:
    return _parse_number(text, float, allows_zero=False)


def nonnegative_float(text: str) -> float:
    return _parse_number(text, float, allows_zero=True)


def positive_int(text: str) -> int:
    return int(_parse_number(text, int, allows_zero=False))


def nonnegative_int(text: str) -> int:
    return int(_parse_number(text, int, allows_zero=True))


def parse_share(text: str) -> float:
    """Parse a number from 0 to 1, or a percentage."""
    with contextlib.suppress(ValueError):
        value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        if 0 <= value <= 1:
            return value
    raise argparse.ArgumentTypeError(f"{text!r} is not a share from 0 to 1, such as 0.05 or 5%")


def parse_strays(text: str) -> float | str:
    """Parse a share, or the word auto."""
    return text if text == "auto" else parse_share(text)


def parse_size(text: str, example: str = "in inches, such as 8x6") -> tuple[float, float]:
    with contextlib.suppress(ValueError):
        width, height = map(float, _SIZE_SEPARATOR.split(text.strip()))
        return width, height
    raise argparse.ArgumentTypeError(f"{text!r} is not a width and a height {example}")


def parse_boxes(text: str) -> str | tuple[str, ...] | tuple[float, float]:
    """Parse the names of two columns, one size, or the word `names`."""
    if text == "names":
        return text
    if text.count(",") == 1 and not _SIZE_WITH_DECIMAL_COMMAS.fullmatch(text):
        return tuple(name.strip() for name in text.split(","))
    return parse_size(text, "such as 40x20, two columns such as w,h, or the word `names`")


def parse_label_placement(text: str) -> str | None:
    return None if text == "none" else text


def parse_palette(text: str) -> dict[str, str] | list[str] | str:
    """Parse a colormap's name, a list of colours, or pairs LABEL=COLOUR.

    A label may hold commas and equals signs, since a colour holds neither.
    """
    if "=" in text:
        if _LABEL_AND_COLOR.sub("", text).strip():
            raise argparse.ArgumentTypeError(f"{text!r} is not a list of LABEL=COLOUR, such as oak=green,elm=tan")
        return {label.strip(): color.strip() for label, color in _LABEL_AND_COLOR.findall(text)}
    if "," in text:
        return [color.strip() for color in text.split(",") if color.strip()]
    return text
