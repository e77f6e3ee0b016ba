"""Writing and reading the JSON file that holds a whole forest. docs/formats.md lists its keys."""

from cesf_nb.files.saved.forest_json import dumps, load_fields
from cesf_nb.files.saved.forest_json import load_fields as fields_in  # noqa: F401 (old name)

__all__ = ["dumps", "load_fields"]
