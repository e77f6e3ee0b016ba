"""The `Theme`: the shade of everything in a scene, derived from the RGB of its colours and from the background."""

from typing import NamedTuple

import numpy as np

from cesf_nb.drawing.palette import is_dark, text_shades, tint
from cesf_nb.drawing.scene import Scene
from cesf_nb.geometry.records import Array

# Strengths, from 0 for the background to 1 for the full RGB
_REGION_STRENGTH = 0.3
_TREE_STRENGTH_ON_MAP = 0.8
_NOISE_STRENGTH = 0.28
_NOISE_STRENGTH_ON_MAP = 0.4
_NOISE_TEXT_STRENGTH = 0.6
_GROUND_STRENGTH = 0.04
_OBSTACLE_STRENGTH = 0.12
_HATCHING_STRENGTH = 0.28
_SHORE_STRENGTH = 0.7

_TERRAIN_RGB = np.array([0.27, 0.38, 0.5])  # slate blue


class Theme(NamedTuple):
    # These have an RGB row for each colour.
    regions: Array
    trees: Array

    # These have a last row of grey as well, which the colour -1 of an ignored row finds.
    dots: Array
    texts: Array

    # These are one RGB each.
    edges: Array
    ground: Array
    obstacles: Array
    hatching: Array
    shores: Array


def make_theme(scene: Scene, background: Array, alpha: float | None) -> Theme:
    """A translucent region gets a stronger shade, so that it looks the same on the bare background while it can."""
    is_map = bool(scene.polygons)
    foreground = np.ones(3) if is_dark(background) else np.zeros(3)
    terrain = 1 - _TERRAIN_RGB[::-1] if is_dark(background) else _TERRAIN_RGB
    noise = tint(foreground, _NOISE_STRENGTH_ON_MAP if is_map else _NOISE_STRENGTH, background.mean())
    noise_text = tint(foreground, _NOISE_TEXT_STRENGTH, background.mean())
    return Theme(
        regions=tint(scene.rgb, min(_REGION_STRENGTH / (alpha or 1), 1), background),
        trees=tint(scene.rgb, _TREE_STRENGTH_ON_MAP if is_map else 1, background),
        dots=np.r_[scene.rgb, [noise]],
        texts=np.r_[text_shades(scene.rgb, background), [noise_text]],
        edges=terrain,
        ground=tint(terrain, _GROUND_STRENGTH, background),
        obstacles=tint(terrain, _OBSTACLE_STRENGTH, background),
        hatching=tint(terrain, _HATCHING_STRENGTH, background),
        shores=tint(terrain, _SHORE_STRENGTH, background),
    )
