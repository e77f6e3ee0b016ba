"""The JSON file that holds a whole forest.

Every later release must open versions 1 and 2. A release that changes what a key means raises FORMAT_VERSION and keeps
reading the old one. A key that is only added needs no new version, since unknown keys are passed over.
"""

import json
import sys
from collections.abc import Hashable
from types import NoneType
from typing import Any

import numpy as np

from cesf_nb.files import size_limits
from cesf_nb.files.saved.checked_keys import (
    Document,
    get_indices,
    get_length,
    get_records,
    get_row_texts,
    get_value,
    records_to_lists,
)
from cesf_nb.files.saved.tagged_json import decode_value, encode_value
from cesf_nb.files.saved.terrain_keys import dump_terrain_keys, load_terrain_fields
from cesf_nb.files.source import Source, decode_text, name_in_errors, parse_json, read_bytes
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import NODE, SEGMENT, Array

FORMAT_NAME = "cesf_nb.forest"
FORMAT_VERSION = 2

_NOISE_COLOR = -1
_VERSION_2_DEFAULTS: Document = {"unjoined": [], "legend_order": [], "crs": None}
"""The keys that version 2 added, with the values that a file without them means."""


def dumps(forest: ForestData, fields: dict[str, Any]) -> bytes:
    """Return the file, with one key on each line. `fields` holds all fields of the `Forest` by name."""
    labels = encode_value(list(forest.labels))
    if len(set(decode_value(labels))) < len(labels):
        raise ValueError("two labels would be saved as the same text; use strings, numbers or tuples as labels")
    # A file whose bound exceeds its length would not load.
    lower_bound = fields["lower_bound"] if fields["lower_bound"] <= fields["length"] else 0

    document = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "method": fields["method"],
        "eps": encode_value(fields["eps"]),
        "length": float(fields["length"]),
        "lower_bound": float(lower_bound),
        "interrupted": bool(fields["interrupted"]),
        "report": encode_value(fields["report"]),
        "n_terminals": int(forest.n_terminals),
        "labels": labels,
        "legend_order": [int(color) for color in forest.order],
        "crs": fields["crs_wkt"],
        "unjoined": np.flatnonzero(~forest.joined).tolist(),
        "nodes": records_to_lists(forest.nodes),
        "segments": records_to_lists(forest.segments),
        **dump_terrain_keys(forest),
    }
    if fields["_titles"]:
        document["titles"] = encode_value(fields["_titles"])
    if forest.font_sizes:
        document["font_sizes"] = list(forest.font_sizes)
    if fields["_row_keys"] is not None:
        document["row_keys"] = list(fields["_row_keys"])

    lines = (f'"{key}": {json.dumps(value, allow_nan=False, separators=(",", ":"))}' for key, value in document.items())
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    size_limits.check(size_limits.MAX_BYTES, len(data), "bytes")
    return data


def load_fields(path: Source) -> dict[str, Any]:
    """Return the fields of a saved `Forest`.

    Every type, index and number is checked, so that the kernels of `verify` can safely look at the geometry.
    """
    with name_in_errors(path):
        document = _read_document(path)
        try:
            return _parse_document(document)
        except ValueError as error:
            raise ValueError(f"the saved forest is damaged: {error}") from None


def _read_document(path: Source) -> Document:
    data = read_bytes(path)
    document = None
    if FORMAT_NAME.encode() in data.replace(b"\0", b""):  # Without its zeros, UTF-16 matches too.
        document = parse_json(decode_text(data, "utf-8", notes=[]))
    if not isinstance(document, dict) or document.get("format") != FORMAT_NAME:
        raise ValueError("it is not a saved forest; `cesf solve POINTS -o forest.json` makes one")

    version = document.get("version")
    if type(version) is int and version > FORMAT_VERSION:
        raise ValueError(
            f"it has format version {version}, and this release reads up to {FORMAT_VERSION}; upgrade cesf_nb"
        )
    return document


