"""The struct arrays that cross the public interface, and the annotations that give a kernel its signature."""

import itertools
import re
from collections.abc import Hashable
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.terrain import Terrain

NODE = np.dtype([("x", "f8"), ("y", "f8"), ("color", "i4")], align=True)
"""A terminal, junction or bend."""

SEGMENT = np.dtype([("u", "i4"), ("v", "i4"), ("color", "i4")], align=True)
"""A straight piece of a tree between the nodes `u` and `v`."""

Array: TypeAlias = np.ndarray[Any, Any]
"""Any array. To a kernel, `Annotated[Array, dtype]` is a contiguous one with one axis."""

Record: TypeAlias = Any
"""One row of a struct array, with fields by name. Type checkers have no type for that."""

Nodes: TypeAlias = Annotated[Array, NODE]
Segments: TypeAlias = Annotated[Array, SEGMENT]
Ints: TypeAlias = Annotated[Array, np.int32]
Longs: TypeAlias = Annotated[Array, np.int64]
Floats: TypeAlias = Annotated[Array, np.float64]
Flags: TypeAlias = Annotated[Array, np.bool_]


class Labelled(NamedTuple):
    """As much of a `Forest` as drawing and writing need."""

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

    @property
    def shown_labels(self) -> tuple[Hashable, ...]:
        return self.titles or self.labels

    def only_joined(self) -> "Labelled":
        """The same trees without the unjoined rows, which moves the later nodes up. Itself, if all rows are joined."""
        if self.joined.all():
            return self
        kept = np.r_[self.joined, np.ones(len(self.nodes) - self.n_terminals, bool)]
        count = int(self.joined.sum())
        numbers = np.cumsum(kept, dtype=np.int32) - 1
        return self._replace(
            nodes=self.nodes[kept],
            segments=_renumbered(self.segments, numbers),
            n_terminals=count,
            joined=np.ones(count, bool),
            terrain=self.terrain.of_rows(self.joined),
            edges=numbers[self.edges[self.joined[self.edges].all(axis=1)]],
            names=tuple(itertools.compress(self.names, self.joined)),
        )

    def with_trees(self, nodes: Array, segments: Array) -> "Labelled":
        """The way back from `only_joined`: all of these rows, with trees that were made over the joined ones."""
        rows = np.flatnonzero(self.joined)
        all_nodes = np.zeros(self.n_terminals + len(nodes) - len(rows), NODE)
        places = np.r_[rows, np.arange(self.n_terminals, len(all_nodes))]
        all_nodes[: self.n_terminals] = self.nodes[: self.n_terminals]
        all_nodes[places] = nodes
        return self._replace(nodes=all_nodes, segments=_renumbered(segments, places))


def reading_order(labels: tuple[Hashable, ...]) -> tuple[int, ...]:
    """The colours in the order in which people count, where the labels are texts: "c2" comes before "c10"."""
    if not all(isinstance(label, str) for label in labels):
        return tuple(range(len(labels)))
    parts = [re.split(r"(\d{1,18})", str(label)) for label in labels]
    keys = [[int(part) if place % 2 else part for place, part in enumerate(label)] for label in parts]
    return tuple(sorted(range(len(labels)), key=keys.__getitem__))


def _renumbered(segments: Array, numbers: Array) -> Array:
    segments = segments.copy()
    segments["u"], segments["v"] = numbers[segments["u"]], numbers[segments["v"]]
    return segments
