"""What every map must be, with shapely as the judge."""

import itertools

import numpy as np
import shapely

from cesf_nb.geometry.scaling import scale_records
from cesf_nb.maps.map_builder import build_map
from cesf_nb.maps.scaled_forest import scale_forest
from tests.oracles import coordinates


def assert_map(forest, regions):
    """One valid Polygon for each label, with its terminals inside, and no area in common with another."""
    assert tuple(regions) == forest.labels
    polygons = np.array(list(regions.values()))
    terminals = forest.nodes[: forest.n_terminals]
    assert all(polygon.geom_type == "Polygon" and polygon.is_valid for polygon in polygons)
    shapely.prepare(polygons)
    holds = shapely.contains if forest.terrain.is_open else shapely.covers
    assert holds(polygons[terminals["color"]], shapely.points(coordinates(terminals))).all()
    assert not any(a.relate_pattern(b, "T********") for a, b in itertools.combinations(polygons, 2))


def as_scaled(forest):
    """A `Forest` as the `ScaledForest` that maps work on."""
    return scale_forest(forest.nodes, forest.segments, forest.n_terminals, forest.terrain)


def map_with_trees(forest, clearance=None, radius=None):
    """The polygons of a map as an array, and the nodes and segments of its trees, in data units."""
    trees, polygons, *_ = build_map(as_scaled(forest), clearance, radius)
    return np.array(polygons), scale_records(trees.nodes, trees.exponent), trees.segments


def lines_of(nodes, segments):
    return shapely.linestrings(coordinates(nodes)[np.c_[segments["u"], segments["v"]]])
