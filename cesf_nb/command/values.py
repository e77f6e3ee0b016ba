"""From the text of a flag to its value."""

import argparse
import contextlib
import math
import re
from collections.abc import Callable
from typing import Any


def number(kind: type, *, zero: bool = False) -> Callable[[str], Any]:
    """A converter to a finite number above zero, or from zero."""

    def convert(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not (0 < value < math.inf or (zero and value == 0)):
            wanted = f"a {'whole ' * (kind is int)}number {'from' if zero else 'above'} 0"
            raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")
        return value

    return convert


def share(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 <= (value := float(text[:-1]) / 100 if text.endswith("%") else float(text)) <= 1:
            return value
    raise argparse.ArgumentTypeError(f"{text!r} is not a share from 0 to 1, such as 0.05 or 5%")


def size(text: str, example: str = "in inches, such as 8x6") -> tuple[float, float]:
    with contextlib.suppress(ValueError):
        width, height = map(float, re.split(r"\s*[xX,\u00d7]\s*|\s+", text.strip()))
        return width, height
    raise argparse.ArgumentTypeError(f"{text!r} is not a width and a height {example}")


def boxes(text: str) -> str | tuple[str, ...] | tuple[float, float]:
    """Two columns, one size, or the word `names`."""
    if text == "names":
        return text
    if text.count(",") == 1 and not re.fullmatch(r"[\d,\s]*[xX\u00d7][\d,\s]*\d", text):
        return tuple(name.strip() for name in text.split(","))
    return size(text, "such as 40x20, two columns such as w,h, or the word `names`")


def palette(text: str) -> dict[str, str] | list[str] | str:
    """A label may hold commas and equals signs, since a colour holds neither."""
    if "=" not in text:
        return [ink.strip() for ink in text.split(",") if ink.strip()] if "," in text else text
    pair = re.compile(r"(.+?)=([^,=]+)(?:,|$)")
    if pair.sub("", text).strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of LABEL=COLOUR, such as oak=green,elm=tan")
    return {label.strip(): ink.strip() for label, ink in pair.findall(text)}
