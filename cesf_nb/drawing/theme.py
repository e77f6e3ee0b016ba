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
_SET_BACK_STRENGTH = 0.24
_SET_BACK_TEXT_STRENGTH = 0.48
_GROUND_STRENGTH = 0.04
_OBSTACLE_STRENGTH = 0.12
_HATCHING_STRENGTH = 0.28
_SHORE_STRENGTH = 0.7
_SEA_STRENGTH = 0.13

_SET_BACK_SATURATION = 0.25  # the share of its hue that a colour keeps when it is set back
_TERRAIN_RGB = np.array([0.27, 0.38, 0.5])  # slate blue
_SEA_RGB = np.array([0.2, 0.55, 0.8])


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
    sea: Array


def set_back(scene: Scene, background: Array) -> Scene:
    """The scene with a faint grey for the regions of all layers that `highlight` leaves out."""
    rgb = scene.all_rgb
    faint = np.flatnonzero(scene.emphasis.is_set_back)
    grey = tint(np.full(3, float(is_dark(background))), _SET_BACK_STRENGTH, background)
    hues = rgb[faint] - rgb[faint].mean(axis=1, keepdims=True)
    rgb[faint] = np.clip(grey + _SET_BACK_STRENGTH * _SET_BACK_SATURATION * hues, 0, 1)
    return scene.with_all_rgb(rgb)


def label_shades(scene: Scene, background: Array) -> Array:
    """The RGB of the label of each region, numbered through all layers."""
    shades = text_shades(scene.all_rgb, background)
    grey = tint(np.full(3, float(is_dark(background))), _SET_BACK_TEXT_STRENGTH, background)
    shades[np.flatnonzero(scene.emphasis.is_set_back)] = grey
    return shades


def make_theme(scene: Scene, background: Array, alpha: float | None) -> Theme:
    """A translucent region gets a stronger shade, so that it looks the same on the bare background while it can."""
    is_map = bool(scene.polygons)
    foreground = np.ones(3) if is_dark(background) else np.zeros(3)
    terrain = 1 - _TERRAIN_RGB[::-1] if is_dark(background) else _TERRAIN_RGB
    noise = tint(foreground, _NOISE_STRENGTH_ON_MAP if is_map else _NOISE_STRENGTH, background.mean())
    if len(scene.emphasis.is_set_back):
        noise = tint(foreground, _SET_BACK_STRENGTH, background.mean())
    noise_text = tint(foreground, _NOISE_TEXT_STRENGTH, background.mean())
    return Theme(
        regions=tint(scene.rgb, min(_REGION_STRENGTH / (alpha or 1), 1), background),
        trees=tint(scene.rgb, _TREE_STRENGTH_ON_MAP if is_map else 1, background),
        dots=np.r_[scene.rgb, [noise]],
        texts=np.r_[label_shades(scene, background)[: len(scene.rgb)], [noise_text]],
        edges=terrain,
        ground=tint(terrain, _GROUND_STRENGTH, background),
        obstacles=tint(terrain, _OBSTACLE_STRENGTH, background),
        hatching=tint(terrain, _HATCHING_STRENGTH, background),
        shores=tint(terrain, _SHORE_STRENGTH, background),
        sea=tint(_SEA_RGB, _SEA_STRENGTH, background),
    )
