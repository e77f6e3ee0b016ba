"""Old names, until their importers have moved to `cesf_nb.messages`."""

from cesf_nb.messages import format_rows as in_rows  # noqa: F401
from cesf_nb.messages import warn  # noqa: F401
