"""The *anchors* of a colour's label: a sample of its points. The first is the *main* one, in its densest cluster."""

import numpy as np

from cesf_nb.geometry.records import Array

_MAX_ANCHORS = 96


def choose_anchors(points: Array, colors: Array, n_colors: int) -> list[Array]:
    """Return the anchors of each colour, from the joined points as complex numbers."""
    order = np.argsort(colors, kind="stable")
    starts = np.searchsorted(colors[order], np.arange(1, n_colors))
    return [_densest_first(own_points) for own_points in np.split(points[order], starts)]


def _densest_first(points: Array) -> Array:
    """An even sample, sorted by a Gaussian estimate of the density. A median could lie between two clusters."""
    points = points[np.linspace(0, len(points) - 1, min(len(points), _MAX_ANCHORS)).astype(int)]
    if len(points) < 3:
        return points
    distances = np.abs(points[:, None] - points)
    bandwidth = np.median(distances) or 1.0
    densities = np.exp(-((distances / bandwidth) ** 2)).sum(axis=1)
    return points[np.argsort(-densities, kind="stable")]
