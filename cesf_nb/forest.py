"""The `Forest` that `solve` returns, and `load`, which reads a saved one.

The methods hand their work to `maps`, `drawing` and `files`. Those that need matplotlib or shapely import it only when
they are called. Pickles name the class by this module, so it must stay here.
"""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cesf_nb import jitted_results
from cesf_nb.alignment import align_to_keys
from cesf_nb.argument_types import ForestLike, LabelPlacement, RowValues, Style
from cesf_nb.checks import check_distance
from cesf_nb.crs.projections import parse_crs
from cesf_nb.extras import require
from cesf_nb.files import exports, saved
from cesf_nb.files.outputs import (
    PAGE_SUFFIX,
    PICTURE_SUFFIXES,
    check_options,
    check_style,
    check_writable,
    output_suffix,
    write_atomically,
)
from cesf_nb.files.source import Source, name_in_errors
from cesf_nb.forest_data import ForestData, natural_order
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.maps.clearance import apply_clearance
from cesf_nb.maps.scaled_forest import scale_forest, total_length, unscale_forest
from cesf_nb.messages import warn_all
from cesf_nb.terrain.corners import polygons_of
from cesf_nb.validity import list_faults

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap
    from networkx import Graph
    from pyproj import CRS
    from shapely import MultiLineString, MultiPolygon, Point, Polygon

    from cesf_nb.drawing.picture import Artists


