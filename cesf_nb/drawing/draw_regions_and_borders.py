"""Drawing the regions of a map, the borders between them and the terrain with matplotlib. Sizes are in points.

A border is drawn as the outline of its two regions, in the colour of the background. Where it runs is decided in
`maps/border_layout.py`. In the map of a graph such a line would cover corridors, so each region has a darker *rim*
inside its outline instead.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from cesf_nb.drawing.draw_trees import dot_and_line_sizes
from cesf_nb.drawing.scene import Scene, region_rings, terrain_rings
from cesf_nb.drawing.theme import Theme
from cesf_nb.geometry.records import Array

_BORDER_TO_REGION_WIDTH = 0.015
_MIN_BORDER_TO_TREE_WIDTH = 0.8
_SHORE_WIDTH = 0.8
_FINE_SHORE_WIDTH = 0.4  # A real coast would clot under a wider line.
_MANY_CORNERS = 500
_MAX_BORDER_WIDTH = 1.0
_MAX_BORDER_WIDTH_WITHOUT_TREES = 0.45  # Then no tree marks a corridor that a border might cover.
_RIM_WIDTH = 0.6
_RIM_STRENGTH = 0.5  # from the shade of a region to its full RGB


def draw_regions(
    ax: Axes, scene: Scene, theme: Theme, background: Array, point: float, alpha: float | None
) -> PathCollection:
    """Fill the regions and draw their borders, where a typographic point is `point` data units long."""
    regions = PathCollection(
        [path_of(region_rings(polygon)) for polygon in scene.polygons],
        facecolors=theme.regions,
        edgecolors=[background],
        linewidths=0 if scene.captions.texts else _border_width(scene, point),
        alpha=alpha,
        joinstyle="round",
        zorder=1,
        snap=False,
    )
    ax.add_collection(regions, autolim=False)
    if scene.captions.texts:
        _draw_rims(ax, scene, theme, point, alpha)
    return regions


def _draw_rims(ax: Axes, scene: Scene, theme: Theme, point: float, alpha: float | None) -> None:
    import shapely

    width = _RIM_WIDTH * point
    insides = shapely.buffer(shapely.simplify(scene.polygons, width / 8), -width / 2, quad_segs=2)
    parts, colors = shapely.get_parts(insides, return_index=True)
    has_area = ~shapely.is_empty(parts)
    rims = PathCollection(
        [path_of(region_rings(part)) for part in parts[has_area]],
        facecolors="none",
        edgecolors=(theme.regions + _RIM_STRENGTH * (scene.rgb - theme.regions))[colors[has_area]],
        linewidths=_RIM_WIDTH,
        alpha=alpha,
        joinstyle="round",
        zorder=1.15,
        snap=False,
    )
    ax.add_collection(rims, autolim=False)


def _border_width(scene: Scene, point: float) -> float:
    _, tree_width = dot_and_line_sizes(scene, point)
    width = max(_BORDER_TO_REGION_WIDTH * scene.mean_region_width / point, _MIN_BORDER_TO_TREE_WIDTH * tree_width)
    return min(width, _MAX_BORDER_WIDTH if scene.shows_trees else _MAX_BORDER_WIDTH_WITHOUT_TREES)


def draw_terrain(ax: Axes, scene: Scene, theme: Theme, alpha: float | None) -> None:
    """The ground of `within` lies under all else. Obstacles are hatched, so as not to pass for regions."""

    def draw(rings: list[Array], **style: Any) -> None:
        if rings:
            shapes = PathCollection([path_of(rings)], joinstyle="round", alpha=alpha, snap=False)
            shapes.set(**style)
            ax.add_collection(shapes, autolim=False)

    obstacles = terrain_rings(scene.forest.terrain.obstacles)
    within = terrain_rings(scene.forest.terrain.within)
    shore_width = _SHORE_WIDTH if sum(map(len, obstacles + within)) < _MANY_CORNERS else _FINE_SHORE_WIDTH
    draw(scene.sea_rings, facecolor=theme.sea, linewidth=0, zorder=0.8)
    draw(within, facecolor=theme.ground, linewidth=0, zorder=0.9)
    draw(obstacles, facecolor=theme.obstacles, edgecolor=theme.hatching, linewidth=0, hatch="////", zorder=1.2)
    draw(obstacles + within, facecolor="none", edgecolor=theme.shores, linewidth=shore_width, zorder=1.2)


def path_of(rings: list[Array]) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
