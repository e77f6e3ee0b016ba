"""Inputs and checks that the tests of the bounds share."""

import numpy as np

from cesf_nb.bounds.tight_bound import tight_bound
from tests.oracles import assert_valid, coordinates, records


def bound_of(points, colors=0, stop=0):
    return tight_bound(records(points, colors), np.inf, np.array([stop], np.int32))


def assert_each_valid(nodes, segments, points, colors):
    """Each colour's tree is valid when the others are taken away."""
    np.testing.assert_array_equal(coordinates(nodes)[: len(points)], points)
    np.testing.assert_array_equal(nodes["color"][: len(points)], colors)
    for color in np.unique(colors):
        mine = nodes["color"] == color
        own_nodes = nodes[mine]
        own_segments = segments[segments["color"] == color]
        assert mine[own_segments["u"]].all() and mine[own_segments["v"]].all()
        own_nodes["color"] = own_segments["color"] = 0
        for end in "uv":
            own_segments[end] = (np.cumsum(mine) - 1)[own_segments[end]]
        assert_valid(own_nodes, own_segments, points[colors == color], np.zeros((colors == color).sum(), int))


def grid(rows, columns):
    return np.indices((rows, columns)).reshape(2, -1).T.astype(float)


def triangular_grid(rows, columns):
    """Every angle is a multiple of 60 degrees, so nearly every pruning test is a tie."""
    return grid(rows, columns) @ np.array([[1, 0], [0.5, np.sqrt(3) / 2]])


def rotated(points, angle):
    return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
