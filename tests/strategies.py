"""Hypothesis inputs: distinct points with colours 0..k-1, all in use."""

import numpy as np
from hypothesis import strategies as st

from cesf_nb.testing.point_sets import SHAPES
from cesf_nb.testing.strategies import shaped_cases

ROOMY = tuple(shape for shape in SHAPES if shape != "near_twins")
"""The shapes that the kernels can take as they are. Twins are folded before they get there."""


def instances(max_points=40, min_colors=1, max_colors=6, shapes=ROOMY):
    """`(points, colors)`, of random, clustered or degenerate shape."""
    return shaped_cases(max_points, min_colors, max_colors, shapes)


@st.composite
def placed_instances(draw, **options):
    """Like `instances`, at scales from 1e-9 to 1e9 and with offsets of millions."""
    points, colors = draw(instances(**options))
    scale, offset = draw(st.sampled_from([(1, 0), (1e-9, 0), (1e9, 0), (1e3, 5e6), (-0.3, 0.1)]))
    moved = points * scale + offset
    return (moved if len(np.unique(moved, axis=0)) == len(points) else points), colors
