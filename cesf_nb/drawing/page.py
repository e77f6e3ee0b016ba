"""A forest as one HTML file that needs no network. The scripts in `web` draw it on a canvas."""

import base64
import html
import json
import math
import re
from collections.abc import Hashable, Mapping, Set
from dataclasses import dataclass
from importlib import resources
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.colors import to_hex

from cesf_nb.drawing.emphasis import number_provinces
from cesf_nb.drawing.label_anchors import choose_anchors
from cesf_nb.drawing.palette import WHITE, is_dark
from cesf_nb.drawing.plot_options import PlotOptions
from cesf_nb.drawing.scene import Scene, build_scene, region_rings, terrain_rings
from cesf_nb.drawing.text_layout import clean_text, wrap_balanced
from cesf_nb.drawing.theme import make_theme, set_back
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import from_xy, segment_ends, to_complex, to_xy
from cesf_nb.maps.layer import Layer
from cesf_nb.messages import format_rows, short_repr, warn

if TYPE_CHECKING:
    from cesf_nb.maps.map_builder import MapGeometry

# These are joined into one module.
_SCRIPTS = ("scene", "land", "painter", "labels", "captions", "camera", "search", "tooltip", "main")
_BACKGROUNDS = {"light": WHITE, "dark": np.array([0x14, 0x17, 0x1C]) / 255}  # as in page.css
_MIN_BRIGHTNESS_ON_DARK = 0.48  # A darker RGB is mixed with white.
_WEB_ADDRESS = re.compile(r"https?://", re.IGNORECASE)
_FRAME_PERMISSIONS = "allow-scripts allow-popups allow-popups-to-escape-sandbox"
_MAX_PAGE_ANCHORS = 12  # for each colour. Its label moves between them as the view does.
_ANCHOR_DECIMALS = 7
_LINE_LETTERS_PER_ROOT = 3.3  # A label is wrapped at this many letters times the root of its length,
_MIN_LINE_LETTERS = 16  # and at no fewer than this.


@dataclass(frozen=True, repr=False)
class InlinePage:
    """A page that a notebook shows. It has a frame of its own, so that it meets neither the notebook nor another."""

    document: str

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="Map" sandbox="{_FRAME_PERMISSIONS}" style="width:100%;height:600px;border:0" '
            f'srcdoc="{html.escape(self.document)}"></iframe>'
        )


