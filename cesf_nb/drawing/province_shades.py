"""The RGB of provinces: shades of the region that holds them, which differ between neighbours."""

import numpy as np
from matplotlib.colors import hsv_to_rgb, rgb_to_hsv

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.maps.layer import Layer

_NO_COUNTRY_RGB = (0.58, 0.55, 0.5)  # stone
_SHADES = np.array([(0, 0), (0.012, 0.34), (-0.012, -0.3), (-0.03, 0.17), (0.03, -0.15)])
"""Rows of a turn of the hue, and the share of white that is mixed in. A negative one deepens the colour."""
_CLEAR_CHROMA = 0.4  # A tint of an RGB whose channels differ by less looks greyish.
_CHROMA_GAIN = 1.5  # Up to that, a shade gains this share of its base's chroma for each share of white.
_FINER_CONTRAST = 0.45  # Each layer's shades differ by this share of those of the layer above.
_TOUCHING_DISTANCE = 1e-6  # as a share of the root of a province's area


def shade_layers(layers: tuple[Layer, ...], country_rgb: Array) -> tuple[Layer, ...]:
    """Return the layers with their `rgb`."""
    shaded = []
    rgb = country_rgb
    for number, layer in enumerate(layers):
        has_parent = layer.parents[:, None] >= 0
        of_countries = np.r_[country_rgb, [_NO_COUNTRY_RGB]][layer.countries]
        bases = np.where(has_parent, np.r_[rgb, [_NO_COUNTRY_RGB]][layer.parents], of_countries)
        contrasts = np.where(has_parent, _FINER_CONTRAST**number, 1)
        rgb = _shade(bases, *(contrasts * _SHADES[_choose_shades(layer)]).T)
        shaded.append(layer._replace(rgb=rgb))
    return tuple(shaded)


def _choose_shades(layer: Layer) -> Array:
    """The largest provinces choose first, each the shade that its neighbours, and then its siblings, use least."""
    shapely = require("shapely")
    polygons = np.array(layer.polygons, object)
    areas = shapely.area(polygons)
    tree = shapely.STRtree(polygons)
    chosen = np.full(len(polygons), len(_SHADES))  # That stands for none yet.
    for province in np.argsort(-areas, kind="stable"):
        near = tree.query(polygons[province], "dwithin", _TOUCHING_DISTANCE * np.sqrt(areas[province]))
        near = near[layer.countries[near] == layer.countries[province]]
        by_neighbours = np.bincount(chosen[near], minlength=len(_SHADES) + 1)
        by_siblings = np.bincount(chosen[layer.parents == layer.parents[province]], minlength=len(_SHADES) + 1)
        chosen[province] = np.argmin((len(polygons) * by_neighbours + by_siblings)[:-1])
    return chosen


def _shade(rgb: Array, turns: Array, whites: Array) -> Array:
    """A dark colour would turn grey, whether it is lightened or deepened. So it gets more vivid instead."""
    hsv = rgb_to_hsv(rgb)
    hsv[:, 0] = (hsv[:, 0] + turns) % 1
    rgb = hsv_to_rgb(hsv)
    mixed = np.clip(rgb + whites[:, None] * (1 - rgb), 0, 1)

    least_chroma = np.minimum(np.ptp(rgb, axis=1) * (1 + _CHROMA_GAIN * np.abs(whites)), _CLEAR_CHROMA)
    hsv[:, 1:] = 1
    vivid = np.minimum(mixed.min(axis=1), 1 - least_chroma)[:, None] + least_chroma[:, None] * hsv_to_rgb(hsv)
    return np.where((np.ptp(mixed, axis=1) < least_chroma)[:, None], vivid, mixed)
