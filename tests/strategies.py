"""Hypothesis inputs: distinct points with colours 0..k-1, all in use."""

import numpy as np
from hypothesis import strategies as st

from bench.instances import SHAPES, instance


@st.composite
def instances(draw, max_points=40, min_colors=1, max_colors=6, shapes=tuple(SHAPES)):
    """`(points, colors)`, of random, clustered or degenerate shape."""
    colors = draw(st.integers(min_colors, max_colors))
    count = draw(st.integers(colors, max(colors, max_points)))
    return instance(draw(st.sampled_from(shapes)), count, colors, seed=draw(st.integers(0, 2**16)))


@st.composite
def placed_instances(draw, **options):
    """Like `instances`, at scales from 1e-9 to 1e9 and with offsets of millions."""
    points, colors = draw(instances(**options))
    scale, offset = draw(st.sampled_from([(1, 0), (1e-9, 0), (1e9, 0), (1e3, 5e6), (-0.3, 0.1)]))
    moved = points * scale + offset
    return (moved if len(np.unique(moved, axis=0)) == len(points) else points), colors
