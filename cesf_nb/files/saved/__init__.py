"""Writing and reading the JSON file that holds a whole forest. docs/formats.md lists its keys."""

from cesf_nb.files.saved.forest_json import dumps, load_fields

__all__ = ["dumps", "load_fields"]
