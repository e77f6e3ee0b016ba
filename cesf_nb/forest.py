"""The answer that `solve` returns. Pickles name this class, so it must stay here."""

import os
import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files import exports, jitted_results, saved
from cesf_nb.files.alignment import aligned
from cesf_nb.files.outputs import PAGE, PICTURES, check_options, check_style, check_writable, replacing, suffix_of
from cesf_nb.files.projections import crs_from
from cesf_nb.files.source import Source, blaming
from cesf_nb.geometry.records import Array, Labelled, reading_order
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.maps.clearance import cleared
from cesf_nb.maps.scaled import length_of, restored, scaled_forest
from cesf_nb.maps.scales import check_distance
from cesf_nb.terrain.shapes import polygons_of
from cesf_nb.validity import faults_of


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
    joined: Array = field(default_factory=lambda: np.ones(0, bool))
    """For each input row, whether it is on a tree. Ignored rows and strays are not."""
    legend_order: tuple[int, ...] = ()
    """The colours in the order of a legend: that of the categories, if the labels had some."""
    crs_wkt: str | None = None
    """The `crs` as text, so that a forest opens where pyproj is not installed."""
    terrain: Terrain = field(default_factory=Terrain)
    """The `obstacles`, `within` and `boxes` as plain arrays."""
    edges: Array = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    """The edges of the graph whose map this is, as pairs of input rows."""
    names: tuple[str, ...] = ()
    """A text for each input row, which pictures write in its box; or empty."""
    _titles: dict[str, str] = field(default_factory=dict)
    """What pictures call some of the labels, such as the clusters of DOT."""
    _row_keys: tuple[str, ...] | None = None
    """The text of each row's node or entry in an index, to match `hover` by. It is empty if they only count from 0."""

    @classmethod
    def from_result(cls, result: Any, terminals: Array, labels: Any = None) -> "Forest":
        """The result of a jitted solver as a `Forest`, to plot or save.

        Args:
            result: What `solve_2cesf` or another jitted solver returned.
            terminals: The struct array that the solver was given.
            labels: A label for each colour, as a list in their order or a dict by colour; or the label of each
                terminal, as `make_terminals` took them. By default the colours' numbers are the labels.

        Returns:
            A forest that is `certified` if the result is, and whose `eps` is then the least that is proven. A result
            does not hold its obstacles, so neither does the forest.

        Raises:
            ValueError: If the result is not a valid forest over these terminals, or the labels do not fit them.
        """
        return cls(**jitted_results.fields_of(result, terminals, labels))

    def __post_init__(self) -> None:
        """Fill in the defaults, also where `dataclasses.replace` has changed the number of rows or labels."""
        if len(self.joined) != self.n_terminals and np.all(self.joined):
            object.__setattr__(self, "joined", np.ones(self.n_terminals, bool))
        if len(self.legend_order) != len(self.labels):
            object.__setattr__(self, "legend_order", reading_order(self.labels))
        if self._row_keys and len(self._row_keys) != self.n_terminals:
            object.__setattr__(self, "_row_keys", None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older pickles lack the newer fields."""
        vars(self).update(vars(Forest(**state)))

    @property
    def crs(self) -> Any:
        """The coordinate reference system of the points as a `pyproj.CRS`, or None if it is not known."""
        return None if self.crs_wkt is None else crs_from(self.crs_wkt)

    @property
    def obstacles(self) -> list[Any]:
        """The shapely Polygons that no tree enters. Each part of a MultiPolygon is one."""
        return polygons_of(self.terrain.obstacles).tolist()

    @property
    def within(self) -> Any:
        """The shapely Polygon or MultiPolygon that no tree leaves, or None."""
        parts = polygons_of(self.terrain.within)
        return require("shapely").multipolygons(parts) if len(parts) > 1 else next(iter(parts), None)

    @property
    def boxes(self) -> Array | None:
        """The width and height of each input row's box after any shrinking, or None if there are no boxes."""
        return self.terrain.boxes if len(self.terrain.boxes) else None

    @property
    def ratio(self) -> float:
        """`length / lower_bound`: the forest is at most this many times as long as the shortest."""
        if self.lower_bound > 0:
            return self.length / self.lower_bound
        return 1.0 if self.length == 0 else float("inf")

    @property
    def certified(self) -> bool:
        """Whether `ratio <= 1 + eps` is proven. False when no `eps` was asked for."""
        return self.eps is not None and self.lower_bound <= self.length and self.ratio <= 1 + self.eps

    def with_clearance(self, clearance: float) -> "Forest":
        """A valid forest over the same terminals whose trees keep `clearance` apart wherever there is room.

        It is somewhat longer, and its `length` says so. Pictures and regions of it add no clearance of their own.
        """
        check_distance("clearance", clearance)
        if clearance == 0:
            return self
        trees = self._labelled.only_joined()
        shown = cleared(scaled_forest(trees.nodes, trees.segments, trees.n_terminals, trees.terrain), clearance)
        nodes, segments = self._labelled.with_trees(*restored(shown, trees.nodes[: trees.n_terminals]))[:2]
        report = self.report | {"clearance": float(clearance)}
        return replace(self, nodes=nodes, segments=segments, length=length_of(nodes, segments), report=report)

    def regions(self, *, radius: float | None = None, clearance: float | None = None) -> dict[Hashable, Any]:
        """For each label, one shapely Polygon that holds its joined terminals and its tree. No two overlap.

        They tile an outline, or reach only `radius` from the trees. Land goes to the nearest joined point, and the
        trees are laid out anew to suit, as in a map. With a `clearance` the regions hold the trees of `with_clearance`,
        and so with 0 this forest's very segments.
        """
        require("shapely")
        from cesf_nb.maps.atlas import map_of

        trees = self._labelled.only_joined()
        scaled = scaled_forest(trees.nodes, trees.segments, trees.n_terminals, trees.terrain)
        return dict(zip(self.labels, map_of(scaled, self._to_add(clearance), radius)[1]))

    def plot(
        self,
        ax: Any = None,
        *,
        style: str = "trees",
        clearance: float | None = None,
        radius: float | None = None,
        labels: str | None = "auto",
        palette: Any = None,
        title: str | None = None,
        alpha: float | None = None,
        size: tuple[float, float] | None = None,
        dpi: float | None = None,
    ) -> Any:
        """Draw on matplotlib axes, or in a new figure. Returns the artists: trees, terminals, regions, names, legend.

        - `style`: "trees", or "map" for the `regions` as well, to which `radius` applies.
        - `clearance`: how far apart to draw the trees, in data units. None suits the picture, and 0 moves nothing.
        - `labels`: "legend", "inline" for names in place, "auto" to choose, or None.
        - `palette`: a dict of colours for some or all labels, a list of colours, or the name of a colormap.
        - `title`, and `alpha` for the opacity from 0 to 1.
        - `size`, as (width, height) in inches, and `dpi`: for a new figure only.
        """
        from cesf_nb.drawing.plot import plot

        looks = {"labels": labels, "palette": palette, "title": title, "alpha": alpha, "size": size, "dpi": dpi}
        return plot(self._labelled, ax, style=style, clearance=self._to_add(clearance), radius=radius, **looks)

    def _repr_png_(self) -> bytes:
        """What a notebook shows."""
        from cesf_nb.drawing.preview import preview

        return preview(self._labelled)

    def _to_add(self, clearance: float | None) -> float | None:
        return 0 if clearance is None and "clearance" in self.report else clearance

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write the format that the extension names. The file is replaced only once the new one is whole.

        - `.json`: the whole forest, which `load` restores exactly.
        - `.png`, `.svg`, `.pdf`: a picture, with the options of `plot`.
        - `.html`: a page to zoom and search, with the same but `size` and `dpi`, and `hover`: a text for each row.
        - `.geojson`: the trees, with `clearance` if given, or with `style="map"` the regions, with `radius` if given.
        - `.csv`: the segments, with `clearance` if given.
        """
        check_options(path, **options)
        check_writable(path)
        data = self._as_file(suffix_of(path), **options)  # first, so that a process killed at work leaves no draft
        with replacing(path) as file:
            file.write(data)

    def _as_file(self, suffix: str, clearance: float | None = None, **options: Any) -> bytes:
        if suffix in PICTURES:
            from cesf_nb.drawing.plot import render

            return render(self._labelled, suffix[1:], clearance=self._to_add(clearance), **options)
        if suffix == PAGE:
            from cesf_nb.drawing.page import page

            options["hover"] = self._in_row_order(options.get("hover"))
            return page(self._labelled, clearance=self._to_add(clearance), **options)
        if suffix == ".json":
            return saved.dumps(self._labelled, vars(self))
        if suffix == ".csv":
            return exports.segments_csv(self.with_clearance(clearance or 0)._labelled)
        if options.get("style") == "map":
            regions = self.regions(radius=options.get("radius"), clearance=clearance)
            return exports.as_json(exports.region_features(self._labelled, regions, self.crs_wkt))
        return exports.as_json(self.with_clearance(clearance or 0).__geo_interface__)

    def _in_row_order(self, hover: Any) -> Any:
        """A dict or a Series goes by the nodes or the index of the input, if it had any."""
        if self._row_keys is None:
            return hover
        notes: list[str] = []
        hover = aligned(hover, self._row_keys or range(self.n_terminals), "hover", "row", notes, as_text=True)
        for note in notes:
            warnings.warn(note, stacklevel=4)
        return hover

    @property
    def _labelled(self) -> Labelled:
        rows = self.labels, self.n_terminals, self.joined, self.legend_order, self.terrain, self.edges, self.names
        titles = tuple(self._titles.get(str(label), label) for label in self.labels) if self._titles else ()
        return Labelled(self.nodes, self.segments, *rows, titles)

    def to_shapely(self) -> dict[Hashable, Any]:
        """Each label's tree as a shapely MultiLineString, or as a Point if its terminals are all at one place."""
        return exports.to_shapely(self._labelled)

    def to_geopandas(self, *, style: str = "trees", clearance: float | None = None, radius: float | None = None) -> Any:
        """A GeoDataFrame in the forest's `crs`, with a row for each `label`.

        It holds the trees and their `length`, or with `style="map"` the `regions` and their `area`.
        """
        require("geopandas")
        check_style(style, radius)
        if style == "map":
            return exports.to_geopandas(self.regions(radius=radius, clearance=clearance), "area", self.crs_wkt)
        return exports.to_geopandas(self.with_clearance(clearance or 0).to_shapely(), "length", self.crs_wkt)

    def to_networkx(self) -> Any:
        """A networkx Graph over the node indices.

        Nodes have `pos`, `color`, `label` and `terminal`. Edges have `color`, `label` and their length as `weight`.
        An unjoined row is a node without edges, and the label of an ignored one is None.
        """
        return exports.to_networkx(self._labelled)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The trees as a GeoJSON FeatureCollection, with the properties `label` and `length`.

        If the `crs` is known, its coordinates are longitude and latitude.
        """
        return exports.tree_features(self._labelled, self.crs_wkt)

    def __repr__(self) -> str:
        unjoined = "" if self.joined.all() else f" ({np.count_nonzero(~self.joined)} unjoined)"
        return (
            f"Forest({self.n_terminals} terminals{unjoined}, {len(self.labels)} colors, length={self.length:.6g}, "
            f"lower_bound={self.lower_bound:.6g}, ratio={self.ratio:.4f})"
        )


def load(path: Source) -> Forest:
    """Restore exactly the forest that `forest.save("name.json")` wrote, from a path or an open file.

    A file that is damaged, or whose forest is not valid, raises ValueError.
    """
    forest = load_unverified(path)
    with blaming(path):
        if found := faults_of(forest):
            raise ValueError(f"the saved forest is damaged: {found[0]}")
    return forest


def load_unverified(path: Source) -> Forest:
    return Forest(**saved.fields_in(path))
