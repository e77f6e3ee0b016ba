"""The record in which the input of `solve` travels until it has been converted to arrays."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from cesf_nb.argument_types import Crs
from cesf_nb.files.tables.graph_details import GraphDetails


class RawInput(NamedTuple):
    """The arguments of `solve` that a graph can fill in, and what else a graph or a pandas index says of the rows."""

    points: Any
    colors: Any = None
    x: Any = None
    y: Any = None
    color: Any = None
    boxes: Any = None
    names: Any = None
    edges: Any = None
    pos: Any = None
    crs: Crs | None = None
    basis: str | None = None
    keys: Sequence[Hashable] | None = None
    """The node, or the entry of the index, for each row."""
    titles: dict[str, str] | None = None
    """What pictures call some of the labels."""
    guessed_color: str | None = None
    """The column of labels that was chosen for the caller from several."""
    none_is_noise: bool = False
    """Whether the label None marks the nodes outside all clusters of DOT, which are noise."""
    is_for_map: bool = False
    """Whether a graph may lack positions and clusters, and the labels may be guessed from several columns."""
    graph: GraphDetails | None = None
    """It is filled in only for a map."""
