"""The `Scene`: all that a picture or a page shows, in data units."""

import math
import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.drawing.captions import Captions, captions_of
from cesf_nb.drawing.options import Options
from cesf_nb.drawing.palette import INKS, for_text, inks_for, is_dark, tints
from cesf_nb.drawing.view import view_of
from cesf_nb.geometry.records import Array, Labelled
from cesf_nb.maps.clearance import cleared
from cesf_nb.maps.scaled import cross, extent_of, pairs, places, scaled, scaled_forest
from cesf_nb.maps.scales import pitch_of
from cesf_nb.terrain.shapes import ring_starts

_LAND, _TREE_ON_LAND, _GREY, _GREY_ON_LAND = 0.3, 0.8, 0.28, 0.4  # strengths of the ink
_WIDEST_TERRAIN = 3.0  # the view takes in obstacles or a border that make it no more than this much wider
_MOST_SKETCHED_NAMES = 400
_MOST_EDGES = 300_000
_MOST_EDGE_LENGTH = 10_000  # of all edges together, in widths of the picture
_COUNTED = re.compile(r"(cluster[ _]?)?-?\d+")
_SLATE = np.array([0.27, 0.38, 0.5])


class Scene(NamedTuple):
    forest: Labelled
    """The input rows and their labels."""
    nodes: Array
    segments: Array
    """The trees as they are drawn, over `nodes`."""
    polygons: list[Any]
    """The region of each colour, if this is a map."""
    inks: Array
    pitch: float
    """The typical distance between strands."""
    captions: Captions
    edges: Array
    """Those of the forest's edges that are drawn."""

    @property
    def rows(self) -> Array:
        return self.forest.nodes[: self.forest.n_terminals]

    @property
    def plates(self) -> Array:
        """For each row, the width and height of its box, or of its name if that is larger."""
        sides = [sides for sides in (self.forest.terrain.boxes, self.captions.rooms) if len(sides)]
        return np.max(sides, axis=0) if sides else np.zeros((len(self.rows), 2))

    @property
    def corners(self) -> Array:
        """The lowest and the highest (x, y) in view. Neither a vast border nor a few unjoined rows shrink the rest."""
        corners = self._round_rows() if len(self.rows) else np.array([[0.0, 0.0], [1.0, 1.0]])
        widest = _WIDEST_TERRAIN * np.ptp(corners, axis=0).max() if len(self.rows) > 1 else math.inf
        for shapes in self.forest.terrain.within, self.forest.terrain.obstacles:
            both = np.r_[corners, pairs(places(shapes))]
            if np.ptp(both, axis=0).max() <= widest:
                corners = np.array([both.min(axis=0), both.max(axis=0)])
        return corners

    def _round_rows(self) -> Array:
        drawn = self.nodes[np.r_[self.segments["u"], self.segments["v"]]]
        land = np.reshape([one.bounds for one in self.polygons], (-1, 2))
        return view_of(self.rows, self.forest.joined, self.plates, np.r_[pairs(places(drawn)), land])

    @property
    def breadth(self) -> float:
        """How wide the regions are on average. It is small where they wind round each other."""
        length = sum(polygon.length for polygon in self.polygons)
        return 2 * sum(polygon.area for polygon in self.polygons) / length if length else 0.0

    @property
    def is_unlabelled(self) -> bool:
        """Whether the one colour is only there because none was given, or a graph's clusters are only counted."""
        if self.captions.texts and all(_COUNTED.fullmatch(str(label)) for label in self.forest.shown_labels):
            return True
        return self.forest.labels in ((), (0,), (None,))

    @property
    def suits_legend(self) -> bool:
        return len(self.inks) <= len(INKS)

    @property
    def shows_trees(self) -> bool:
        """On the map of a graph they would pass for its edges."""
        return not (self.polygons and (self.captions.texts or len(self.forest.edges)))

    @property
    def faintness(self) -> float:
        """The opacity of a graph's edges."""
        return float(np.clip(0.34 * (len(self.edges) / max(len(self.rows), 1) + 0.5) ** -0.5, 0.03, 0.3))


class Paints(NamedTuple):
    """RGB rows by colour."""

    regions: Array
    trees: Array
    dots: Array
    texts: Array
    """These two have a last row of grey, which the colour -1 finds. Each of the rest is one ink."""
    edges: Array
    ground: Array
    obstacles: Array
    hatching: Array
    shores: Array


