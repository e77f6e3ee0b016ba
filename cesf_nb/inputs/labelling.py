"""Old names, until their importers have moved to `cesf_nb.inputs.color_numbers`."""

from cesf_nb.inputs.color_numbers import labels_to_list as listed  # noqa: F401
