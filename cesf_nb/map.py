"""The `Map` that `make_map` returns. Pickles name the class by this module, so it must stay here."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

from cesf_nb.argument_types import RowValues
from cesf_nb.crs.working_projection import Projection, clip_to_parents
from cesf_nb.extras import require
from cesf_nb.files import exports
from cesf_nb.files.outputs import (
    PAGE_SUFFIX,
    PICTURE_SUFFIXES,
    applicable_options,
    check_options,
    check_writable,
    output_suffix,
    write_atomically,
)
from cesf_nb.forest import Forest, hide_private_fields
from cesf_nb.geometry.records import coordinates_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from shapely import MultiPolygon, Polygon

    from cesf_nb.drawing.picture import Artists
    from cesf_nb.maps.islands import Ground
    from cesf_nb.maps.map_builder import MapGeometry


def lay_out_countries(
    forest: Forest, clearance: float | None = None, radius: float | None = None, ground: Ground | None = None
) -> MapGeometry:
    """Return the regions of a map's top layer, in the coordinates of its forest."""
    from cesf_nb.maps.islands import build_map_with_islands

    return build_map_with_islands(forest._labelled, ground, forest._clearance_to_add(clearance), radius)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Map:
    """A connected country for each label, and provinces inside them for each finer layer of labels.

    Get one from `make_map`. See docs/maps.md.

    Attributes
    ----------
    forest : Forest
        The trees under the top layer. If the input was in degrees, they are projected, and `forest.crs` says how.
    """

    forest: Forest

    _geometry: MapGeometry
    """The regions of all layers. Pictures, pages and exports all show these."""
    _row_options: dict[str, Any] = field(default_factory=dict)
    """Options of `save` with a value for each row, such as `hover`, as `make_map` was given them."""
    _ground: Ground | None = None
    _projection: Projection | None = None
    """The way back from the coordinates of the forest and the geometry, if the input was in degrees."""

    def __repr__(self) -> str:
        counts = [len(self.forest.labels), *(len(layer.labels) for layer in self._geometry.layers)]
        return f"Map({self.forest.n_terminals} points, {' + '.join(map(str, counts))} regions)"

    def regions(self, layer: int = 0) -> dict[Hashable, Polygon | MultiPolygon]:
        """Return the regions of one layer.

        Parameters
        ----------
        layer : int, default 0
            0 for the countries, and 1 for the first of the `layers`.

        Returns
        -------
        dict
            For each label a shapely Polygon in the coordinates of the input. No two overlap. Islands of `within` and
            the antimeridian can make it a MultiPolygon.

        Raises
        ------
        ValueError
            If the map has no such layer.
        """
        layers = self._geometry.layers
        if not isinstance(layer, Integral) or not 0 <= int(layer) <= len(layers):
            raise ValueError(f"layer must be a number from 0 to {len(layers)}, not {layer!r}")
        if layer == 0:
            return dict(zip(self.forest.labels, self._in_input_crs(self._geometry.polygons)))

        provinces = layers[layer - 1]
        polygons = self._in_input_crs(provinces.polygons)
        if self._projection:  # The conversion bends their sides a little differently from those of their parents.
            polygons = clip_to_parents(polygons, provinces.parents, list(self.regions(layer - 1).values()))
        return dict(zip(provinces.labels, polygons))

    def to_geopandas(self, layer: int = 0) -> GeoDataFrame:
        """Convert the regions of one layer to a GeoDataFrame in the CRS of the input.

        Parameters
        ----------
        layer : int, default 0
            0 for the countries, and 1 for the first of the `layers`.

        Returns
        -------
        geopandas.GeoDataFrame
            A row for each `label`, with its `layer`, its region and `area`, and its `parent`: the label of the region
            that holds it in the layer above, or None.

        Raises
        ------
        ValueError
            If the map has no such layer.
        ImportError
            If geopandas is missing.
        """
        require("geopandas")
        frame = exports.to_geopandas(self.regions(layer), "area", self._input_crs)
        frame.insert(1, "layer", layer)
        frame.insert(2, "parent", require("pandas").Series(self._parents(layer), dtype=object))
        return frame

    def plot(
        self,
        ax: Axes | None = None,
        *,
        trees: bool = False,
        highlight: Collection[Hashable] | Hashable = None,
        sizes: RowValues | None = None,
        subtitle: str | None = None,
        font: str | None = None,
        **options: Any,
    ) -> Artists:
        """Draw the map with matplotlib.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.
        trees : bool, default False
            Whether to show the trees that hold each country together.
        highlight : label or list of labels, optional
            The regions of any layer that keep their colours. All others are set back in grey.
        sizes : array_like, optional
            A number for each input row, to which the area of its dot is in proportion.
        subtitle : str, optional
            A smaller text beneath the title.
        font : str, optional
            The font family of all text, such as "serif".
        **options
            Those of `Forest.plot`.

        Returns
        -------
        named tuple
            The artists, as from `Forest.plot`.

        Raises
        ------
        ValueError
            If an option is bad.
        """
        from cesf_nb.drawing.picture import plot

        options |= {"trees": trees, "highlight": highlight, "sizes": sizes, "subtitle": subtitle, "font": font}
        return plot(self.forest._labelled, ax, **self._drawing_options(**self.forest._align_to_rows(options)))

    def save(self, path: str | os.PathLike[str], **options: Any) -> None:
        """Write the format that the extension names. The file is replaced only once the new one is whole.

        - `.png`, `.svg` and `.pdf` are pictures, with the options of `plot`.
        - `.html` is a page to zoom and search. It takes those options but `size` and `dpi`, and also `hover` and
          `links`, a text and a web address for each input row.
        - `.geojson` and `.gpkg` hold the regions of all layers.
        - `.json` and `.csv` hold the `forest`, as `Forest.save` writes it.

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
        """
        options = applicable_options(path, {"style": "map", **self._row_options}) | options
        check_options(path, **options)
        check_writable(path)

        contents = self._as_file(output_suffix(path), **options)
        with write_atomically(path) as file:
            file.write(contents)

    def explore(self, **options: Any) -> Any:
        """Show the page in a notebook.

        Parameters
        ----------
        **options
            Those of `save` for a page.

        Returns
        -------
        object
            What a notebook shows as the page, if it ends a cell.
        """
        from cesf_nb.drawing.page import InlinePage

        check_options("map.html", **{"style": "map", **options})
        return InlinePage(self._as_file(PAGE_SUFFIX, **(self._row_options | options)).decode())

    def _repr_png_(self) -> bytes:
        """Draw the picture that a notebook shows."""
        return self._as_file(".png", dpi=100)

    @property
    def _input_crs(self) -> str | None:
        return self._projection.source if self._projection else self.forest.crs_wkt

    def _in_input_crs(self, polygons: list[Any]) -> list[Any]:
        if self._projection is None or not polygons:
            return polygons
        return self._projection.restore(polygons, coordinates_of(self.forest.nodes[: self.forest.n_terminals]))

    def _geometry_for(self, clearance: float | None, radius: float | None) -> MapGeometry:
        """Return the regions that are kept, unless a picture or a file asks for others."""
        if clearance is None and radius is None:
            return self._geometry
        if self._geometry.layers:
            raise ValueError("clearance and radius would move the countries off their provinces; leave out the layers")
        return lay_out_countries(self.forest, clearance, radius, self._ground)

    def _drawing_options(self, **given: Any) -> dict[str, Any]:
        """Return the keywords for a picture or a page, with the regions as `geometry`."""
        options: dict[str, Any] = {"style": "map", "trees": False} | given
        if options.get("sizes") is None:
            options["sizes"] = self._row_options.get("sizes")
        if options["style"] != "map":
            return options | {"trees": True, "clearance": self.forest._clearance_to_add(options.get("clearance"))}
        return options | {"geometry": self._geometry_for(options.get("clearance"), options.get("radius"))}

    def _as_file(self, suffix: str, **options: Any) -> bytes:
        """Return the contents of a file with this extension."""
        if suffix in (*PICTURE_SUFFIXES, PAGE_SUFFIX):
            return self.forest._as_file(suffix, **self._drawing_options(**options))
        if suffix in (".geojson", ".gpkg") and options["style"] == "map":
            geometry = self._geometry_for(options.get("clearance"), options.get("radius"))
            return replace(self, _geometry=geometry)._regions_as_file(suffix)
        if suffix in (".csv", ".gpkg") and self._projection:
            forest = self.forest.with_clearance(options.pop("clearance", None) or 0)
            nodes = forest.nodes.copy()
            nodes["x"], nodes["y"] = self._projection.to_degrees(coordinates_of(nodes)).T
            return replace(forest, nodes=nodes, crs_wkt=self._input_crs)._as_file(suffix, **options)
        return self.forest._as_file(suffix, **options)

    def _regions_as_file(self, suffix: str) -> bytes:
        layers = range(len(self._geometry.layers) + 1)
        if suffix == ".gpkg":
            frame = require("pandas").concat(map(self.to_geopandas, layers), ignore_index=True)
            return exports.geopackage_bytes(frame, "regions")

        regions = [self.regions(layer) for layer in layers]
        features = exports.region_features(
            self.forest._labelled,
            [shape for layer in layers for shape in regions[layer].values()],
            self._input_crs,
            label=[label for layer in layers for label in regions[layer]],
            layer=[layer for layer in layers for _ in regions[layer]],
            parent=[parent for layer in layers for parent in self._parents(layer)],
        )
        return exports.geojson_bytes(features)

    def _parents(self, layer: int) -> list[Hashable]:
        """Return for each region of a layer the label of the one that holds it in the layer above, or None."""
        if layer == 0:
            return [None] * len(self.forest.labels)
        layers = self._geometry.layers
        above = [*(self.forest.labels if layer == 1 else layers[layer - 2].labels), None]
        return [above[parent] for parent in layers[layer - 1].parents]


hide_private_fields(Map)
