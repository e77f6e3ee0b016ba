"""Drawing the captions of a PNG as the outlines of their letters, which is many times quicker than text.

matplotlib loads and renders each letter of each text anew. Here each is loaded once. Lengths are in ems.
"""

import functools
import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

from cesf_nb.drawing.draw_graph import Caption
from cesf_nb.drawing.text_layout import POINTS_PER_INCH, FontMetrics

_NEEDS_NO_SHAPING = re.compile("[\n -\xac\xae-\u024f\u0370-\u0482\u2010-\u2027]*")  # Latin, Greek and Cyrillic
_OUTLINE_SIZE = 100  # The font size at which letters are measured, in points


class _Typesetter:
    """Sets centred lines of text in one font."""

    def __init__(self, font: FontProperties) -> None:
        self._font = font.copy()
        self._font.set_size(_OUTLINE_SIZE)
        self._line_height = FontMetrics(font.get_family(), POINTS_PER_INCH).line_height
        self._letter = functools.cache(self._load_letter)
        self._width = functools.cache(self._measure)
        heights = self._letter("lp").vertices[self._letter("lp").codes != Path.CLOSEPOLY, 1]
        self._middle = (heights.min() + heights.max()) / 2

    def outline(self, text: str) -> Path:
        """The outline of a text, round (0, 0)."""
        lines = text.split("\n")
        vertices = [np.zeros((0, 2))]
        codes = [np.zeros(0, Path.code_type)]
        for number, line in enumerate(lines):
            steps = [self._width(line[i : i + 2]) - self._width(line[i + 1 : i + 2]) for i in range(len(line))]
            starts = np.cumsum([0, *steps]) - sum(steps) / 2
            baseline = ((len(lines) - 1) / 2 - number) * self._line_height - self._middle
            for letter, start in zip(line, starts.tolist()):
                if not letter.isspace():
                    vertices.append(self._letter(letter).vertices + np.array([start, baseline]))
                    codes.append(self._letter(letter).codes)
        return Path(np.concatenate(vertices), np.concatenate(codes))

    def _load_letter(self, letter: str) -> Path:
        return TextPath((0, 0), letter.replace("$", r"\$"), size=1, prop=self._font, usetex=False)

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

    typesetter = _Typesetter(captions[0].get_fontproperties())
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
