"""Forests to draw."""

import functools

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance

CROSSING_PAIRS = [(-1, 0), (1, 0), (0, -1), (0, 1)], ["red", "red", "blue", "blue"]


@functools.cache
def solved(shape, count, colors):
    return cesf.solve(*instance(shape, count, colors), effort=0.1)
