"""A short tree for each colour, as if the others were not there."""

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.spanning import neighbor_pairs, spanning_trees
from cesf_nb.jit import kernel


@kernel
def separate_trees(terminals: Array) -> tuple[Array, Array]:
    """`(nodes, segments)` of one tree for each colour. Each is valid by itself, but colours may cross.

    For now these are minimum spanning trees. Callers must allow for junctions after the terminals in `nodes`.
    """
    return terminals.copy(), spanning_trees(len(terminals), neighbor_pairs(terminals))
