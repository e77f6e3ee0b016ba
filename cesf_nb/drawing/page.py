"""A forest as one HTML file that needs no network. The scripts in `web` draw it on a canvas."""

import base64
import html
import json
import math
import re
from collections.abc import Mapping, Set
from importlib import resources
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.colors import to_hex

from cesf_nb.drawing.label_anchors import choose_anchors
from cesf_nb.drawing.palette import WHITE
from cesf_nb.drawing.plot_options import PlotOptions
from cesf_nb.drawing.scene import Scene, build_scene, region_rings, terrain_rings
from cesf_nb.drawing.text_layout import clean_text, wrap_balanced
from cesf_nb.drawing.theme import Theme, make_theme
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import from_xy, segment_ends, to_complex, to_xy

if TYPE_CHECKING:
    from cesf_nb.maps.map_builder import MapGeometry

_SCRIPTS = ("scene", "painter", "labels", "captions", "camera", "search", "main")  # They are joined into one module.
_MAX_PAGE_ANCHORS = 12  # for each colour. Its label moves between them as the view does.
_ANCHOR_DECIMALS = 7
_LINE_LETTERS_PER_ROOT = 3.3  # A label is wrapped at this many letters times the root of its length,
_MIN_LINE_LETTERS = 16  # and at no fewer than this.


class InlinePage(NamedTuple):
    """A page that a notebook shows in a frame."""

    document: str

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{html.escape(self.document)}" style="width:100%;height:600px;border:0"></iframe>'


def render_page(forest: ForestData, hover: Any = None, geometry: "MapGeometry | None" = None, **given: Any) -> bytes:
    """Return the HTML file. `hover` has a text for each input row, and the keywords are those of `PlotOptions`."""
    options = PlotOptions(**given)
    texts = _prepend_names(_hover_texts(hover, forest.n_terminals), forest.names)
    content = _scene_as_json(build_scene(forest, options, geometry), options.labels, options.alpha) | {"hover": texts}
    parts = {
        "tab": html.escape(clean_text(options.title or "Forest")),
        "title": html.escape(clean_text(options.title or "")),
        "style": _read_web_file("page.css"),
        # With no "<" in it, no text can end the element or open a comment.
        "content": json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        "script": "\n".join(_read_web_file(f"{name}.js") for name in _SCRIPTS),
    }
    document = re.sub(r"\{\{(\w+)\}\}", lambda placeholder: parts[placeholder[1]], _read_web_file("page.html"))
    return document.encode(errors="backslashreplace")  # A lone surrogate, which UTF-8 cannot hold, becomes an escape.


def _read_web_file(name: str) -> str:
    return (resources.files("cesf_nb.drawing") / "web" / name).read_text("utf-8")


def _hover_texts(hover: Any, n_rows: int) -> list[str] | None:
    """Check that the option `hover` is one column with a cell for each row, and return those as texts."""
    if hover is None:
        return None
    other_axes = getattr(hover, "shape", ())[1:]
    is_sequence = hasattr(hover, "__iter__") and not isinstance(hover, str | bytes | Mapping | Set)
    if not is_sequence or other_axes not in ((), (1,)):
        raise ValueError(f"hover must be one column with a text for each input row, not this {type(hover).__name__}")

    if hasattr(hover, "to_pylist"):  # an Arrow array
        hover = hover.to_pylist()
    elif other_axes:
        hover = np.ravel(hover)
    texts = [_cell_text(cell) for cell in hover]
    if len(texts) != n_rows:
        raise ValueError(f"hover has {len(texts):,} texts, but there are {n_rows:,} input rows, ignored ones included")
    return texts


def _cell_text(cell: object) -> str:
    """A missing value has no text: None, NaN, and the NA and NaT of pandas."""
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(cell, float | np.floating) and math.isnan(cell):
        return ""
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def _prepend_names(texts: list[str] | None, names: tuple[str, ...]) -> list[str] | None:
    """Put each row's name above its hover text, so that the tooltip and the search know it by that too."""
    if not names:
        return texts
    joined = []
    for name, text in zip(names, texts or names):
        lines = [name] if text == name else [name, text]
        joined.append("\n".join(line for line in lines if line))
    return joined


