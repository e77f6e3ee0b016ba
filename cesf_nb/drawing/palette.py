"""The RGB of each colour of a forest: the caller's, or one that looks different from those of its neighbours."""

import difflib
import itertools
import warnings
from collections.abc import Hashable, Sequence, Set
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, to_rgb

from cesf_nb.drawing.color_adjacency import adjacency_lists, weighted_neighbours
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array


def _from_hex(codes: str) -> Array:
    return np.frombuffer(bytes.fromhex(codes), np.uint8).reshape(-1, 3) / 255


DEFAULT_COLORS = _from_hex(
    "2369b0 dc5429 1d9a6c e5a50a 8452b5 45b0dd e06ca8 8a5a34 8a9420 56616e a81e45 0c7480 3a3590 6cc04a"
)
"""Blue, vermilion, green, amber, purple, sky, pink, brown, olive, slate, crimson, teal, indigo and lime."""

_MORE_COLORS = _from_hex("14581c 780884 089408 d8947c 9c90f4 701010")
"""Forest, plum, grass, salmon, lavender and maroon. With these, up to 20 colours each have their own RGB."""

_HUE_WHEEL = _from_hex("d32f3c f5741e e6b000 80b418 1f9a48 00a69c 2aa8e6 2460cc 7448d6 bc3cc4 f0589c")
"""These are for more colours than that. None of them is dull, as only neighbours must differ."""

WHITE = np.ones(3)
_SLATE_INDEX = 9
_ORCHID = np.array([0.72, 0.25, 0.76])  # This replaces slate where grey means an ignored row.
_MAX_LISTED_COLORS = 32  # A colormap with more is a gradient.

# Text
_LUMA_WEIGHTS = np.array([0.3, 0.59, 0.11])
_MAX_DARK_LUMA = 0.45
_MAX_TEXT_LUMA = 0.21
_MIN_LUMA = 0.01
_MAX_TEXT_BRIGHTNESS = 0.7  # as a share of that of the colour
_TEXT_STRENGTH_ON_DARK = 0.6

# Distances in Oklab, between tints of about the strength at which colours are seen
_COMPARED_STRENGTH = 0.6
_SIMILAR = 0.09
_TOO_SIMILAR = 0.05

# Two neighbours cost 1 / (distance + softening)^4, and more if they are similar.
_DISTANCE_FLOOR = 0.03
_SIMILAR_PENALTY = 10
_COLORING_ROUNDS = 3
_REPAIR_ROUNDS = 2


def tint(rgb: Array, strength: float, background: Array = WHITE) -> Array:
    """Blend with the background, of which a strength of 0 leaves all, and 1 none."""
    return strength * rgb + (1 - strength) * background


def is_dark(background: Array) -> bool:
    return bool(background @ _LUMA_WEIGHTS < _MAX_DARK_LUMA)


def text_shades(rgb: Array, background: Array = WHITE) -> Array:
    """Shades of these RGB rows that can be read on the background."""
    if is_dark(background):
        return 1 - text_shades(1 - rgb) * _TEXT_STRENGTH_ON_DARK
    luma = np.maximum(rgb @ _LUMA_WEIGHTS, _MIN_LUMA)
    return rgb * np.minimum(_MAX_TEXT_LUMA / luma, _MAX_TEXT_BRIGHTNESS)[:, None]


def parse_palette(palette: Any) -> dict[Hashable, Any] | Colormap | Array:
    """Return the option `palette` as RGB by label, as a gradient, or as RGB rows. Raises ValueError if it is none."""
    if palette is None:
        return {}
    if isinstance(palette, str):
        palette = _find_colormap(palette)
    if isinstance(palette, ListedColormap) and palette.N <= _MAX_LISTED_COLORS:
        return palette(np.arange(palette.N))[:, :3]
    if isinstance(palette, Colormap):
        return palette
    if hasattr(palette, "items"):
        return {label: _parse_rgb(entry) for label, entry in palette.items()}
    if isinstance(palette, Set) or not hasattr(palette, "__len__") or not len(palette):
        raise ValueError(f"palette must be a dict, a list of colours or the name of a colormap, not {palette!r}")
    return np.array([_parse_rgb(entry) for entry in palette])