def _parse_document(document: Document) -> dict[str, Any]:
    version = get_value(document, "version", int)
    if version < 1:
        raise ValueError(f"`version` cannot be {version}")
    # In a file of version 1, the keys of version 2 are unknown keys, and so count for nothing.
    document = document | _VERSION_2_DEFAULTS if version == 1 else _VERSION_2_DEFAULTS | document
    terrain_keys = {} if version == 1 else document

    labels = _get_labels(document)
    nodes = get_records(document, "nodes", NODE)
    segments = get_records(document, "segments", SEGMENT)
    n_terminals = get_value(document, "n_terminals", int)
    unjoined = get_indices(document, "unjoined", min(n_terminals, len(nodes)))
    _check_references(nodes, segments, len(labels), n_terminals, unjoined)

    legend_order = get_indices(document, "legend_order", len(labels))
    if len(legend_order) not in (0, len(labels)):
        raise ValueError("`legend_order` does not hold every color")
    eps = get_value(document, "eps", float, int, NoneType)
    if eps is not None and not eps > 0:
        raise ValueError("`eps` is not positive")

    return dict(
        nodes=nodes,
        segments=segments,
        labels=labels,
        n_terminals=n_terminals,
        length=get_length(document, "length"),
        lower_bound=get_length(document, "lower_bound"),
        eps=eps,
        method=get_value(document, "method", str),
        interrupted=get_value(document, "interrupted", bool),
        report=get_value(document, "report", dict),
        joined=~np.isin(np.arange(n_terminals), unjoined),
        legend_order=tuple(legend_order),
        crs_wkt=get_value(document, "crs", str, NoneType),
        **load_terrain_fields(terrain_keys, nodes[:n_terminals]),
        _titles=_get_titles(document),
        _font_sizes=_get_font_sizes(document),
        _row_keys=get_row_texts(document, "row_keys", n_terminals),
    )


def _get_labels(document: Document) -> tuple[Hashable, ...]:
    labels = tuple(get_value(document, "labels", list))
    try:
        distinct = set(labels)
    except TypeError:
        raise ValueError("a label is a list or an object") from None
    if len(distinct) < len(labels):
        raise ValueError("a label is repeated")
    return labels


def _get_font_sizes(document: Document) -> tuple[float, ...]:
    sizes = get_value(document, "font_sizes", list) if "font_sizes" in document else []
    if not all(type(size) in (int, float) and 0 < size <= sys.float_info.max for size in sizes):
        raise ValueError("`font_sizes` holds something other than positive numbers")
    return tuple(sizes)


def _get_titles(document: Document) -> dict[str, str]:
    if document.get("titles") is None:
        return {}
    titles = get_value(document, "titles", dict)
    if not all(type(label) is str and type(title) is str for label, title in titles.items()):
        raise ValueError("`titles` holds something other than texts")
    return titles


def _check_references(nodes: Array, segments: Array, color_count: int, n_terminals: int, unjoined: list[int]) -> None:
    """Check that each colour and each end of a segment exists, and that each colour has a terminal."""
    is_noise = np.isin(np.arange(len(nodes)), unjoined) & (nodes["color"] == _NOISE_COLOR)
    _check_range("nodes.color", nodes["color"], color_count, is_exempt=is_noise)
    _check_range("segments.color", segments["color"], color_count)
    _check_range("segments.u", segments["u"], len(nodes))
    _check_range("segments.v", segments["v"], len(nodes))

    terminal_colors = np.setdiff1d(nodes["color"][:n_terminals], _NOISE_COLOR)
    if not 0 <= n_terminals <= len(nodes) or len(terminal_colors) != color_count:
        raise ValueError(f"`n_terminals` is {n_terminals}, which does not fit its nodes and labels")


def _check_range(name: str, indices: Array, count: int, is_exempt: Array | None = None) -> None:
    is_outside = (indices < 0) | (indices >= count)
    if is_exempt is not None:
        is_outside &= ~is_exempt
    if is_outside.any():
        first = is_outside.argmax()
        raise ValueError(f"`{name}[{first}]` is {indices[first]}, outside 0 to {count - 1}")