def hide_private_fields(cls: type) -> None:
    """Leave the fields that begin with an underscore out of the signature that `help` and notebooks show.

    They must remain arguments of the constructor, or `dataclasses.replace` would drop them.
    """
    constructor = vars(cls)["__init__"]
    signature = inspect.signature(constructor)
    public = [parameter for name, parameter in signature.parameters.items() if not name.startswith("_")]
    constructor.__signature__ = signature.replace(parameters=public)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forest:
    """One tree for each colour, no two crossing, with a proven bound on how far from the shortest they are.

    Get one from `solve`, `load` or `Forest.from_result`. In a notebook it shows itself as a small picture.

    Attributes
    ----------
    nodes : numpy.ndarray
        Records with the fields `x`, `y` and `color`. Node i is input row i, and junctions and bends follow. An
        ignored row has the colour -1.
    segments : numpy.ndarray
        Records with the fields `u`, `v` and `color`, where `u` and `v` index `nodes`.
    labels : tuple
        `labels[color]` is your label. `solve` numbers the colours from 0, in sorted order of the labels.
    n_terminals : int
        How many of the nodes are input rows.
    length : float
        The total length of the segments.
    lower_bound : float
        No valid forest over the joined rows is shorter.
    eps : float or None
        The tolerance that was asked for.
    method : str
        The `method` of `solve` that found it, or "jitted".
    interrupted : bool
        Whether Ctrl-C ended the search early.
    report : dict
        The figures of the run, as plain numbers, strings, lists and dicts. See docs/bounds.md, docs/algorithms.md
        and docs/control.md#fallbacks.
    joined : numpy.ndarray
        A bool for each input row: whether it is on a tree. Ignored rows and strays are not.
    legend_order : tuple of int
        The colours in the order of a legend: that of a pandas Categorical, a Polars Enum or an Arrow dictionary, and
        otherwise sorted, with "c2" before "c10".
    crs_wkt : str or None
        The `crs` as text, which needs no pyproj.
    terrain : named tuple
        `obstacles`, `within` and `boxes` as plain arrays, which need no shapely. The first two hold corners, with
        the fields `x`, `y`, `shape` and `ring`.
    edges : numpy.ndarray
        The edges of a graph as pairs of input rows, each once and without loops.
    names : tuple of str
        A text for each input row, which pictures write in its box. It is empty if there are none.

    Examples
    --------
    The shortest tree over the corners of a square has two junctions.

    >>> forest = cesf.solve([(0, 0), (1, 0), (1, 1), (0, 1)])
    >>> forest.n_terminals, len(forest.nodes), len(forest.segments), round(forest.length, 3)
    (4, 6, 5, 2.732)
    """

    nodes: Array
    segments: Array
    labels: tuple[Hashable, ...]
    n_terminals: int
    length: float
    lower_bound: float
    eps: float | None = None
    method: str = "auto"
    interrupted: bool = False
    report: dict[str, Any] = field(default_factory=dict)
    joined: Array = field(default_factory=lambda: np.ones(0, bool))
    legend_order: tuple[int, ...] = ()
    crs_wkt: str | None = None
    terrain: Terrain = field(default_factory=Terrain)
    edges: Array = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    names: tuple[str, ...] = ()

    _titles: dict[str, str] = field(default_factory=dict)
    """What pictures call some of the labels, such as the clusters of DOT, by the text of the label."""
    _font_sizes: tuple[float, ...] = ()
    """The font size of each name in relation to the others, or none if only the boxes tell."""
    _row_keys: tuple[str, ...] | None = None
    """The text of each row's node or entry in an index, to match `hover` by.

    It is empty if the index only counts from 0, and None if the input had neither nodes nor an index.
    """

    def __post_init__(self) -> None:
        """Fill in the defaults, also where `dataclasses.replace` has changed the number of rows or labels."""
        if len(self.joined) != self.n_terminals and np.all(self.joined):
            object.__setattr__(self, "joined", np.ones(self.n_terminals, bool))
        if len(self.legend_order) != len(self.labels):
            object.__setattr__(self, "legend_order", natural_order(self.labels))
        if self._row_keys and len(self._row_keys) != self.n_terminals:
            object.__setattr__(self, "_row_keys", None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle through the constructor, which fills in the fields that older pickles lack."""
        complete = Forest(**state)
        vars(self).update(vars(complete))

    def __repr__(self) -> str:
        n_unjoined = np.count_nonzero(~self.joined)
        unjoined = f" ({n_unjoined} unjoined)" if n_unjoined else ""
        return (
            f"Forest({self.n_terminals} terminals{unjoined}, {len(self.labels)} colors, length={self.length:.6g}, "
            f"lower_bound={self.lower_bound:.6g}, ratio={self.ratio:.4f})"
        )

    @classmethod
    def from_result(cls, result: ForestLike, terminals: Array, labels: RowValues | None = None) -> Forest:
        """Make the result of a jitted solver a `Forest`, to plot or save.

        Parameters
        ----------
        result : Result
            What `solve_2cesf` or another jitted solver returned.
        terminals : numpy.ndarray
            The struct array that the solver was given.
        labels : list or dict, optional
            The label of each terminal, a dict by colour, or a list with one for each colour. `make_terminals` numbers
            the colours in sorted order of the labels, so such a list must be in that order. By default the colours'
            numbers are the labels.

        Returns
        -------
        Forest
            A copy of the trees, which is `certified` if the result is. A result holds neither its `eps` nor its
            obstacles. See docs/jitted.md#from-a-result-to-a-forest.

        Raises
        ------
        ValueError
            If the result is not a valid forest over these terminals, or the labels do not fit them.

        Examples
        --------
        >>> terminals = cesf.make_terminals([(0, 0), (3, 4), (5, 0)], [0, 0, 1])
        >>> forest = cesf.Forest.from_result(cesf.solve_2cesf(terminals, 0.1), terminals, labels=["oak", "ash"])
        >>> forest.labels, forest.length
        (('oak', 'ash'), 5.0)
        """
        return cls(**jitted_results.fields_from_result(result, terminals, labels))

    @property
    def ratio(self) -> float:
        """`length / lower_bound`: the forest is at most this many times as long as the shortest."""
        if self.lower_bound > 0:
            return self.length / self.lower_bound
        return 1.0 if self.length == 0 else math.inf

    @property
    def certified(self) -> bool:
        """Whether `ratio <= 1 + eps` is proven. It is false if no `eps` was asked for."""
        return self.eps is not None and self.lower_bound <= self.length and self.ratio <= 1 + self.eps

    @property
    def crs(self) -> CRS | None:
        """The coordinate reference system of the points, as pyproj holds it, if it is known."""
        return None if self.crs_wkt is None else parse_crs(self.crs_wkt)

    @property
    def obstacles(self) -> list[Polygon]:
        """The shapely polygons that no tree enters. Each part of a MultiPolygon is one."""
        return polygons_of(self.terrain.obstacles).tolist()

    @property
    def within(self) -> Polygon | MultiPolygon | None:
        """The shapely geometry that no tree leaves, if there is one."""
        parts = polygons_of(self.terrain.within)
        if len(parts) == 0:
            return None
        if len(parts) == 1:
            return parts[0]
        return require("shapely").multipolygons(parts)

    @property
    def boxes(self) -> Array | None:
        """The width and height of each input row's box after any shrinking, if there are boxes."""
        return self.terrain.boxes if len(self.terrain.boxes) else None

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The trees as a GeoJSON FeatureCollection, with the properties `label` and `length`.

        Its coordinates are longitude and latitude if the `crs` is known.
        """
        return exports.tree_features(self._labelled, self.crs_wkt)

    def with_clearance(self, clearance: float) -> Forest:
        """Move the trees apart wherever there is room. See docs/pictures.md#clearance.

        Parameters
        ----------
        clearance : float
            How far apart to keep them, in data units.

        Returns
        -------
        Forest
            A valid forest over the same terminals, whose `length` includes the detours. Its pictures and regions add
            no clearance of their own.

        Raises
        ------
        ValueError
            If the clearance is negative or not finite.

        Examples
        --------
        >>> forest = cesf.solve([(-1, 0), (1, 0), (0, -1), (0, 1)], ["red", "red", "blue", "blue"])
        >>> forest.with_clearance(0.2).length > forest.length
        True
        """
        check_distance("clearance", clearance)
        if clearance == 0:
            return self

        trees = self._labelled.only_joined()
        scaled = scale_forest(trees.nodes, trees.segments, trees.n_terminals, trees.terrain)
        moved = apply_clearance(scaled, clearance)
        nodes, segments = unscale_forest(moved, trees.nodes[: trees.n_terminals])

        whole = self._labelled.with_trees(nodes, segments)
        return replace(
            self,
            nodes=whole.nodes,
            segments=whole.segments,
            length=total_length(whole.nodes, whole.segments),
            report=self.report | {"clearance": float(clearance)},
        )

    def regions(self, *, radius: float | None = None, clearance: float | None = None) -> dict[Hashable, Polygon]:
        """Grow each tree into one connected region. Land goes to the colour of the nearest joined point.

        See docs/pictures.md#regions.

        Parameters
        ----------
        radius : float, optional
            How far the regions reach from the trees, in data units. By default they tile an outline.
        clearance : float, optional
            Make the regions hold the trees of `with_clearance`, and so at 0 this forest's very segments. By default
            the trees are laid out anew to suit the land, as in a map.

        Returns
        -------
        dict
            For each label, one shapely Polygon that holds its joined terminals. No two overlap.

        Raises
        ------
        ValueError
            If an option is bad, or float64 cannot hold a border between two trees.
        ImportError
            If shapely is missing.

        Examples
        --------
        >>> from shapely import Point
        >>> regions = cesf.solve([(0, 0), (0, 1), (2, 0), (2, 1)], ["oak", "oak", "ash", "ash"]).regions()
        >>> regions["oak"].contains(Point(0, 1)), regions["ash"].contains(Point(0, 1))
        (True, False)
        """
        require("shapely")
        from cesf_nb.maps.map_builder import build_map

        trees = self._labelled.only_joined()
        scaled = scale_forest(trees.nodes, trees.segments, trees.n_terminals, trees.terrain)
        polygons = build_map(scaled, self._clearance_to_add(clearance), radius).polygons
        return dict(zip(self.labels, polygons))

    def plot(
        self,
        ax: Axes | None = None,
        *,
        style: Style = "trees",
        clearance: float | None = None,
        radius: float | None = None,
        labels: LabelPlacement | None = "auto",
        palette: Collection[Any] | Colormap | None = None,
        title: str | None = None,
        alpha: float | None = None,
        size: Collection[float] | None = None,
        dpi: float | None = None,
    ) -> Artists:
        """Draw the forest with matplotlib. See docs/pictures.md#drawing.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.
        style : {"trees", "map"}, default "trees"
            A map shows the `regions` beneath the trees.
        clearance : float, optional
            How far apart to draw the trees, in data units. The default suits the picture, and 0 moves nothing.
        radius : float, optional
            How far the regions of a map reach from the trees, in data units.
        labels : {"auto", "legend", "inline", None}, default "auto"
            Whether to name the colours in a legend, in place, or not at all.
        palette : dict, list, str or matplotlib.colors.Colormap, optional
            Colours for some or all labels, a list of colours, or a colormap or its name.
        title : str, optional
            A text above the picture.
        alpha : float, optional
            The opacity, from 0 to 1.
        size : pair of float, optional
            The width and height of a new figure, in inches.
        dpi : float, optional
            The dots per inch of a new figure.

        Returns
        -------
        named tuple
            The artists `trees`, `terminals`, `regions`, `names` and `legend`.

        Raises
        ------
        ValueError
            If an option is bad.
        ImportError
            If a map is asked for, and shapely is missing.

        Warns
        -----
        UserWarning
            If names or edges had to be left out, or no font has some letters.

        Examples
        --------
        >>> artists = cesf.solve([(0, 0), (3, 4)]).plot(title="A pair")
        >>> artists.trees.set_linewidth(2)
        """
        from cesf_nb.drawing.picture import plot

        return plot(
            self._labelled,
            ax,
            style=style,
            clearance=self._clearance_to_add(clearance),
            radius=radius,
            labels=labels,
            palette=palette,
            title=title,
            alpha=alpha,
            size=size,
            dpi=dpi,
        )

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write the format that the extension names. The file is replaced only once the new one is whole.

        - `.json` is the whole forest, which `load` restores exactly.
        - `.png`, `.svg` and `.pdf` are pictures, with the options of `plot`.
        - `.html` is a page to zoom and search. It takes those options but `size` and `dpi`, and also `hover`, a text
          for each input row.
        - `.geojson` and `.gpkg` hold the trees, or with `style="map"` the regions. They also take `clearance` and
          `radius`.
        - `.csv` holds the segments, and takes `clearance`.

        See docs/formats.md#output.

        Parameters
        ----------
        path : str or os.PathLike
            The file to write.
        **options
            Those of its format.

        Raises
        ------
        ValueError
            If the extension is unknown, or an option is bad or does not apply to the format.
        OSError
            If the file cannot be written.
        ImportError
            If a map is asked for, and shapely is missing.

        Examples
        --------
        >>> forest = cesf.solve([(0, 0), (0, 1), (2, 0), (2, 1)], ["oak", "oak", "ash", "ash"])
        >>> forest.save("woods.svg", style="map", title="Woods")
        """
        check_options(path, **options)
        check_writable(path)

        # The contents come first, so that a process that is killed at work leaves no temporary file.
        contents = self._as_file(output_suffix(path), **options)
        with write_atomically(path) as file:
            file.write(contents)

    def to_shapely(self) -> dict[Hashable, MultiLineString | Point]:
        """Convert the trees to shapely geometries.

        Returns
        -------
        dict
            For each label a MultiLineString, or a Point if its terminals are all at one place.

        Raises
        ------
        ImportError
            If shapely is missing.

        Examples
        --------
        >>> trees = cesf.solve([(0, 0), (3, 4), (5, 0)], ["oak", "oak", "ash"]).to_shapely()
        >>> trees["oak"].length, trees["ash"].wkt
        (5.0, 'POINT (5 0)')
        """
        return exports.to_shapely(self._labelled)

    def to_geopandas(
        self, *, style: Style = "trees", clearance: float | None = None, radius: float | None = None
    ) -> GeoDataFrame:
        """Convert the trees or the regions to a GeoDataFrame in the forest's `crs`.

        Parameters
        ----------
        style : {"trees", "map"}, default "trees"
            Whether to give the trees or the `regions`.
        clearance : float, optional
            That of `with_clearance` for the trees, and that of `regions` for a map.
        radius : float, optional
            How far the regions of a map reach from the trees, in data units.

        Returns
        -------
        geopandas.GeoDataFrame
            A row for each `label`, with its tree and `length`, or with its region and `area`.

        Raises
        ------
        ValueError
            If an option is bad.
        ImportError
            If geopandas is missing.
        """
        require("geopandas")
        check_style(style, radius)

        if style == "map":
            regions = self.regions(radius=radius, clearance=clearance)
            return exports.to_geopandas(regions, "area", self.crs_wkt)
        trees = self.with_clearance(clearance or 0).to_shapely()
        return exports.to_geopandas(trees, "length", self.crs_wkt)

    def to_networkx(self) -> Graph:
        """Convert the forest to a networkx graph over the indices of its nodes.

        Returns
        -------
        networkx.Graph
            Nodes have `pos`, `color`, `label` and `terminal`. Edges have `color`, `label` and their length as
            `weight`. An unjoined row is a node without edges, and an ignored one has the label None.

        Raises
        ------
        ImportError
            If networkx is missing.

        Examples
        --------
        >>> cesf.solve([(0, 0), (3, 4)]).to_networkx().edges[0, 1]["weight"]
        5.0
        """
        return exports.to_networkx(self._labelled)

    def _repr_png_(self) -> bytes:
        """Draw the small picture that a notebook shows."""
        from cesf_nb.drawing.preview import render_preview

        return render_preview(self._labelled)

    @property
    def _labelled(self) -> ForestData:
        """The forest as the plain record that `maps`, `drawing` and `files` take, since they do not know this class."""
        titles: tuple[Hashable, ...] = ()
        if self._titles:
            titles = tuple(self._titles.get(str(label), label) for label in self.labels)
        return ForestData(
            self.nodes,
            self.segments,
            self.labels,
            self.n_terminals,
            self.joined,
            self.legend_order,
            self.terrain,
            self.edges,
            self.names,
            titles,
            self._font_sizes if len(self._font_sizes) == len(self.names) else (),
        )

    def _clearance_to_add(self, asked: float | None) -> float | None:
        """Return the clearance for a picture or regions. A forest that already has one gets no more by default."""
        if asked is None and "clearance" in self.report:
            return 0
        return asked

    def _as_file(self, suffix: str, clearance: float | None = None, **options: Any) -> bytes:
        """Return the contents of a file with this extension."""
        options = self._align_to_rows(options)
        if suffix in PICTURE_SUFFIXES:
            from cesf_nb.drawing.picture import render_picture

            image_format = suffix.removeprefix(".")
            return render_picture(self._labelled, image_format, clearance=self._clearance_to_add(clearance), **options)

        if suffix == PAGE_SUFFIX:
            from cesf_nb.drawing.page import render_page

            return render_page(self._labelled, clearance=self._clearance_to_add(clearance), **options)

        if suffix == ".json":
            return saved.dumps(self._labelled, vars(self))

        if suffix == ".gpkg":
            frame = self.to_geopandas(clearance=clearance, **options)
            return exports.geopackage_bytes(frame, "regions" if options.get("style") == "map" else "trees")

        if suffix == ".geojson" and options.get("style") == "map":
            regions = self.regions(radius=options.get("radius"), clearance=clearance)
            features = exports.region_features(self._labelled, list(regions.values()), self.crs_wkt, label=self.labels)
            return exports.geojson_bytes(features)

        trees = self.with_clearance(clearance or 0)
        if suffix == ".csv":
            return exports.segments_csv(trees._labelled)
        return exports.geojson_bytes(trees.__geo_interface__)

    def _align_to_rows(self, options: dict[str, Any]) -> dict[str, Any]:
        """Put each option that is a dict or a Series of values for the rows in their order, by the input's keys."""
        if self._row_keys is None:
            return options

        keys = self._row_keys or range(self.n_terminals)
        notes: list[str] = []
        names = [name for name in ("hover", "links", "sizes") if name in options]
        aligned = {name: align_to_keys(options[name], keys, name, "row", notes, as_text=True) for name in names}
        warn_all(notes)
        return options | aligned


hide_private_fields(Forest)


def load(path: Source) -> Forest:
    """Restore exactly the forest that `Forest.save` wrote to a `.json` file, and verify it.

    Parameters
    ----------
    path : str, os.PathLike or file
        A path or an open file, which may be compressed by gzip.

    Returns
    -------
    Forest
        The forest as it was saved.

    Raises
    ------
    ValueError
        If the file is damaged or from a later release, or its forest is not valid.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> cesf.solve([(0, 0), (3, 4)]).save("forest.json")
    >>> cesf.load("forest.json").length
    5.0
    """
    forest = load_unverified(path)
    with name_in_errors(path):
        if messages := list_faults(forest):
            raise ValueError(f"the saved forest is damaged: {messages[0]}")
    return forest


def load_unverified(path: Source) -> Forest:
    """Read a saved forest whose structure is sound, without checking its geometry."""
    return Forest(**saved.load_fields(path))
