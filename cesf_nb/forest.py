"""The answer that `solve` returns."""

import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from cesf_nb.geometry.records import Array


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forest:
    """One tree for each colour, no two crossing, with a proven bound on how far from the shortest they are."""

    nodes: Array
    """Fields x, y, color. Node i is input row i; junctions and bends follow."""
    segments: Array
    """Fields u, v (indices of nodes) and color."""
    labels: tuple[Hashable, ...]
    """`labels[color]` is the caller's label."""
    n_terminals: int
    """How many of the nodes are input rows."""
    length: float
    lower_bound: float
    """No valid forest over these terminals is shorter."""
    eps: float | None = None
    """The tolerance that was asked for, if any."""
    method: str = "auto"
    interrupted: bool = False
    """Whether Ctrl-C ended the search early."""
    report: dict[str, Any] = field(default_factory=dict)
    """What the method has to say of its run, as plain numbers, strings, lists and dicts."""

    @property
    def ratio(self) -> float:
        """`length / lower_bound`: the forest is at most this many times as long as the shortest."""
        if self.lower_bound > 0:
            return self.length / self.lower_bound
        return 1.0 if self.length == 0 else float("inf")

    @property
    def certified(self) -> bool:
        """Whether `ratio <= 1 + eps` is proven. False when no `eps` was asked for."""
        return self.eps is not None and self.ratio <= 1 + self.eps

    def plot(self, ax: Any = None) -> Any:
        """Draw the trees on matplotlib axes, or in a new figure."""
        from cesf_nb.drawing.plot import plot

        return plot(self, ax)

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write the format that the extension names. The file is replaced only once the new one is whole.

        - `.json`: the whole forest, which `load` restores exactly.
        - `.png`, `.svg`, `.pdf`: a picture, with the options of `plot`.
        - `.geojson`: the trees, with `clearance` if given, or with `style="map"` the regions, with `radius` if given.
        - `.csv`: the segments, with `clearance` if given.
        """
        from cesf_nb.files.saving import save

        save(self, path, **options)

    def to_shapely(self) -> dict[Hashable, Any]:
        """Each label's tree as a shapely MultiLineString, or as a Point if its terminals are all at one place."""
        from cesf_nb.files.exports import to_shapely

        return to_shapely(self)

    def to_networkx(self) -> Any:
        """A networkx Graph over the node indices.

        Nodes have `pos`, `color`, `label` and `terminal`. Edges have `color`, `label` and their length as `weight`.
        """
        from cesf_nb.files.exports import to_networkx

        return to_networkx(self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The trees as a GeoJSON FeatureCollection, with the properties `label` and `length`."""
        from cesf_nb.files.exports import tree_features

        return tree_features(self)

    def __repr__(self) -> str:
        return (
            f"Forest({self.n_terminals} terminals, {len(self.labels)} colors, length={self.length:.6g}, "
            f"lower_bound={self.lower_bound:.6g}, ratio={self.ratio:.4f})"
        )