def paints_of(scene: Scene, paper: Array, alpha: float | None) -> Paints:
    """A region that is seen through gets more ink, so that it looks the same on bare paper for as long as it can."""
    grey = tints(np.full(3, float(is_dark(paper))), _GREY_ON_LAND if scene.polygons else _GREY, paper.mean())
    regions = tints(scene.inks, min(_LAND / (alpha or 1), 1), paper)
    trees = tints(scene.inks, _TREE_ON_LAND if scene.polygons else 1, paper)
    dots = np.r_[scene.inks, [grey]]
    texts = np.r_[for_text(scene.inks, paper), [tints(np.full(3, float(is_dark(paper))), 0.6, paper.mean())]]
    slate = 1 - _SLATE[::-1] if is_dark(paper) else _SLATE
    return Paints(
        regions, trees, dots, texts, *(tints(slate, strength, paper) for strength in (1, 0.04, 0.12, 0.28, 0.7))
    )


def rings_in(corners: Array) -> list[Array]:
    """Closed rings of rows (x, y). Holes run against outlines, so that shapes which overlap fill as their union."""
    rings = []
    for ring in np.split(corners, np.flatnonzero(ring_starts(corners)))[1:]:
        z = places(np.r_[ring, ring[:1]])
        offsets = (z - z[0]) / (extent_of(ring) or 1.0)
        is_anticlockwise = cross(offsets[:-1], offsets[1:]).sum() > 0
        rings.append(pairs(z if is_anticlockwise == (ring["ring"][0] == 0) else z[::-1]))
    return rings


def _captions_of(forest: Labelled) -> Captions:
    return captions_of(forest.nodes[: forest.n_terminals], forest.names, forest.terrain.boxes)


def _drawn_edges(forest: Labelled) -> Array:
    """All edges, or a random sample of those that would take long to draw and only make a blot."""
    if len(forest.edges) <= _MOST_EDGE_LENGTH:
        return forest.edges
    extent = extent_of(forest.only_joined().nodes) or 1.0
    ends = places(forest.nodes[: forest.n_terminals])[forest.edges] / extent
    length = np.minimum(np.abs(ends[:, 0] - ends[:, 1]), 1).sum()
    count = min(int(len(forest.edges) * _MOST_EDGE_LENGTH / max(length, _MOST_EDGE_LENGTH)), _MOST_EDGES)
    return forest.edges[np.sort(np.random.default_rng(0).choice(len(forest.edges), count, replace=False))]


def scene_of(forest: Labelled, options: Options) -> Scene:
    """With `labels` that are None or "inline", the rows of a graph are dots without their names."""
    trees = forest.only_joined()
    exact = scaled_forest(trees.nodes, trees.segments, trees.n_terminals, trees.terrain)
    if options.style == "map":
        from cesf_nb.maps.atlas import map_of

        shown, polygons, neighbours = map_of(exact, options.clearance, options.radius)
    else:
        shown = cleared(exact, options.clearance)
        polygons = []
        neighbours = None
    inks = inks_for(forest, options.palette, neighbours)
    pitch = math.ldexp(pitch_of(exact), exact.exponent)
    captions = _captions_of(forest) if options.labels in ("auto", "legend") else Captions()
    edges = _drawn_edges(forest)
    if len(edges) < len(forest.edges):
        warnings.warn(
            f"only a sample of {len(edges):,} of the {len(forest.edges):,} edges is drawn; "
            "to choose them yourself, give solve fewer as edges=",
            stacklevel=2,
        )
    return Scene(forest, scaled(shown.nodes, shown.exponent), shown.segments, polygons, inks, pitch, captions, edges)


def sketch_of(forest: Labelled) -> Scene:
    """The trees exactly as they are, which takes no kernel."""
    pitch = (
        0.6
        * (extent_of(forest.only_joined().nodes) or extent_of(forest.nodes) or 1.0)
        / math.sqrt(forest.n_terminals + 1)
    )
    captions = _captions_of(forest) if forest.n_terminals <= _MOST_SKETCHED_NAMES else Captions()
    return Scene(forest, forest.nodes, forest.segments, [], inks_for(forest), pitch, captions, _drawn_edges(forest))
