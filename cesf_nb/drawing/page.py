"""A forest as one HTML file that needs no network. The script in `web` draws it on a canvas."""

import base64
import html
import json
import math
import re
from collections.abc import Mapping, Set
from importlib import resources
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from cesf_nb.drawing.lettering import text_of, wrapped
from cesf_nb.drawing.marks import rings_of
from cesf_nb.drawing.options import Options
from cesf_nb.drawing.palette import WHITE
from cesf_nb.drawing.scene import Scene, paints_of, rings_in, scene_of
from cesf_nb.drawing.spots import spots_of
from cesf_nb.geometry.records import Array, Labelled
from cesf_nb.maps.scaled import pairs, places

_SCRIPTS = ("scene", "painter", "names", "captions", "view", "search", "main")
_SPOTS = 12  # to each colour, for its name to move between as the view does


def _text_of_cell(cell: Any) -> str:
    """A missing value has no text: None, NaN, and the NA and NaT of pandas."""
    is_missing = cell is None or type(cell).__name__ in ("NAType", "NaTType")
    if is_missing or (isinstance(cell, float | np.floating) and math.isnan(cell)):
        return ""
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def _hover_texts(hover: Any, count: int) -> list[str] | None:
    if hover is None:
        return None
    shape = getattr(hover, "shape", (0,))
    if isinstance(hover, str | bytes | Mapping | Set) or not hasattr(hover, "__iter__") or shape[1:] not in ((), (1,)):
        raise ValueError(f"hover must be one column with a text for each input row, not this {type(hover).__name__}")
    cells = hover.to_pylist() if hasattr(hover, "to_pylist") else np.ravel(hover) if shape[1:] else hover
    texts = [_text_of_cell(cell) for cell in cells]
    if len(texts) != count:
        raise ValueError(f"hover has {len(texts):,} texts, but there are {count:,} input rows, ignored ones included")
    return texts


def _with_names(texts: list[str] | None, names: tuple[str, ...]) -> list[str] | None:
    """The tooltip and the search know a row by its name too."""
    if not names:
        return texts
    return ["\n".join(filter(None, dict.fromkeys(both))) for both in zip(names, texts or names)]


def _packed(values: Any, dtype: str) -> str:
    return base64.b64encode(np.asarray(values).astype(dtype).tobytes()).decode()


def _colors(scene: Scene, alpha: float | None, rows: Array) -> list[dict[str, Any]]:
    """What the page knows of each colour. `rows` are the input rows in the page's units."""
    joined = scene.forest.joined
    paints = paints_of(scene, WHITE, alpha)
    spots = spots_of(rows[joined], scene.rows["color"][joined], len(scene.inks))
    colors = []
    inks = {"dot": paints.dots, "tree": paints.trees, "land": paints.regions, "text": paints.texts}
    for color, label in enumerate(scene.forest.shown_labels):
        text = text_of(label)
        colors.append(
            {"label": text, "lines": wrapped(text, max(3.3 * math.sqrt(len(text)), 16)).split("\n")}
            | {"spots": pairs(spots[color][:: math.ceil(len(spots[color]) / _SPOTS)]).round(7).tolist()}
            | {part: to_hex(ink[color]) for part, ink in inks.items()}
        )
    return colors


def _content(scene: Scene, labels: str | None, alpha: float | None) -> dict[str, Any]:
    """The scene in units in which the first view is centred, and one long. As on a screen, y points down."""
    low, high = scene.corners
    centre = complex(*(low / 2 + high / 2))
    extent = (high - low).max() or 1.0

    def units(points: Array) -> Array:
        return np.conj(points - centre) / extent

    def packed(rings: list[Array]) -> list[str]:
        return [_packed(pairs(units(ring @ np.array([1, 1j]))), "<f4") for ring in rings]

    rows = units(places(scene.rows))
    segments = scene.segments[np.argsort(scene.segments["color"], kind="stable")]
    segments = segments[: None if scene.shows_trees else 0]
    paints = paints_of(scene, WHITE, alpha)
    terrain = scene.forest.terrain
    if labels == "auto" and scene.is_unlabelled:
        labels = None
    has_legend = labels == "legend" or (labels == "auto" and scene.suits_legend)
    return {
        "shape": ((high - low) / extent).tolist(),
        "pitch": scene.pitch / extent,
        "alpha": 1 if alpha is None else alpha,
        "grey": {"dot": to_hex(paints.dots[-1]), "text": to_hex(paints.texts[-1])},
        "inks": {
            part: to_hex(getattr(paints, part)) for part in ("edges", "ground", "obstacles", "hatching", "shores")
        },
        "colors": _colors(scene, alpha, rows),
        "hasLabels": not scene.is_unlabelled or len(scene.inks) > 1,
        "hasNames": labels in ("auto", "inline") and not scene.captions.texts,
        "legend": [int(color) for color in scene.forest.order] if has_legend else [],
        "rows": _packed(pairs(rows), "<f4"),
        "rowColors": _packed(scene.rows["color"], "<i4"),
        "nodes": _packed(pairs(units(places(scene.nodes))), "<f4"),
        "segments": _packed(np.c_[segments["u"], segments["v"]], "<i4"),
        "treeEnds": np.searchsorted(segments["color"], np.arange(len(scene.inks)), side="right").tolist(),
        "regions": [packed(rings_of(polygon)) for polygon in scene.polygons],
        "obstacles": packed(rings_in(terrain.obstacles)),
        "within": packed(rings_in(terrain.within)),
        "edges": _packed(scene.edges, "<i4"),
        "faintness": scene.faintness,
        "plates": _packed(
            plates if (plates := scene.plates * scene.forest.joined[:, None] / extent).any() else [], "<f4"
        ),
        "captions": scene.captions.texts,
        "fonts": _packed(scene.captions.fonts / extent, "<f4"),
        "widths": _packed(scene.captions.extents[:, 0] / extent, "<f4"),
    }


def _source(name: str) -> str:
    return (resources.files("cesf_nb.drawing") / "web" / name).read_text("utf-8")


def page(forest: Labelled, hover: Any = None, **given: Any) -> bytes:
    """The page, with `hover` as a text for each input row."""
    options = Options(**given)
    texts = _with_names(_hover_texts(hover, forest.n_terminals), forest.names)
    content = _content(scene_of(forest, options), options.labels, options.alpha) | {"hover": texts}
    parts = {
        "tab": html.escape(text_of(options.title or "Forest")),
        "title": html.escape(text_of(options.title or "")),
        "style": _source("page.css"),
        # With no "<" in it, no text can end the element or open a comment.
        "content": json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        "script": "\n".join(_source(f"{name}.js") for name in _SCRIPTS),
    }
    # A lone surrogate, which UTF-8 cannot hold, becomes its escape in JSON.
    return re.sub(r"\{\{(\w+)\}\}", lambda gap: parts[gap[1]], _source("page.html")).encode(errors="backslashreplace")
