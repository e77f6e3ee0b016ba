"""The provinces of a map: each region is shared out among the finer labels in it, by a map of its own.

The *members* of a region are the labels that lie in it. Its *heads* are those that share it out: the labels of the next
layer, and the finer ones that lie where the layers between have only noise. The whole plane is shared out in the same
way. So a province of no country gets its land along with the countries, and no border crosses it.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
import shapely

from cesf_nb.api.decisions import Decision
from cesf_nb.api.map_input import Arguments, inherited_options
from cesf_nb.forest import Forest
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.coincident import separate_and_normalize
from cesf_nb.inputs.color_numbers import distinct_labels, labels_to_list, number_labels, order_for_legend
from cesf_nb.inputs.label_tree import LabelTree, build_label_tree, count_votes
from cesf_nb.inputs.noise_labels import find_noise_labels
from cesf_nb.inputs.normalizing import restore_bound
from cesf_nb.map import Map
from cesf_nb.maps.layer import Layer
from cesf_nb.maps.nesting import locate_points, make_room, trim_region
from cesf_nb.maps.scaled_forest import total_length
from cesf_nb.messages import format_list, warn
from cesf_nb.search.bound_stage import cheap_bound

# With strays="auto", regions are shared out by a sample of their rows.
_MIN_SAMPLE = 5000
_SAMPLE_PER_LABEL = 40

_Shares: TypeAlias = dict[int, Any]
"""The polygon of each head."""


class _Province(NamedTuple):
    """What `solve` calls a head of the whole plane that is no country."""

    layer: int
    label: Hashable

    def __repr__(self) -> str:
        """This is how the warnings and errors of `solve` name it."""
        return f"{self.label!r} of layer {self.layer}"


class _Task(NamedTuple):
    """A region to share out."""

    holder: int
    """Its label, or -1 for the whole plane."""
    rows: Array
    """The input rows that lie in it."""
    labels: Array
    """Their labels in each layer, or -1 for one that is no member."""
    wishes: Array
    """For each of the rows, the head in whose region it should lie, or -1."""
    attempt: int = 0

    @property
    def heads(self) -> list[int]:
        return np.unique(self.wishes[self.wishes >= 0]).tolist()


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
        tasks = [self._make_task(-1, np.arange(len(self.points)), np.arange(len(self.tree.labels)))]
        while tasks:
            if tasks[0].holder < 0:
                world, shares = self._share_out_plane(tasks[0].wishes)
            else:
                shares = self._share_out_regions(tasks)
            tasks = [later for task in tasks for later in self._settle(task, shares)]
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

    def _make_task(self, holder: int, rows: Array, members: Array) -> _Task:
        layers = np.r_[self.tree.layers, -1]
        labels = self.tree.filled[:, rows]
        labels = np.where(np.isin(labels, members), labels, -1)
        heads = members[layers[self.tree.ancestors[members]] <= layers[holder]]
        return _Task(holder, rows, labels, _coarsest(np.where(np.isin(labels, heads), labels, -1)))

    def _settle(self, task: _Task, shares: _Shares) -> list[_Task]:
        """Record the shares of a region, and return the tasks of sharing out those. Or else return another attempt.

        A label that has come to lie in no coarser head's share has to be a head itself, and takes its rows from theirs.
        """
        layers = np.r_[self.tree.layers, -1]
        shares = {head: shares[head] for head in task.heads if head in shares}
        hosts = locate_points(self.points[task.rows], task.wishes, shares)
        host_of = self._choose_hosts(task.labels, hosts, list(shares))

        is_homeless = (task.labels >= 0) & (host_of[task.labels] < 0) & ~np.isin(task.labels, list(shares))
        is_homeless &= (hosts < 0) | (layers[hosts] >= layers[task.labels])
        wishes = np.where(is_homeless.any(axis=0), _coarsest(np.where(is_homeless, task.labels, -1)), task.wishes)
        retry = task._replace(wishes=wishes, attempt=task.attempt + 1)
        if set(shares) <= set(retry.heads) and set(retry.heads) - set(task.heads) and task.attempt < len(task.labels):
            return [retry]

        self.polygons |= shares
        self.holders |= dict.fromkeys(shares, task.holder)
        hosting = np.unique(host_of[host_of >= 0]).tolist()
        return [self._make_task(head, task.rows[hosts == head], np.flatnonzero(host_of == head)) for head in hosting]

    def _choose_hosts(self, labels: Array, hosts: Array, heads: list[int]) -> Array:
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

    def _share_out_regions(self, tasks: list[_Task]) -> _Shares:
        """Regions that are trimmed do not touch, so they can be the islands of one map, which is far quicker."""
        shares: _Shares = {}
        together = []
        for task in tasks:
            region = self.polygons[task.holder]
            if len(task.heads) <= 1:
                shares |= dict.fromkeys(task.heads, region)
                continue
            trimmed = trim_region(region)
            self.points[task.rows] = make_room(self.points[task.rows], trimmed)
            if trimmed is not region and region.geom_type == "Polygon":
                together.append((task, trimmed))
            else:  # Its empty islands must not go to the provinces of another.
                shares |= self._map_within([task], [trimmed])
        return shares | (self._map_within(*zip(*together)) if together else {})

    def _map_within(self, tasks: Sequence[_Task], regions: Sequence[Any]) -> _Shares:
        rows = np.concatenate([task.rows for task in tasks])
        wishes = np.concatenate([task.wishes for task in tasks])
        chosen = np.flatnonzero(wishes >= 0)
        options = inherited_options(self.arguments)
        if options["strays"] == "auto":
            chosen = chosen[_sample(wishes[chosen])]
        options["points"] = self.points[rows[chosen]]
        options["colors"] = wishes[chosen]
        options["boxes"] = None if self.boxes is None else self.boxes[rows[chosen]]

        # Warnings would be about rows and labels that the caller does not know.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            world = self.map_one_layer(options | {"within": list(regions), "unreachable": "skip", "ignore": []})
        if world.forest.interrupted:
            raise KeyboardInterrupt
        return dict(zip(cast(tuple[int, ...], world.forest.labels), world._geometry.polygons))

    def _share_out_plane(self, wishes: Array) -> tuple[Map, _Shares]:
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
        return world, {number_of[name]: polygon for name, polygon in zip(forest.labels, world._geometry.polygons)}


def _coarsest(labels: Array) -> Array:
    """For each column, its first label that is not -1, if there is one."""
    return labels[(labels >= 0).argmax(axis=0), np.arange(labels.shape[1])]


def _sample(labels: Array) -> Array:
    """A bool for each row. All labels keep the same share of their rows, but for the small ones."""
    _, codes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    share = max(_MIN_SAMPLE, _SAMPLE_PER_LABEL * len(counts)) / len(labels)
    shares = np.maximum(share, _SAMPLE_PER_LABEL / 2 / counts)
    return np.random.default_rng(0).random(len(labels)) < shares[codes]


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