def _parse_rgb(entry: Any) -> tuple[float, float, float]:
    try:
        return to_rgb(entry)
    except (ValueError, TypeError):
        raise ValueError(f"palette holds {entry!r}, which is not a colour that matplotlib knows") from None


def _find_colormap(name: str) -> Colormap:
    if name not in colormaps:
        similar = difflib.get_close_matches(name, list(colormaps), 1)
        hint = f" (such as {similar[0]!r})" if similar else ""
        raise ValueError(f"palette {name!r} is not the name of a matplotlib colormap{hint}; put colours in a list")
    return colormaps[name]


def choose_rgb(forest: ForestData, palette: Any = None, neighbours: Array | None = None) -> Array:
    """Return an RGB row for each colour. A list or a gradient is dealt out in the order of the legend.

    `neighbours` are the rows (a, b) of colours whose regions touch, if this is for a map.
    """
    palette = parse_palette(palette)
    n_colors = len(forest.labels)
    rgb = np.full((n_colors, 3), np.nan)
    unassigned = list(forest.order)
    if isinstance(palette, Colormap):
        choices = palette((np.arange(n_colors) + 0.5) / max(n_colors, 1))[:, :3]
    elif isinstance(palette, dict):
        rgb = _look_up_labels(palette, forest.labels)
        unassigned = np.flatnonzero(np.isnan(rgb[:, 0])).tolist()
        choices = _default_choices(forest, given=np.delete(rgb, unassigned, axis=0))
    else:
        choices = palette

    if len(unassigned) <= len(choices):
        rgb[unassigned] = choices[: len(unassigned)]
        if isinstance(palette, dict) and len(unassigned) > len(DEFAULT_COLORS):
            _swap_similar_neighbours(rgb, unassigned, forest)
    else:
        _share_choices(choices, rgb, forest, neighbours)
    return rgb


def _look_up_labels(palette: dict[Hashable, Any], labels: Sequence[Hashable]) -> Array:
    """The RGB that a dict gives each colour, or NaN. A key may also be a label's text, as from a command line."""
    by_text = {str(label): entry for label, entry in palette.items()}
    rgb = np.full((len(labels), 3), np.nan)
    for color, label in enumerate(labels):
        rgb[color] = palette.get(label, by_text.get(str(label), np.nan))
    if palette and labels and np.isnan(rgb).all():
        warnings.warn(f"palette names none of the labels, which are like {labels[0]!r}", stacklevel=2)
    return rgb


def _default_choices(forest: ForestData, given: Array) -> Array:
    """The RGB rows for colours that were given none. Those that look like one that is `given` come last."""
    count = len(forest.labels) - len(given)
    if count > len(DEFAULT_COLORS) + len(_MORE_COLORS):
        return _HUE_WHEEL
    choices = np.r_[DEFAULT_COLORS, _MORE_COLORS] if count > len(DEFAULT_COLORS) else DEFAULT_COLORS.copy()
    if (forest.nodes["color"][: forest.n_terminals] < 0).any():
        choices[_SLATE_INDEX] = _ORCHID
    looks_given = (_perceived_distances(choices, given) < _SIMILAR).any(axis=1)
    return choices[np.argsort(looks_given, kind="stable")]


def _oklab(rgb: Array) -> Array:
    """Ottosson's Oklab coordinates, in which distance is about the difference that the eye sees."""
    to_cones = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]])
    to_lab = np.array([[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]])
    linear = rgb**2.2
    return np.cbrt(linear @ to_cones.T) @ to_lab.T


