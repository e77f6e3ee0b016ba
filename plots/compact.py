"""Saving a figure as a small PNG."""

import io
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image


def save_compact(figure: Figure, name: str, **options: Any) -> None:
    """Write plots/`name`.png with a palette of 256 colours, which takes about a third of the room."""
    whole = io.BytesIO()
    figure.savefig(whole, format="png", **options)
    image = Image.open(whole).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, 3, dither=Image.Dither.NONE)
    image.save(Path(__file__).with_name(f"{name}.png"), optimize=True)
