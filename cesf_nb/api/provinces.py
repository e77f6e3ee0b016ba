"""The provinces of a map: each region is shared out among the finer labels in it, by a map of its own.

The *members* of a region are the labels that lie in it. Its *heads* are those that share it out: the labels of the next
layer, and the finer ones that lie where the layers between have only noise. The whole plane is shared out in the same
way. So a province of no country gets its land along with the countries, and no border crosses it.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from cesf_nb.api.decisions import Decision
from cesf_nb.api.map_input import Arguments
from cesf_nb.forest import Forest
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.coincident import separate_and_normalize
from cesf_nb.inputs.color_numbers import distinct_labels, labels_to_list, number_labels, order_for_legend
from cesf_nb.inputs.label_tree import LabelTree, build_label_tree, count_votes
from cesf_nb.inputs.noise_labels import find_noise_labels
from cesf_nb.inputs.normalizing import restore_bound
from cesf_nb.map import Map
from cesf_nb.maps.layer import Layer
from cesf_nb.maps.scaled_forest import total_length
from cesf_nb.messages import format_list, warn
from cesf_nb.search.bound_stage import cheap_bound

_INHERITED_OPTIONS = ("strays", "effort", "seed", "threads")
_HAIR = 1e-12  # A province keeps this far inside its parent, as a share of the largest coordinate.

# Where strays are allowed, a region is shared out by a sample of its rows.
_MIN_SAMPLE = 1000
_SAMPLE_PER_LABEL = 40


class _Province(NamedTuple):
    """What `solve` calls a head of the whole plane that is no country."""

    layer: int
    label: Hashable


class _Division(NamedTuple):
    """A region as it is shared out."""

    heads: Array
    polygons: Array
    world: Map | None = None
    """The map that was made for it, if it has several heads."""


def map_with_provinces(
    arguments: Arguments, map_one_layer: Callable[[Arguments], Map], finds_noise: bool
) -> tuple[Map, list[Decision]]:
    """Return the map of tabulated arguments with `layers`, and what was decided about those."""
    tree = _number_layers(arguments, finds_noise)
    divider = _Divider(tree, arguments, map_one_layer)
    world = _keep_countries(divider.divide_plane(), tree, arguments["colors"])
    layers = tuple(divider.layer(number) for number in range(1, len(tree.row_labels)))

    if lost := [tree.labels[label] for label in np.flatnonzero(tree.layers) if label not in divider.polygons]:
        warn(f"the finer labels {format_list(lost)} get no province, as none of their points is on free land")
    return replace(world, _geometry=world._geometry._replace(layers=layers)), _describe(layers, divider.points)


def _number_layers(arguments: Arguments, finds_noise: bool) -> LabelTree:
    row_count = len(arguments["points"])
    columns = [number_labels(arguments["colors"], row_count, arguments["ignore"])]
    for number, layer in enumerate(arguments["layers"]):
        labels = labels_to_list(layer, row_count, f"layers[{number}]")
        distinct = distinct_labels(labels, f"layers[{number}]")
        noise = find_noise_labels(distinct) if finds_noise else [*arguments["ignore"], None, ""]
        columns.append(number_labels(labels, row_count, noise))
    return build_label_tree(columns)


def _describe(layers: tuple[Layer, ...], points: Array) -> list[Decision]:
    parentless = sum(int((layer.parents < 0).sum()) for layer in layers)
    away = np.zeros(len(points), bool)
    for layer in layers:
        polygons = np.array([*layer.polygons, None], object)
        shapely.prepare(polygons)
        away |= (layer.row_provinces >= 0) & ~shapely.intersects_xy(polygons[layer.row_provinces], *points.T)

    notes = []
    if parentless:
        notes.append(f"gave {parentless:,} of the provinces no parent, as they lie in the noise of the layer above")
    if away.any():
        notes.append(f"left {away.sum():,} of the points outside their provinces")
    return [Decision("layers", None, ", and ".join(notes))]


class _Divider:
    """Shares out the plane, and then each region in turn. Labels go by their numbers in the `LabelTree`."""

    def __init__(self, tree: LabelTree, arguments: Arguments, map_one_layer: Callable[[Arguments], Map]) -> None:
        self.tree = tree
        self.arguments = arguments
        self.map_one_layer = map_one_layer
        self.points = arguments["points"]
        self.boxes: Array | None = None
        self.polygons: dict[int, Any] = {}
        self.holders: dict[int, int] = {}
        """For each label that has a region, the label whose region it is a share of, or -1."""

    def divide_plane(self) -> Map:
        """Give each label its region. Return the map of the countries and of the provinces that lie in none."""
        world = self._divide(-1, np.arange(len(self.points)), np.arange(len(self.tree.labels))).world
        assert world is not None
        return world

    def layer(self, number: int) -> Layer:
        labels = self._placed(number)
        return Layer(
            labels=tuple(self.tree.labels[label] for label in labels),
            polygons=[self.polygons[label] for label in labels],
            parents=self._index_in(number - 1)[[self.holders[label] for label in labels]],
            row_provinces=self._index_in(number)[self.tree.row_labels[number]],
            countries=self._index_in(0)[[self._outermost(label) for label in labels]],
        )

    def _placed(self, layer: int) -> list[int]:
        return [label for label in np.flatnonzero(self.tree.layers == layer).tolist() if label in self.polygons]

    def _index_in(self, layer: int) -> Array:
        """For each label, and last for noise, its index among the regions of a layer, or -1."""
        return _renumbering(self._placed(layer), len(self.tree.labels))

    def _outermost(self, label: int) -> int:
        return label if self.holders[label] < 0 else self._outermost(self.holders[label])

    def _divide(self, holder: int, rows: Array, members: Array) -> _Division:
        """Share out the region of `holder`, which has these rows, and then each of the shares."""
        layers = np.r_[self.tree.layers, -1]
        labels = self.tree.filled[:, rows]
        labels = np.where(np.isin(labels, members), labels, -1)
        is_head = np.isin(labels, members[layers[self.tree.ancestors[members]] <= layers[holder]])

        # A label that comes to lie in no coarser head's region has to be a head itself, and takes its rows from theirs.
        wishes = _coarsest(np.where(is_head, labels, -1))
        for _ in labels:
            division = self._share_out(holder, rows, wishes)
            hosts = _locate(self.points[rows], wishes, division)
            host_of = self._choose_hosts(labels, hosts, division.heads)
            is_homeless = (labels >= 0) & (host_of[labels] < 0) & ~np.isin(labels, division.heads)
            is_homeless &= (hosts < 0) | (layers[hosts] >= layers[labels])
            new_wishes = np.where(is_homeless.any(axis=0), _coarsest(np.where(is_homeless, labels, -1)), wishes)
            if np.isin(new_wishes, wishes).all() or not np.isin(division.heads, new_wishes).all():
                break
            wishes = new_wishes

        for head, polygon in zip(division.heads.tolist(), division.polygons):
            self.polygons[head] = polygon
            self.holders[head] = holder
            if len(inhabitants := np.flatnonzero(host_of == head)):
                self._divide(head, rows[hosts == head], inhabitants)
        return division

    def _choose_hosts(self, labels: Array, hosts: Array, heads: Array) -> Array:
        """For each label but the heads, the coarser head that holds most of its rows, or -1 if most are in none."""
        layers = self.tree.layers
        host_of = np.full(len(layers) + 1, -1)
        for layer, row_labels in enumerate(labels):
            is_guest = (row_labels >= 0) & ~np.isin(row_labels, heads)
            is_held = is_guest & (hosts >= 0) & (layers[hosts] < layer)
            guests, best_hosts, _ = count_votes(row_labels[is_held], hosts[is_held])
            is_housed = 2 * np.bincount(row_labels[is_held])[guests] >= np.bincount(row_labels[is_guest])[guests]
            host_of[guests[is_housed]] = best_hosts[is_housed]
        return host_of

    def _share_out(self, holder: int, rows: Array, wishes: Array) -> _Division:
        """Make a map in which each row wishes to lie in the region of some label, or is noise."""
        if holder < 0:
            return self._share_out_plane(wishes)
        region = self.polygons[holder]
        heads = np.unique(wishes[wishes >= 0])
        if len(heads) <= 1:
            return _Division(heads, np.array([region] * len(heads), object))

        options = {name: self.arguments[name] for name in _INHERITED_OPTIONS if name in self.arguments}
        chosen = np.flatnonzero(wishes >= 0)
        if options.get("strays") == "auto":
            chosen = chosen[_sample(wishes[chosen])]
        if options.get("strays") == "auto" or self.arguments.get("time_limit") is not None:
            options["effort"] = 0
        options["points"] = self.points[rows[chosen]]
        options["within"] = _trim(region, options["points"])
        options["colors"] = wishes[chosen]
        options["boxes"] = None if self.boxes is None else self.boxes[rows[chosen]]

        with warnings.catch_warnings():  # They would be about rows and labels that the caller does not know.
            warnings.simplefilter("ignore", UserWarning)
            world = self.map_one_layer(options | {"unreachable": "skip", "ignore": []})
        if world.forest.interrupted:
            raise KeyboardInterrupt
        return _Division(np.array(world.forest.labels), np.array(world._geometry.polygons, object), world)

    def _share_out_plane(self, wishes: Array) -> _Division:
        """This is the caller's own map, if the top layer has no other heads and no more rows than its own."""
        layers = self.tree.layers.tolist()
        names = [_Province(layer, label) if layer else label for layer, label in zip(layers, self.tree.labels)]
        arguments = self.arguments
        if (wishes != self.tree.row_labels[0]).any():
            noise = _Province(-1, None)
            colors = [names[wish] if wish >= 0 else noise for wish in wishes.tolist()]
            arguments = arguments | {"colors": colors, "ignore": [noise]}
        world = self.map_one_layer(arguments)

        forest = world.forest
        self.points = np.c_[forest.nodes["x"], forest.nodes["y"]][: forest.n_terminals]
        self.boxes = None if forest.boxes is None else forest.boxes * forest.joined[:, None]
        number_of = {name: number for number, name in enumerate(names)}
        heads = np.array([number_of[name] for name in forest.labels], int)
        return _Division(heads, np.array(world._geometry.polygons, object), world)