def _perceived_distances(these: Array, those: Array) -> Array:
    """How different each of these RGB rows looks from each of those."""
    differences = _oklab(tint(these, _COMPARED_STRENGTH))[:, None] - _oklab(tint(those, _COMPARED_STRENGTH))
    return np.linalg.norm(differences, axis=2)


def _neighbour_costs(distances: Array) -> Array:
    """What it costs for two colours to be neighbours, by their perceived distance."""
    return 1 / (distances + _DISTANCE_FLOOR) ** 4 * np.where(distances < _SIMILAR, _SIMILAR_PENALTY, 1)


def _swap_similar_neighbours(rgb: Array, free: list[int], forest: ForestData) -> None:
    """Among so many RGB rows some look alike. Swap those of `free` colours wherever that parts such a pair."""
    near = weighted_neighbours(forest.only_joined().nodes, len(rgb))
    weights = np.zeros((len(free), len(rgb)))
    for row, color in enumerate(free):
        weights[row, near[color][0]] = near[color][1]
    costs = _neighbour_costs(_perceived_distances(rgb[free], rgb))

    # Each colour has the RGB that `source` had at first, which is in that row of the costs.
    source = np.arange(len(rgb))
    row_of = np.zeros(len(rgb), np.int64)
    row_of[free] = np.arange(len(free))
    least = np.inf
    for pair in [*itertools.combinations(free, 2)] * _COLORING_ROUNDS:
        swapped = source.copy()
        swapped[list(pair)] = source[list(pair[::-1])]
        cost = (weights * costs[row_of[swapped[free]]][:, swapped]).sum()
        if cost < least:
            source, least = swapped, cost
    rgb[:] = rgb[source]


def _share_choices(choices: Array, rgb: Array, forest: ForestData, neighbours: Array | None) -> None:
    """Fill the NaN rows of `rgb` from too few choices, each as unlike its neighbours as can be.

    A map keeps the RGB of its trees, but for regions that would touch a very similar one.
    """
    is_free = np.isnan(rgb[:, 0])
    given, given_index = np.unique(rgb[~is_free], axis=0, return_inverse=True)
    distances = _perceived_distances(np.r_[choices, given], choices)
    chosen = np.full(len(rgb), -1)  # For each colour, this is a row of those distances.
    chosen[~is_free] = len(choices) + given_index.ravel()

    _color_greedily(chosen, is_free, distances, weighted_neighbours(forest.only_joined().nodes, len(rgb)))
    if neighbours is not None:
        _repair_similar_regions(chosen, is_free, distances, adjacency_lists(neighbours, len(rgb)))
    rgb[is_free] = choices[chosen[is_free]]


def _color_greedily(chosen: Array, is_free: Array, distances: Array, near: list[tuple[Array, Array]]) -> None:
    """Let each free colour take its cheapest choice, the most crowded first. A choice costs more with each use."""
    n_choices = distances.shape[1]
    costs = _neighbour_costs(distances)
    base_cost = costs.min()
    costs = np.r_[costs, np.zeros((1, n_choices))]  # The last row is for a neighbour that has not yet chosen.

    uses = np.zeros(n_choices)
    order = sorted(np.flatnonzero(is_free).tolist(), key=lambda color: -near[color][1].sum())
    for _ in range(_COLORING_ROUNDS):
        for color in order:
            others, weights = near[color]
            chosen[color] = np.argmin((weights @ costs[chosen[others]] + base_cost) * (1 + uses) ** 2)
            uses[chosen[color]] += 1


def _repair_similar_regions(chosen: Array, is_free: Array, distances: Array, touching: list[Array]) -> None:
    """Give each free colour that touches a very similar one the choice with the most contrast."""
    for _ in range(_REPAIR_ROUNDS):
        for color, others in enumerate(touching):
            contrasts = distances[chosen[others]].min(axis=0, initial=1)
            if is_free[color] and contrasts[chosen[color]] < _TOO_SIMILAR:
                chosen[color] = contrasts.argmax()
