"""The `Scene`: all that a picture or a page shows, in data units."""

import math
import re
import warnings
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cesf_nb.drawing.captions import Captions, fit_captions
from cesf_nb.drawing.emphasis import Emphasis, choose_emphasis, tinge_greys
from cesf_nb.drawing.fonts import use_font
from cesf_nb.drawing.palette import DEFAULT_COLORS, choose_rgb
from cesf_nb.drawing.plot_options import PlotOptions
from cesf_nb.drawing.province_shades import shade_layers
from cesf_nb.drawing.viewport import view_of_rows, widen_to_terrain
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.scaling import scale_records
from cesf_nb.maps.array_helpers import cross, extent_of, to_complex, to_xy
from cesf_nb.maps.clearance import apply_clearance
from cesf_nb.maps.default_widths import strand_spacing
from cesf_nb.maps.layer import Layer
from cesf_nb.maps.scaled_forest import scale_forest
from cesf_nb.terrain.corners import ring_starts

if TYPE_CHECKING:
    from shapely import Polygon

    from cesf_nb.maps.map_builder import MapGeometry

_MAX_SKETCH_CAPTIONS = 400
_SKETCH_SPACING = 0.6  # a guess at the spacing of strands, as a share of that of evenly spread points
_CROPPED_MARGIN = 0.01
_MAX_DRAWN_EDGES = 300_000
_MAX_TOTAL_EDGE_LENGTH = 10_000  # in widths of the picture
_NUMBERED_CLUSTER = re.compile(r"(cluster[ _]?)?-?\d+")

# The opacity of a graph's edges falls with the square root of the number of edges for each row.
_EDGE_ALPHA_SCALE = 0.34
_MIN_EDGE_ALPHA = 0.03
_MAX_EDGE_ALPHA = 0.3


class Scene(NamedTuple):
    forest: ForestData
    """The input rows and their labels."""
    nodes: Array
    segments: Array
    """The trees as they are drawn, over `nodes`."""
    polygons: "list[Polygon]"
    """The region of each colour, if this is a map."""
    rgb: Array
    """A row (red, green, blue) for each colour."""
    spacing: float
    """The typical distance between strands."""
    captions: Captions
    edges: Array
    """Those edges of the forest's graph that are drawn."""
    layers: tuple[Layer, ...] = ()
    """The provinces below the `polygons`, from coarse to fine, each with its `rgb`."""
    trees_wanted: bool | None = None
    """The option `trees`."""
    is_cropped: bool = False
    """Whether the regions take only a part of `within`, so that the view shows a margin of the rest."""
    sea: Array | None = None
    """The lowest and the highest (x, y) of the sea that lies beneath `within`."""
    emphasis: Emphasis = Emphasis()

    @property
    def all_rgb(self) -> Array:
        """The RGB of the countries, and then that of the provinces of each layer."""
        return np.concatenate([self.rgb, *(layer.rgb for layer in self.layers)])

    @property
    def all_labels(self) -> list[Hashable]:
        """What pictures call the countries, and then the provinces of each layer."""
        return [*self.forest.shown_labels, *(label for layer in self.layers for label in layer.labels)]

    def with_all_rgb(self, all_rgb: Array) -> "Scene":
        rgb, *finer = np.split(all_rgb, np.cumsum([len(self.rgb), *(len(layer.rgb) for layer in self.layers)]))
        return self._replace(rgb=rgb, layers=tuple(layer._replace(rgb=own) for layer, own in zip(self.layers, finer)))

    @property
    def rows(self) -> Array:
        return self.forest.nodes[: self.forest.n_terminals]

    @property
    def row_xy(self) -> Array:
        return np.c_[self.rows["x"], self.rows["y"]]

    @property
    def box_sizes(self) -> Array:
        """For each row, the width and height of its box, or of its caption if that is larger."""
        sizes = [sizes for sizes in (self.forest.terrain.boxes, self.captions.padded_extents) if len(sizes)]
        return np.max(sizes, axis=0) if sizes else np.zeros((len(self.rows), 2))

    @property
    def view(self) -> Array:
        """The lowest and the highest (x, y) in view. Neither a vast terrain nor a few unjoined rows shrink the rest."""
        view = np.array([[0.0, 0.0], [1.0, 1.0]])
        if len(self.rows):
            tree_nodes = self.nodes[np.r_[self.segments["u"], self.segments["v"]]]
            regions = [*self.polygons, *(polygon for layer in self.layers for polygon in layer.polygons)]
            region_corners = np.reshape([polygon.bounds for polygon in regions], (-1, 2))
            required = np.r_[to_xy(to_complex(tree_nodes)), region_corners]
            view = view_of_rows(self.rows, self.forest.joined, self.box_sizes, required)
        if self.is_cropped:
            return view + _CROPPED_MARGIN * np.ptp(view, axis=0).max() * np.array([[-1], [1]])
        return widen_to_terrain(view, self.forest.terrain, at_any_size=len(self.rows) <= 1)

    @property
    def sea_rings(self) -> list[Array]:
        """The outline of the sea as one closed ring, or no ring."""
        return [] if self.sea is None else [np.c_[self.sea[[0, 1, 1, 0, 0], 0], self.sea[[0, 0, 1, 1, 0], 1]]]

    @property
    def mean_region_width(self) -> float:
        """How wide the regions are on average. It is small where they wind round each other."""
        perimeter = sum(polygon.length for polygon in self.polygons)
        area = sum(polygon.area for polygon in self.polygons)
        return 2 * area / perimeter if perimeter else 0.0

    @property
    def is_unlabelled(self) -> bool:
        """Whether the one colour is only there because none was given, or a graph's clusters are only numbered."""
        if self.captions.texts and all(_NUMBERED_CLUSTER.fullmatch(str(label)) for label in self.forest.shown_labels):
            return True
        return self.forest.labels in ((), (0,), (None,))

    @property
    def suits_legend(self) -> bool:
        """Whether the colours are so few that a reader can match each to its entry in a legend."""
        return len(self.rgb) <= len(DEFAULT_COLORS)

    @property
    def shows_trees(self) -> bool:
        """The map of a graph leaves them out, as they would pass for its edges."""
        if self.trees_wanted is not None:
            return self.trees_wanted
        is_graph = self.captions.texts or len(self.forest.edges)
        return not (self.polygons and is_graph)

    @property
    def edge_alpha(self) -> float:
        """The opacity of a graph's edges."""
        edges_per_row = len(self.edges) / max(len(self.rows), 1)
        return float(np.clip(_EDGE_ALPHA_SCALE * (edges_per_row + 0.5) ** -0.5, _MIN_EDGE_ALPHA, _MAX_EDGE_ALPHA))


