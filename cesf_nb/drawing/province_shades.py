"""The RGB of provinces: shades of the region that holds them."""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.maps.layer import Layer

_NO_COUNTRY_RGB = (0.55, 0.55, 0.55)


def shade_layers(layers: tuple[Layer, ...], country_rgb: Array) -> tuple[Layer, ...]:
    """Return the layers with their `rgb`."""
    shaded = []
    rgb = country_rgb
    for layer in layers:
        rgb = np.r_[rgb, [_NO_COUNTRY_RGB]][layer.parents]
        shaded.append(layer._replace(rgb=rgb))
    return tuple(shaded)
