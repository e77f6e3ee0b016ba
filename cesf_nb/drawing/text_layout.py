"""Plain text for pictures: cleaning, measuring and wrapping it. Sizes are in points, and an *em* is one font size."""

import unicodedata
from collections.abc import Callable
from typing import Any

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

POINTS_PER_INCH = 72

# No picture has room for a longer text, and fitting it would take minutes.
_MAX_LETTERS = 1000
_MAX_LINES = 50

_BALANCING_STEPS = 6  # of the bisection for the narrowest width
_FINE_DPI = 720  # Hinting hardly changes text at this resolution.
_REFERENCE_SIZE = 10
_WIDTH_ALLOWANCE = 1.02
_BROKEN_WORD_FILL = 0.9  # the share of a line that each piece of a broken word may take


def clean_text(label: object) -> str:
    """A label with its own line breaks, but without characters that SVG cannot hold. A very long one is cut short."""
    lines = []
    for line in _truncate(str(label)).splitlines():
        printable = "".join(letter if _is_printable(letter) else " " for letter in line)
        words = [word for word in printable.split(" ") if word]
        lines.append(" ".join(words))
    return "\n".join(lines).strip("\n")


def _is_printable(letter: str) -> bool:
    """Control characters, lone surrogates and the two non-characters that XML forbids are not."""
    return unicodedata.category(letter) not in ("Cc", "Cs") and letter not in "\ufffe\uffff"


def _truncate(text: str) -> str:
    lines = text[:_MAX_LETTERS].splitlines()
    if len(text) <= _MAX_LETTERS and len(lines) <= _MAX_LINES:
        return text
    return "\n".join(lines[:_MAX_LINES]) + "\N{HORIZONTAL ELLIPSIS}"


def wrap_greedy(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """Return lines with as many words as fit. A word that is wider than `width` has a line to itself."""
    lines = []
    space = measure("n n") - measure("nn")
    for given_line in text.split("\n"):
        first, *words = given_line.split(" ")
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


def wrap_balanced(text: str, width: float, measure: Callable[[str], float] = len) -> str:
    """Break a text at spaces into the fewest lines no wider than `width`, and those as even as can be."""
    lines = wrap_greedy(text, width, measure)
    if len(lines) == text.count("\n") + 1:
        return text

    too_narrow = 0.0
    for _ in range(_BALANCING_STEPS):
        middle = (too_narrow + width) / 2
        narrower = wrap_greedy(text, middle, measure)
        if len(narrower) == len(lines):
            lines = narrower
            width = middle
        else:
            too_narrow = middle
    return "\n".join(lines)


def plain_text_style(families: list[str]) -> dict[str, Any]:
    """The properties of a matplotlib Text that is never read as mathtext or TeX."""
    return {"family": families, "parse_math": False, "usetex": False}


class FontMetrics:
    """Measures and wraps text in one font, as it is drawn in a figure of some dpi."""

    def __init__(self, families: list[str], dpi: float, weight: str = "normal") -> None:
        self.families = families
        self.weight = weight
        self._figure_renderer = RendererAgg(1, 1, dpi)
        self._fine_renderer = RendererAgg(1, 1, _FINE_DPI)
        self._widths: dict[tuple[str, float, RendererAgg], float] = {}
        self._heights: dict[tuple[int, float, RendererAgg], float] = {}
        self._advances: dict[str, float] = {}
        self.line_height = self._height(2, _REFERENCE_SIZE, self._fine_renderer) / (2 * _REFERENCE_SIZE)
        """In ems."""

    def style(self, size: float) -> dict[str, Any]:
        """The properties of a matplotlib Text in this font."""
        return plain_text_style(self.families) | {"weight": self.weight, "size": size}

    def ems(self, line: str) -> float:
        """The width of one line, in ems."""
        return self._width(line, _REFERENCE_SIZE, self._fine_renderer) / _REFERENCE_SIZE

    def ems_without_kerning(self, line: str) -> float:
        """This is far quicker than `ems` over many lines, as only single letters are measured."""
        for letter in set(line).difference(self._advances):
            self._advances[letter] = self.ems(f"|{letter}|") - self.ems("||")
        return sum(map(self._advances.__getitem__, line))

    def extent(self, text: str, size: float) -> complex:
        """Width and height. Hinting can enlarge small text by a tenth, so it is also measured at the figure's dpi."""
        lines = text.split("\n")
        hinted_width = max(self._width(line, size, self._figure_renderer) for line in lines)
        hinted_height = self._height(len(lines), size, self._figure_renderer)
        width = _WIDTH_ALLOWANCE * size * max(map(self.ems, lines))
        height = self.line_height * size * len(lines)
        return complex(max(hinted_width, width), max(hinted_height, height))

    def wrap(self, text: str, width: float, max_width: float) -> str:
        """Break a text into lines of about `width` ems. Only a word that is wider than `max_width` is broken."""
        lines = []
        for line in text.split("\n"):
            lines.append(" ".join(self._break_word(word, max_width) for word in line.split(" ")))
        return wrap_balanced("\n".join(lines), min(width, max_width), self.ems)

    def _break_word(self, word: str, max_width: float) -> str:
        if self.ems(word) <= max_width:
            return word
        pieces = [""]
        used = 0.0
        for letter in word:
            used += self.ems(letter)
            is_accent = unicodedata.category(letter).startswith("M")
            if used > _BROKEN_WORD_FILL * max_width and pieces[-1] and not is_accent:
                pieces.append("")
                used = self.ems(letter)
            pieces[-1] += letter
        return "\n".join(pieces)

    def _width(self, line: str, size: float, renderer: RendererAgg) -> float:
        key = line, size, renderer
        if key not in self._widths:
            font = FontProperties(family=self.families, weight=self.weight, size=size)
            pixels = renderer.get_text_width_height_descent(line, font, False)[0] if line else 0
            self._widths[key] = pixels * POINTS_PER_INCH / renderer.dpi
        return self._widths[key]

    def _height(self, n_lines: int, size: float, renderer: RendererAgg) -> float:
        key = n_lines, size, renderer
        if key not in self._heights:
            tall_and_deep = "\n".join(["lp"] * n_lines)
            sample = Figure(dpi=renderer.dpi).text(0, 0, tall_and_deep, **self.style(size))
            self._heights[key] = float(sample.get_window_extent(renderer).height) * POINTS_PER_INCH / renderer.dpi
        return self._heights[key]