def _coarsest(labels: Array) -> Array:
    """For each column, its first label that is not -1, if there is one."""
    return labels[(labels >= 0).argmax(axis=0), np.arange(labels.shape[1])]


def _sample(labels: Array) -> Array:
    """A bool for each row. All labels keep the same share of their rows, but for the small ones."""
    _, codes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    share = max(_MIN_SAMPLE, _SAMPLE_PER_LABEL * len(counts)) / len(labels)
    shares = np.maximum(share, _SAMPLE_PER_LABEL / 2 / counts)
    return np.random.default_rng(0).random(len(labels)) < shares[codes]


def _locate(points: Array, wishes: Array, division: _Division) -> Array:
    """For each point, the head whose region holds it, or -1. Most lie where they wish to, which is tried first."""
    hosts = np.full(len(points), -1)
    shapely.prepare(division.polygons)
    for head, polygon in zip(division.heads, division.polygons):
        own = np.flatnonzero(wishes == head)
        hosts[own[shapely.intersects_xy(polygon, *points[own].T)]] = head

    rest = np.flatnonzero(hosts < 0)
    regions, held = shapely.STRtree(shapely.points(points[rest])).query(division.polygons, "intersects")
    hosts[rest[held]] = division.heads[regions]
    return hosts


def _trim(region: Any, points: Array) -> Any:
    """Take a hair off a region, as a border that ends on its outline may be rounded to just outside that.

    The region stays as it is if it would lose a point or come apart.
    """
    trimmed = region.buffer(-_HAIR * np.abs(region.bounds).max(), join_style="mitre")
    shapely.prepare(trimmed)
    is_whole = shapely.get_num_geometries(trimmed) == shapely.get_num_geometries(region)
    return trimmed if is_whole and shapely.intersects_xy(trimmed, *points.T).all() else region