def render_page(
    forest: ForestData, hover: Any = None, geometry: "MapGeometry | None" = None, links: Any = None, **given: Any
) -> bytes:
    """Return the HTML file. `hover` and `links` have a text for each input row. The rest is for `PlotOptions`."""
    options = PlotOptions(**given)
    texts = {
        "hover": _prepend_names(_row_texts(hover, "hover", forest.n_terminals), forest.names),
        "links": _check_links(_row_texts(links, "links", forest.n_terminals)),
        "font": options.font,
    }
    content = _scene_as_json(build_scene(forest, options, geometry), options.labels, options.alpha) | texts
    parts = {
        "tab": html.escape(clean_text(options.title or ("Map" if geometry else "Forest"))),
        "title": html.escape(clean_text(options.title or "")),
        "subtitle": html.escape(clean_text(options.subtitle or "")),
        "style": _read_web_file("page.css"),
        # With no "<" in it, no text can end the element or open a comment.
        "content": json.dumps(content, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        "script": "\n".join(_read_web_file(f"{name}.js") for name in _SCRIPTS),
    }
    document = re.sub(r"\{\{(\w+)\}\}", lambda placeholder: parts[placeholder[1]], _read_web_file("page.html"))
    return document.encode(errors="backslashreplace")  # A lone surrogate, which UTF-8 cannot hold, becomes an escape.


def _read_web_file(name: str) -> str:
    return (resources.files("cesf_nb.drawing") / "web" / name).read_text("utf-8")


def _row_texts(cells: Any, option: str, n_rows: int) -> list[str] | None:
    """Check that an option is one column with a cell for each row, and return those as texts."""
    if cells is None:
        return None
    other_axes = getattr(cells, "shape", ())[1:]
    is_sequence = hasattr(cells, "__iter__") and not isinstance(cells, str | bytes | Mapping | Set)
    if not is_sequence or other_axes not in ((), (1,)):
        remedy = f"; to name a column, give make_map {option}={short_repr(cells)}" if isinstance(cells, str) else ""
        raise ValueError(
            f"{option} must be one column with a text for each input row, not this {type(cells).__name__}{remedy}"
        )

    if hasattr(cells, "to_pylist"):  # an Arrow array
        cells = cells.to_pylist()
    elif other_axes:
        cells = np.ravel(cells)
    texts = [_cell_text(cell) for cell in cells]
    if len(texts) != n_rows:
        raise ValueError(
            f"{option} has {len(texts):,} texts, but there are {n_rows:,} input rows, ignored ones included"
        )
    return texts


def _check_links(links: list[str] | None) -> list[str] | None:
    """Return the links without the spaces round them, and warn of those that `web/tooltip.js` will not follow."""
    if links is None:
        return None
    links = [link.strip() for link in links]
    if others := [row for row, link in enumerate(links) if link and not _WEB_ADDRESS.match(link)]:
        warn(
            f"the page only shows the links of {format_rows(others)}, such as {short_repr(links[others[0]])}: "
            "to be followed, a link must begin with http:// or https://"
        )
    return links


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


class _PageUnits(NamedTuple):
    """In the units of the page the first view is centred and one long, and y points down."""

    centre: complex
    extent: float

    def convert(self, points: Array) -> Array:
        return np.conj(points - self.centre) / self.extent

    def convert_rings(self, rings: list[Array]) -> list[Array]:
        return [to_xy(self.convert(from_xy(ring))) for ring in rings]

    def pack_rings(self, rings: list[Array]) -> list[str]:
        return [_pack_floats(ring) for ring in self.convert_rings(rings)]


def _scene_as_json(scene: Scene, labels: str | None, alpha: float | None) -> dict[str, Any]:
    """What `web/scene.js` reads."""
    low, high = scene.view
    extent = (high - low).max() or 1.0
    units = _PageUnits(complex(*(low / 2 + high / 2)), extent)

    n_drawn = len(scene.segments) if scene.shows_trees else 0
    segments = scene.segments[np.argsort(scene.segments["color"], kind="stable")[:n_drawn]]
    boxes = np.where(scene.forest.joined[:, None], scene.box_sizes, 0) / extent

    if labels == "auto" and scene.is_unlabelled:
        labels = None
    has_legend = labels == "legend" or (labels == "auto" and (scene.suits_legend or scene.captions.texts))
    return {
        "shape": ((high - low) / extent).tolist(),
        "spacing": scene.spacing / extent,
        "alpha": 1 if alpha is None else alpha,
        "themes": {mode: _theme_as_json(scene, background, alpha) for mode, background in _BACKGROUNDS.items()},
        "isMap": bool(scene.polygons),
        "layers": _layers_as_json(scene, units),
        "hasLabels": not scene.is_unlabelled or len(scene.all_rgb) > 1,
        "hasInlineLabels": labels in ("auto", "inline"),
        "legend": [int(color) for color in scene.forest.order] if has_legend else [],
        "highlighted": np.flatnonzero(scene.emphasis.is_highlighted).tolist(),
        "setBack": np.flatnonzero(scene.emphasis.is_set_back).tolist(),
        "dotColors": _pack_ints(scene.emphasis.row_regions),
        "dotScales": _pack_floats(scene.emphasis.dot_scales),
        "rows": _pack_floats(to_xy(units.convert(to_complex(scene.rows)))),
        "nodes": _pack_floats(to_xy(units.convert(to_complex(scene.nodes)))) if n_drawn else "",
        "segments": _pack_ints(segment_ends(segments)),
        "treeEnds": np.searchsorted(segments["color"], np.arange(len(scene.rgb)), side="right").tolist(),
        "obstacles": units.pack_rings(terrain_rings(scene.forest.terrain.obstacles)),
        "sea": units.pack_rings(scene.sea_rings),
        "within": units.pack_rings(terrain_rings(scene.forest.terrain.within)),
        "edges": _pack_ints(scene.edges),
        "edgeAlpha": scene.edge_alpha,
        "boxes": _pack_floats(boxes) if boxes.any() else "",
        "captions": scene.captions.texts,
        "fontSizes": _pack_floats(scene.captions.font_sizes / extent),
        "captionWidths": _pack_floats(scene.captions.extents[:, 0] / extent),
    }


def _theme_as_json(scene: Scene, background: Array, alpha: float | None) -> dict[str, Any]:
    """The CSS colours of a `Theme` whose colours are the regions of all layers."""
    rgb = scene.all_rgb
    if is_dark(background):
        darkness = 1 - rgb.mean(axis=1, keepdims=True)
        rgb = 1 - (1 - rgb) * (1 - _MIN_BRIGHTNESS_ON_DARK) / np.maximum(darkness, 1 - _MIN_BRIGHTNESS_ON_DARK)
    theme = make_theme(set_back(scene._replace(rgb=rgb, layers=()), background), background, alpha)
    shades: dict[str, Any] = theme._asdict() | {"background": background}
    return {part: to_hex(own) if own.ndim == 1 else list(map(to_hex, own)) for part, own in shades.items()}


def _layers_as_json(scene: Scene, units: _PageUnits) -> list[dict[str, Any]]:
    """The countries, and then each finer layer. Regions are numbered through all of them."""
    n_countries = len(scene.rgb)
    countries = Layer(scene.forest.shown_labels, scene.polygons, np.full(n_countries, -1), scene.rows["color"])
    numbered = [(None, countries.parents, countries.row_provinces), *number_provinces(n_countries, scene.layers)]
    rows = units.convert(to_complex(scene.rows))

    layers = []
    for number, (layer, (_, parents, row_colors)) in enumerate(zip((countries, *scene.layers), numbered)):
        has_anchor = layer.row_provinces >= 0 if number else scene.forest.joined
        all_anchors = choose_anchors(rows[has_anchor], layer.row_provinces[has_anchor], len(layer.labels))
        polygons: list[Any] = layer.polygons or [None] * len(layer.labels)
        colors = [
            {"layer": number, "parent": parent, **_label_as_json(label, anchors), **_region_as_json(polygon, units)}
            for label, anchors, polygon, parent in zip(layer.labels, all_anchors, polygons, parents.tolist())
        ]
        widths = [math.sqrt(polygon.area) / units.extent for polygon in layer.polygons] if number else []
        layers.append({"colors": colors, "rowColors": _pack_ints(row_colors), "regionWidth": np.median(widths or 0)})
    return layers


def _label_as_json(label: Hashable, anchors: Array) -> dict[str, Any]:
    text = clean_text(label)
    width = max(_LINE_LETTERS_PER_ROOT * math.sqrt(len(text)), _MIN_LINE_LETTERS)
    stride = math.ceil(len(anchors) / _MAX_PAGE_ANCHORS) or 1
    return {
        "label": text,
        "lines": wrap_balanced(text, width).split("\n"),
        "anchors": to_xy(anchors[::stride]).round(_ANCHOR_DECIMALS).tolist(),
    }


def _region_as_json(polygon: Any, units: _PageUnits) -> dict[str, Any]:
    """The rings and the bounds of a Polygon or a MultiPolygon. A picture of trees has None."""
    if polygon is None or polygon.is_empty:
        return {"rings": [], "bounds": None}
    rings = units.convert_rings([ring for part in getattr(polygon, "geoms", [polygon]) for ring in region_rings(part)])
    corners = np.concatenate(rings).astype(np.float32)
    return {"rings": list(map(_pack_floats, rings)), "bounds": np.r_[corners.min(axis=0), corners.max(axis=0)].tolist()}