def build_scene(forest: ForestData, options: PlotOptions, geometry: "MapGeometry | None" = None) -> Scene:
    """A `Map` brings its own `geometry`. With `labels` that are None or "inline", the rows of a graph are dots."""
    trees = forest.only_joined()
    exact = scale_forest(trees.nodes, trees.segments, trees.n_terminals, trees.terrain)
    if options.style == "map":
        from cesf_nb.maps.map_builder import build_map

        geometry = geometry or build_map(exact, options.clearance, options.radius)
        shown, polygons, neighbours = geometry[:3]
    else:
        shown = apply_clearance(exact, options.clearance)
        polygons = []
        neighbours = None

    rgb = choose_rgb(forest, options.palette, neighbours)
    scene = Scene(
        forest=forest,
        nodes=scale_records(shown.nodes, shown.exponent),
        segments=shown.segments,
        polygons=polygons,
        rgb=rgb,
        spacing=math.ldexp(strand_spacing(exact), exact.exponent),
        captions=_captions_of(forest, options.font) if options.labels in ("auto", "legend") else Captions(),
        edges=_sample_edges(forest),
        layers=shade_layers(geometry.layers, rgb) if geometry else (),
        trees_wanted=options.trees,
        is_cropped=geometry is not None and geometry.is_cropped,
        sea=geometry.sea if geometry else None,
        emphasis=choose_emphasis(forest, geometry.layers if geometry else (), options.highlight, options.sizes),
    )
    if options.palette is None:
        scene = scene.with_all_rgb(tinge_greys(scene.all_rgb, scene.emphasis))
    if len(scene.edges) < len(forest.edges):
        warnings.warn(
            f"only a sample of {len(scene.edges):,} of the {len(forest.edges):,} edges is drawn; "
            "to choose them yourself, give solve fewer as edges=",
            stacklevel=2,
        )
    return scene


def sketch_scene(forest: ForestData) -> Scene:
    """A scene of the trees exactly as they are, which needs no compiled kernel."""
    extent = extent_of(forest.only_joined().nodes) or extent_of(forest.nodes) or 1.0
    return Scene(
        forest=forest,
        nodes=forest.nodes,
        segments=forest.segments,
        polygons=[],
        rgb=choose_rgb(forest),
        spacing=_SKETCH_SPACING * extent / math.sqrt(forest.n_terminals + 1),
        captions=_captions_of(forest) if forest.n_terminals <= _MAX_SKETCH_CAPTIONS else Captions(),
        edges=_sample_edges(forest),
    )


def _captions_of(forest: ForestData, font: str | None = None) -> Captions:
    with use_font(font):
        return fit_captions(forest.nodes[: forest.n_terminals], forest.names, forest.terrain.boxes, forest.font_sizes)


def _sample_edges(forest: ForestData) -> Array:
    """All edges, or a random sample if they would take long to draw and only make a blot."""
    n_edges = len(forest.edges)
    if n_edges <= _MAX_TOTAL_EDGE_LENGTH:  # No edge counts as longer than the picture is wide.
        return forest.edges

    extent = extent_of(forest.only_joined().nodes) or 1.0
    ends = to_complex(forest.nodes[: forest.n_terminals])[forest.edges] / extent
    total_length = np.minimum(np.abs(ends[:, 0] - ends[:, 1]), 1).sum()
    count = int(n_edges * _MAX_TOTAL_EDGE_LENGTH / max(total_length, _MAX_TOTAL_EDGE_LENGTH))
    chosen = np.random.default_rng(0).choice(n_edges, min(count, _MAX_DRAWN_EDGES), replace=False)
    return forest.edges[np.sort(chosen)]


def region_rings(polygon: "Polygon") -> list[Array]:
    """The outer ring of each part of a region and then its holes, which run against it, as rows (x, y)."""
    parts = getattr(polygon, "geoms", [polygon])
    return [np.asarray(ring.coords) for part in parts for ring in (part.exterior, *part.interiors)]


def terrain_rings(corners: Array) -> list[Array]:
    """CORNER records as closed rings of rows (x, y). Holes run against outlines, so shapes fill as their union."""
    rings = []
    for ring in np.split(corners, np.flatnonzero(ring_starts(corners)))[1:]:
        z = to_complex(np.r_[ring, ring[:1]])
        offsets = (z - z[0]) / (extent_of(ring) or 1.0)
        is_anticlockwise = cross(offsets[:-1], offsets[1:]).sum() > 0
        is_outline = ring["ring"][0] == 0
        rings.append(to_xy(z if is_anticlockwise == is_outline else z[::-1]))
    return rings
