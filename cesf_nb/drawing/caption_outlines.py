"""Drawing the captions of a PNG as the outlines of their letters, which is many times quicker than text.

matplotlib loads and renders each letter of each text anew. Here each is loaded once. Lengths are in ems.
"""

import functools
import itertools
import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

from cesf_nb.drawing.draw_graph import MIDDLE_HEIGHT, Caption
from cesf_nb.geometry.records import Array

_NEEDS_NO_SHAPING = re.compile("[\n -\xac\xae-\u024f\u0370-\u0482\u2010-\u2027]*")  # Latin, Greek and Cyrillic
_OUTLINE_SIZE = 100  # The font size at which letters are measured, in points


class _Typesetter:
    """Sets centred lines of text in one font."""

    def __init__(self, font: FontProperties, line_height: float) -> None:
        self._font = font.copy()
        self._font.set_size(_OUTLINE_SIZE)
        self._line_height = line_height
        self._letter = functools.cache(self._load_letter)
        self._width = functools.cache(self._measure)

    def outline(self, text: str) -> Path:
        """The outline of a text, round (0, 0)."""
        lines = text.split("\n")
        letters = [self._letter(letter) for line in lines for letter in line]
        baselines = ((len(lines) - 1) / 2 - np.arange(len(lines))) * self._line_height - MIDDLE_HEIGHT
        origins = [(start, baseline) for line, baseline in zip(lines, baselines) for start in self._starts(line)]
        vertices, codes = zip(*letters)
        offsets = np.repeat(origins, list(map(len, codes)), axis=0)
        return Path(np.concatenate(vertices) + offsets, np.concatenate(codes))

    def _starts(self, line: str) -> list[float]:
        """Where each letter of a centred line starts."""
        steps = (self._width(line[i : i + 2]) - self._width(line[i + 1 : i + 2]) for i in range(len(line)))
        *starts, width = itertools.accumulate(steps, initial=0.0)
        return [start - width / 2 for start in starts]

    def _load_letter(self, letter: str) -> tuple[Array, Array]:
        """The vertices and the codes of a letter's path."""
        if letter.isspace():
            return np.zeros((0, 2)), np.zeros(0, Path.code_type)
        path = TextPath((0, 0), letter.replace("$", r"\$"), size=1, prop=self._font, usetex=False)
        return np.asarray(path.vertices), np.asarray(path.codes)

    def _measure(self, letters: str) -> float:
        """How far some letters advance the pen, with their kerning, plus the width of the two bars round them."""
        width, _, _ = text_to_path.get_text_width_height_descent(f"|{letters}|", self._font, ismath=False)
        return float(width) / _OUTLINE_SIZE


def outline_captions(ax: Axes) -> None:
    """Replace the captions by one collection of outlines. Those in scripts that join their letters stay text."""
    ax.apply_aspect()
    captions = [text for text in ax.texts if isinstance(text, Caption) and _NEEDS_NO_SHAPING.fullmatch(text.get_text())]
    captions = [caption for caption in captions if caption.fit()]
    if not captions:
        return

    typesetter = _Typesetter(captions[0].get_fontproperties(), captions[0].line_height)
    outlines = PathCollection(
        [typesetter.outline(caption.get_text()) for caption in captions],
        sizes=[caption.get_fontproperties().get_size_in_points() ** 2 for caption in captions],
        offsets=[caption.get_position() for caption in captions],
        offset_transform=ax.transData,
        transform=Affine2D(),
        facecolors=[to_rgba(caption.get_color(), caption.get_alpha()) for caption in captions],
        linewidths=0,
        zorder=captions[0].get_zorder(),
        snap=False,
    )
    ax.add_collection(outlines, autolim=False)
    for caption in captions:
        caption.set_visible(False)