def _keep_countries(world: Map, tree: LabelTree, colors: Any) -> Map:
    """Return the map without the provinces of no country, and with the top layer's own labels on its rows."""
    forest = world.forest
    color_of = {label: color for color, label in enumerate(forest.labels)}
    countries = [number for number in np.flatnonzero(tree.layers == 0).tolist() if tree.labels[number] in color_of]
    labels = tuple(tree.labels[number] for number in countries)
    old_colors = [color_of[label] for label in labels]
    new_colors = _renumbering(old_colors, len(forest.labels))
    row_colors = _renumbering(countries, len(tree.labels))[tree.row_labels[0]]
    if labels == forest.labels and np.array_equal(row_colors, forest.nodes["color"][: forest.n_terminals]):
        return world

    geometry = world._geometry
    trees = geometry.trees._replace(segments=_recolor(geometry.trees.segments, new_colors))
    neighbours = new_colors[geometry.neighbours]
    geometry = geometry._replace(
        trees=trees._replace(segments=trees.segments[trees.segments["color"] >= 0]),
        polygons=[geometry.polygons[color] for color in old_colors],
        neighbours=neighbours[(neighbours >= 0).all(axis=1)],
    )
    forest = replace(_keep_trees(forest, new_colors, row_colors), labels=labels)
    return replace(world, forest=replace(forest, legend_order=order_for_legend(colors, labels)), _geometry=geometry)


def _renumbering(kept: list[int], count: int) -> Array:
    """For each of `count` numbers, and last for -1, its index among those that are kept, or -1."""
    indices = np.full(count + 1, -1)
    indices[kept] = np.arange(len(kept))
    return indices


def _recolor(records: Array, new_colors: Array) -> Array:
    recolored = records.copy()
    recolored["color"] = new_colors[records["color"]]
    return recolored


def _keep_trees(forest: Forest, new_colors: Array, row_colors: Array) -> Forest:
    """Drop the trees whose new colour is -1. Where a tree holds a row of another colour, a plain node stands in."""
    nodes = _recolor(forest.nodes, new_colors)
    segments = _recolor(forest.segments, new_colors)
    segments = segments[segments["color"] >= 0]
    rows = nodes[: forest.n_terminals].copy()
    joined = forest.joined & (row_colors >= 0) & (rows["color"] == row_colors)
    rows["color"] = row_colors

    others = np.setdiff1d(np.r_[segments["u"], segments["v"]], np.flatnonzero(joined))
    numbers = np.arange(len(nodes))
    numbers[others] = len(rows) + np.arange(len(others))
    segments["u"] = numbers[segments["u"]]
    segments["v"] = numbers[segments["v"]]
    nodes = np.concatenate([rows, nodes[others]], dtype=rows.dtype)

    problem = separate_and_normalize(rows[joined], "move")
    bound = restore_bound(problem, cheap_bound(problem.terminals), len(segments))
    length = total_length(nodes, segments)
    return replace(forest, nodes=nodes, segments=segments, joined=joined, length=length, lower_bound=bound)