def _pack_floats(values: Array) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()


def _pack_ints(values: Array) -> str:
    return base64.b64encode(values.astype("<i4").tobytes()).decode()


def _scene_as_json(scene: Scene, labels: str | None, alpha: float | None) -> dict[str, Any]:
    """What `web/scene.js` reads. In its units the first view is centred and one long, and y points down."""
    low, high = scene.view
    centre = complex(*(low / 2 + high / 2))
    extent = (high - low).max() or 1.0

    def to_page(points: Array) -> Array:
        return np.conj(points - centre) / extent

    def pack_rings(rings: list[Array]) -> list[str]:
        return [_pack_floats(to_xy(to_page(from_xy(ring)))) for ring in rings]

    rows = to_page(to_complex(scene.rows))
    theme = make_theme(scene, WHITE, alpha)
    n_drawn = len(scene.segments) if scene.shows_trees else 0
    segments = scene.segments[np.argsort(scene.segments["color"], kind="stable")[:n_drawn]]
    boxes = np.where(scene.forest.joined[:, None], scene.box_sizes, 0) / extent

    if labels == "auto" and scene.is_unlabelled:
        labels = None
    has_legend = labels == "legend" or (labels == "auto" and scene.suits_legend)
    return {
        "shape": ((high - low) / extent).tolist(),
        "spacing": scene.spacing / extent,
        "alpha": 1 if alpha is None else alpha,
        "noise": {"dot": to_hex(theme.dots[-1]), "text": to_hex(theme.texts[-1])},
        "theme": {
            part: to_hex(getattr(theme, part)) for part in ("edges", "ground", "obstacles", "hatching", "shores")
        },
        "colors": _colors_as_json(scene, theme, rows),
        "hasLabels": not scene.is_unlabelled or len(scene.rgb) > 1,
        "hasInlineLabels": labels in ("auto", "inline") and not scene.captions.texts,
        "legend": [int(color) for color in scene.forest.order] if has_legend else [],
        "rows": _pack_floats(to_xy(rows)),
        "rowColors": _pack_ints(scene.rows["color"]),
        "nodes": _pack_floats(to_xy(to_page(to_complex(scene.nodes)))),
        "segments": _pack_ints(segment_ends(segments)),
        "treeEnds": np.searchsorted(segments["color"], np.arange(len(scene.rgb)), side="right").tolist(),
        "regions": [pack_rings(region_rings(polygon)) for polygon in scene.polygons],
        "obstacles": pack_rings(terrain_rings(scene.forest.terrain.obstacles)),
        "within": pack_rings(terrain_rings(scene.forest.terrain.within)),
        "edges": _pack_ints(scene.edges),
        "edgeAlpha": scene.edge_alpha,
        "boxes": _pack_floats(boxes) if boxes.any() else "",
        "captions": scene.captions.texts,
        "fontSizes": _pack_floats(scene.captions.font_sizes / extent),
        "captionWidths": _pack_floats(scene.captions.extents[:, 0] / extent),
    }


def _colors_as_json(scene: Scene, theme: Theme, rows: Array) -> list[dict[str, Any]]:
    """What the page knows of each colour. `rows` are the input rows in the page's units."""
    joined = scene.forest.joined
    all_anchors = choose_anchors(rows[joined], scene.rows["color"][joined], len(scene.rgb))
    colors = []
    for color, (label, anchors) in enumerate(zip(scene.forest.shown_labels, all_anchors)):
        text = clean_text(label)
        width = max(_LINE_LETTERS_PER_ROOT * math.sqrt(len(text)), _MIN_LINE_LETTERS)
        stride = math.ceil(len(anchors) / _MAX_PAGE_ANCHORS)
        colors.append(
            {
                "label": text,
                "lines": wrap_balanced(text, width).split("\n"),
                "anchors": to_xy(anchors[::stride]).round(_ANCHOR_DECIMALS).tolist(),
                "dot": to_hex(theme.dots[color]),
                "tree": to_hex(theme.trees[color]),
                "region": to_hex(theme.regions[color]),
                "text": to_hex(theme.texts[color]),
            }
        )
    return colors
