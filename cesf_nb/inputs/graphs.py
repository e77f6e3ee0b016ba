"""Old names, until their importers have moved."""

from cesf_nb.inputs.networks import is_graph  # noqa: F401
from cesf_nb.inputs.raw_input import RawInput as Given  # noqa: F401
from cesf_nb.inputs.row_order import put_in_row_order as without_graph  # noqa: F401
