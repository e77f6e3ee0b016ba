import numpy as np

from tests.oracles import assert_valid, length_of

GAPS = 1 + 1e-5
"""What the gaps between strands may add to a length."""


def lengths_by_color(nodes, segments):
    return np.array([length_of(nodes, segments[segments["color"] == c]) for c in range(nodes["color"].max() + 1)])


def degrees(nodes, segments):
    return np.bincount(np.r_[segments["u"], segments["v"]], minlength=len(nodes))


def valid(forest, points, colors):
    assert_valid(forest.nodes, forest.segments, points, colors)
    return forest
