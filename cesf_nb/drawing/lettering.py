"""Labels as plain text: cleaned, measured and wrapped. Sizes are in points."""

import unicodedata
from collections.abc import Callable
from typing import Any

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

_MOST_LETTERS = 1000
_MOST_LINES = 50


def _shortened(text: str) -> str:
    """No picture has room for more, and fitting it would take minutes."""
    lines = text[:_MOST_LETTERS].splitlines()
    if len(text) <= _MOST_LETTERS and len(lines) <= _MOST_LINES:
        return text
    return "\n".join(lines[:_MOST_LINES]) + "\u2026"


def text_of(label: Any) -> str:
    """A label with its own line breaks, but without characters that SVG cannot hold. A very long one is cut short."""
    lines = []
    for line in _shortened(str(label)).splitlines():
        kept = (" " if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in line)
        lines.append(" ".join(filter(None, "".join(kept).split(" "))))
    return "\n".join(lines).strip("\n")


def filled(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """As many words to a line as fit. A word that is wider than `width` has a line to itself."""
    lines = []
    space = measure("n n") - measure("nn")
    for given in text.split("\n"):
        first, *words = given.split(" ")
        lines.append(first)
        used = measure(first)
        for word in words:
            used += space + measure(word)
            if used <= width:
                lines[-1] += " " + word
            else:
                lines.append(word)
                used = measure(word)
    return lines


def wrapped(text: str, width: float, measure: Callable[[str], float] = len) -> str:
    """Broken at spaces into the fewest lines no wider than `width`, and those as even as can be."""
    lines = filled(text, width, measure)
    low = 0.0
    for _ in range(6 if len(lines) > text.count("\n") + 1 else 0):
        narrower = filled(text, (low + width) / 2, measure)
        if len(narrower) == len(lines):
            lines = narrower
            width = (low + width) / 2
        else:
            low = (low + width) / 2
    return "\n".join(lines)


def plain(families: list[str]) -> dict[str, Any]:
    """The properties of a matplotlib Text that is never read as mathtext or TeX."""
    return {"family": families, "parse_math": False, "usetex": False}


class Face:
    """A font, as it is drawn in one figure."""

    def __init__(self, families: list[str], dpi: float, weight: str = "normal") -> None:
        self.families = families
        self.dpi = dpi
        self.weight = weight
        self._renderers = [RendererAgg(1, 1, resolution) for resolution in (dpi, 720)]
        self._widths: dict[tuple[str, float, int], float] = {}
        self._advances: dict[str, float] = {}
        self._heights: dict[tuple[int, float, int], float] = {}
        self.leading = self._height(2, 10, 1) / 20
        """Font sizes from line to line."""

    def style(self, size: float) -> dict[str, Any]:
        return plain(self.families) | {"weight": self.weight, "size": size}

    def _width(self, line: str, size: float, which: int) -> float:
        if (key := (line, size, which)) not in self._widths:
            font = FontProperties(family=self.families, weight=self.weight, size=size)
            renderer = self._renderers[which]
            pixels = renderer.get_text_width_height_descent(line, font, False)[0] if line else 0
            self._widths[key] = pixels * 72 / renderer.dpi
        return self._widths[key]

    def _height(self, lines: int, size: float, which: int) -> float:
        if (key := (lines, size, which)) not in self._heights:
            renderer = self._renderers[which]
            sample = Figure(dpi=renderer.dpi).text(0, 0, "\n".join(["lp"] * lines), **self.style(size))
            self._heights[key] = float(sample.get_window_extent(renderer).height) * 72 / renderer.dpi
        return self._heights[key]

    def ems(self, line: str) -> float:
        """The width of one line, in font sizes."""
        return self._width(line, 10, 1) / 10

    def advance(self, line: str) -> float:
        """Like `ems` but for kerning, and far quicker over many lines, as only letters are measured."""
        for letter in set(line).difference(self._advances):
            self._advances[letter] = self.ems(f"|{letter}|") - self.ems("||")
        return sum(map(self._advances.__getitem__, line))

    def extent(self, text: str, size: float) -> complex:
        """Width and height. Hinting can enlarge small text by a tenth, so it is also measured at the figure's dpi."""
        lines = text.split("\n")
        width = max(max(self._width(line, size, 0), 1.02 * size * self.ems(line)) for line in lines)
        return complex(width, max(self._height(len(lines), size, 0), self.leading * size * len(lines)))

    def _broken(self, word: str, ems: float) -> str:
        pieces = [""]
        used = 0.0
        for letter in word:
            used += self.ems(letter)
            if used > ems and pieces[-1] and not unicodedata.category(letter).startswith("M"):
                pieces.append("")
                used = self.ems(letter)
            pieces[-1] += letter
        return "\n".join(pieces)

    def wrapped(self, text: str, ems: float, most: float) -> str:
        """Lines of about `ems` font sizes. Only a word that is wider than `most` is broken."""
        words = [line.split(" ") for line in text.split("\n")]
        lines = [" ".join(w if self.ems(w) <= most else self._broken(w, 0.9 * most) for w in line) for line in words]
        return wrapped("\n".join(lines), min(ems, most), self.ems)
