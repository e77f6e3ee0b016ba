"""The types of the public functions' arguments, for editors and type checkers.

Objects of optional libraries are described by a method that they have, so none of those libraries is imported. The
types are wide on purpose: a type checker must accept every call that works, and the values are checked when it runs.
"""

from collections.abc import Collection, Hashable, Iterable
from typing import Any, Literal, Protocol, TypeAlias

from numpy.typing import ArrayLike, NDArray


class ArrowArray(Protocol):
    """A column or a batch of rows that offers Arrow's C interface."""

    def __arrow_c_array__(self, *args: Any, **kwargs: Any) -> object: ...


class ArrowStream(Protocol):
    """A table or a chunked column that offers Arrow's C interface."""

    def __arrow_c_stream__(self, *args: Any, **kwargs: Any) -> object: ...


class Geometry(Protocol):
    """A shapely geometry, a GeoSeries or any other object that can describe itself as GeoJSON."""

    @property
    def __geo_interface__(self) -> object: ...


class PydotGraph(Protocol):
    """A graph of pydot."""

    def get_subgraph_list(self) -> object: ...


class AnnotatedData(Protocol):
    """An AnnData."""

    @property
    def obsm(self) -> object: ...


class CrsObject(Protocol):
    """A coordinate reference system of pyproj, rasterio or cartopy."""

    def to_wkt(self) -> object: ...


class DaskClient(Protocol):
    """A client of Dask's distributed scheduler."""

    def get_executor(self, **kwargs: Any) -> object: ...


class ForestLike(Protocol):
    """A `Forest`, or the result of a jitted solver."""

    @property
    def nodes(self) -> NDArray[Any]: ...

    @property
    def segments(self) -> NDArray[Any]: ...


Points: TypeAlias = ArrayLike | Collection[Any] | ArrowArray | ArrowStream | Geometry | PydotGraph | AnnotatedData
"""Coordinates, geometries, a table or a graph. A networkx graph and a dict of columns are collections."""

RowValues: TypeAlias = ArrayLike | Iterable[Any] | ArrowArray | ArrowStream
"""A value for each row: a sequence, a column, the name of a column, or for a graph a dict by node."""

Column: TypeAlias = Hashable
"""The name of a column, or its number from 1."""

Labels: TypeAlias = Hashable | Iterable[Hashable]
"""One label, or several."""

Polygons: TypeAlias = Geometry | ArrayLike | Iterable[Any] | ArrowArray | ArrowStream
"""A polygon as a geometry or as an array of corners, or several of those."""

Crs: TypeAlias = str | int | Collection[Any] | CrsObject
"""A coordinate reference system in any form that `pyproj.CRS` takes."""

# An editor offers the literals. The `str` beside them admits a variable that holds one, such as that of a loop.
Method: TypeAlias = Literal["auto", "shell", "halves", "curve", "ptas"] | str
Strays: TypeAlias = float | Literal["auto"] | str
Coincident: TypeAlias = Literal["move", "error"] | str
Unreachable: TypeAlias = Literal["error", "skip"] | str
Style: TypeAlias = Literal["trees", "map"] | str
LabelPlacement: TypeAlias = Literal["auto", "legend", "inline"] | str
