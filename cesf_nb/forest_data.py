"""`ForestData`, the plain record in which a `Forest` is handed to the code that checks, draws and writes it."""

import itertools
import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import NODE, Array
from cesf_nb.geometry.terrain import Terrain

_DIGITS = re.compile(r"(\d{1,18})")  # A longer run is split, since Python refuses to convert a very long one.


class ForestData(NamedTuple):
    """As much of a `Forest` as checking, drawing and writing need."""

    nodes: Array
    segments: Array
    labels: tuple[Hashable, ...]
    n_terminals: int
    joined: Array
    """A bool for each input row. An ignored row has the colour -1, a stray keeps its own, and neither has a segment."""
    order: tuple[int, ...]
    """The colours in the order of a legend."""
    terrain: Terrain = Terrain()
    """Its boxes are as they are after any shrinking. The box of an unjoined row is in no tree's way."""
    edges: Array = np.zeros((0, 2), np.int32)
    """The edges of a graph, as pairs of input rows."""
    names: tuple[str, ...] = ()
    """A text for each input row, or none at all."""
    titles: tuple[Hashable, ...] = ()
    """What pictures call each colour, if that is not its label."""
    font_sizes: tuple[float, ...] = ()
    """The size of each name in relation to the others, or none if only the boxes tell."""

    @property
    def shown_labels(self) -> tuple[Hashable, ...]:
        return self.titles or self.labels

    def only_joined(self) -> "ForestData":
        """The same trees without the unjoined rows, which moves the later nodes up. Itself, if all rows are joined."""
        if self.joined.all():
            return self

        is_kept = np.r_[self.joined, np.ones(len(self.nodes) - self.n_terminals, bool)]
        new_numbers = np.cumsum(is_kept, dtype=np.int32) - 1
        joined_count = int(self.joined.sum())
        kept_edges = self.edges[self.joined[self.edges].all(axis=1)]
        return self._replace(
            nodes=self.nodes[is_kept],
            segments=_renumber_ends(self.segments, new_numbers),
            n_terminals=joined_count,
            joined=np.ones(joined_count, bool),
            terrain=self.terrain.of_rows(self.joined),
            edges=new_numbers[kept_edges],
            names=tuple(itertools.compress(self.names, self.joined)),
            font_sizes=tuple(itertools.compress(self.font_sizes, self.joined)),
        )

    def with_trees(self, nodes: Array, segments: Array) -> "ForestData":
        """The way back from `only_joined`: all of these rows, with trees that were made over the joined ones."""
        joined_rows = np.flatnonzero(self.joined)
        all_nodes = np.zeros(self.n_terminals + len(nodes) - len(joined_rows), NODE)
        new_numbers = np.r_[joined_rows, np.arange(self.n_terminals, len(all_nodes))]

        all_nodes[: self.n_terminals] = self.nodes[: self.n_terminals]
        all_nodes[new_numbers] = nodes
        return self._replace(nodes=all_nodes, segments=_renumber_ends(segments, new_numbers))


def _renumber_ends(segments: Array, new_numbers: Array) -> Array:
    renumbered = segments.copy()
    renumbered["u"] = new_numbers[segments["u"]]
    renumbered["v"] = new_numbers[segments["v"]]
    return renumbered


def natural_order(labels: tuple[Hashable, ...]) -> tuple[int, ...]:
    """The colours in the natural sort order of their labels, in which "c2" comes before "c10".

    Unless all labels are texts, the colours keep their order.
    """
    colors = range(len(labels))
    if not all(isinstance(label, str) for label in labels):
        return tuple(colors)
    return tuple(sorted(colors, key=lambda color: _natural_key(str(labels[color]))))


def _natural_key(text: str) -> list[str | int]:
    """A text split into its words and its numbers, which alternate."""
    return [int(part) if index % 2 else part for index, part in enumerate(_DIGITS.split(text))]
