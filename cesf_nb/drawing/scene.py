"""The `Scene`: all that a picture or a page shows, in data units."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.drawing.palette import INKS, inks_for, is_dark, tints
from cesf_nb.geometry.records import Array, Labelled
from cesf_nb.maps.clearance import cleared
from cesf_nb.maps.scaled import extent_of, scaled, scaled_forest
from cesf_nb.maps.scales import pitch_of

_LAND, _TREE_ON_LAND, _GREY, _GREY_ON_LAND = 0.3, 0.8, 0.28, 0.4  # strengths of the ink
_FAR_OUT = 0.005  # the share of the ignored rows that the view may leave out on each side,
_SHRINKING = 1.4  # if they would make it this much wider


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

    @property
    def rows(self) -> Array:
        return self.forest.nodes[: self.forest.n_terminals]

    @property
    def corners(self) -> Array:
        """The lowest and the highest (x, y) in view. A few ignored rows far out must not shrink all the rest."""
        if not len(self.rows):
            return np.array([[0.0, 0.0], [1.0, 1.0]])
        bounds = np.reshape([polygon.bounds for polygon in self.polygons], (-1, 2))
        ignored, whole, most = self.rows["color"] < 0, np.empty((2, 2)), np.empty((2, 2))
        for i, axis in enumerate("xy"):
            kept = np.r_[bounds[:, i], self.rows[axis][~ignored], self.nodes[axis][self.nodes["color"] >= 0]]
            noise = np.sort(self.rows[axis][ignored])
            cut = int(_FAR_OUT * len(noise))
            for corners, along in (whole, np.r_[kept, noise]), (most, np.r_[kept, noise[cut : len(noise) - cut]]):
                corners[:, i] = along.min(), along.max()
        return most if np.ptp(whole, axis=0).max() > _SHRINKING * np.ptp(most, axis=0).max() > 0 else whole

    @property
    def breadth(self) -> float:
        """How wide the regions are on average. It is small where they wind round each other."""
        length = sum(polygon.length for polygon in self.polygons)
        return 2 * sum(polygon.area for polygon in self.polygons) / length if length else 0.0

    @property
    def is_unlabelled(self) -> bool:
        """Whether the one colour is only there because none was given."""
        return self.forest.labels in ((), (0,), (None,))

    @property
    def suits_legend(self) -> bool:
        return len(self.inks) <= len(INKS)


class Paints(NamedTuple):
    """RGB rows by colour."""

    regions: Array
    trees: Array
    dots: Array
    """With a last row of grey, which the colour -1 finds."""


def paints_of(scene: Scene, paper: Array, alpha: float | None) -> Paints:
    """A region that is seen through gets more ink, so that it looks the same on bare paper for as long as it can."""
    grey = tints(np.full(3, float(is_dark(paper))), _GREY_ON_LAND if scene.polygons else _GREY, paper.mean())
    regions = tints(scene.inks, min(_LAND / (alpha or 1), 1), paper)
    return Paints(regions, tints(scene.inks, _TREE_ON_LAND if scene.polygons else 1, paper), np.r_[scene.inks, [grey]])


def _natural(text: str) -> list[Any]:
    """A key that puts "9" before "10"."""
    return [(len(part), part) if i % 2 else part for i, part in enumerate(re.split(r"0*([0-9]+)", text))]


def _in_reading_order(forest: Labelled) -> Labelled:
    """Texts that have no order but the alphabet's are counted as people count."""
    if list(forest.order) != sorted(forest.order) or not all(isinstance(label, str) for label in forest.labels):
        return forest
    return forest._replace(order=tuple(sorted(forest.order, key=lambda color: _natural(str(forest.labels[color])))))


def scene_of(forest: Labelled, style: str, clearance: float | None, radius: float | None, palette: Any) -> Scene:
    forest, trees = _in_reading_order(forest), forest.only_joined()
    exact = scaled_forest(trees.nodes, trees.segments, trees.n_terminals)
    if style == "map":
        from cesf_nb.maps.atlas import map_of

        shown, polygons, neighbours = map_of(exact, clearance, radius)
    else:
        shown, polygons, neighbours = cleared(exact, clearance), [], None
    inks, pitch = inks_for(forest, palette, neighbours), math.ldexp(pitch_of(exact), exact.exponent)
    return Scene(forest, scaled(shown.nodes, shown.exponent), shown.segments, polygons, inks, pitch)


def sketch_of(forest: Labelled) -> Scene:
    """The trees exactly as they are, which takes no kernel."""
    pitch = 0.6 * (extent_of(forest.nodes) or 1.0) / math.sqrt(forest.n_terminals + 1)
    return Scene(_in_reading_order(forest), forest.nodes, forest.segments, [], inks_for(forest), pitch)
