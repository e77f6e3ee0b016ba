"""The clearance and the width of corridors that suit a forest. All are in the forest's units."""

import numpy as np

from cesf_nb.geometry.cdt import halfedge_heads
from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.maps.array_helpers import extent_of, to_complex
from cesf_nb.maps.scaled_forest import ScaledForest, total_length

_MAX_STRANDS = 8  # More strands than this between two terminals make the spacing no smaller.
_CROWDING_EXPONENT = 0.7  # The spacing shrinks with this power of the number of strands.
_MAX_WIDTH = 0.03  # as a share of the forest's extent


def strand_spacing(forest: ScaledForest) -> float:
    """The typical distance between neighbouring strands, if they shared the room evenly."""
    count = forest.n_terminals
    if count < 2:
        return extent_of(forest.nodes) or 1.0

    mesh = triangulate(forest.terminals)
    z = to_complex(mesh.vertices)
    tails = mesh.origins
    heads = halfedge_heads(mesh)
    joins_terminals = np.maximum(tails, heads) < count
    terminal_spacing = np.median(np.abs(z[heads] - z[tails])[joins_terminals])

    strands = total_length(forest.nodes, forest.segments) / (count * terminal_spacing)
    return float(terminal_spacing / np.clip(strands, 1, _MAX_STRANDS) ** _CROWDING_EXPONENT)


def _width(spacing: float, extent: float, *, usual: float, visible: float, widest: float) -> float:
    """The `usual` share of the spacing, or up to the `widest` share to reach the `visible` share of the extent."""
    min_width = min(visible * extent, widest * spacing)
    return min(max(usual * spacing, min_width), _MAX_WIDTH * extent)


def default_clearance(forest: ScaledForest) -> float:
    """A clearance that is enough to tell the trees of a picture apart."""
    return _width(strand_spacing(forest), extent_of(forest.nodes), usual=0.25, visible=0.006, widest=0.6)


def corridor_width(forest: ScaledForest) -> float:
    """The width of the land that a strand gets where it passes between other colours, if there is room."""
    return _width(strand_spacing(forest), extent_of(forest.nodes) or 1.0, usual=0.3, visible=0.003, widest=0.5)
