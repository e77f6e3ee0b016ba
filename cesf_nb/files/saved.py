"""The JSON file that holds a whole forest.

Every later release must open versions 1 and 2. A release that changes what a key means raises VERSION and keeps
reading the old one; a key that is only added needs no new version, since unknown keys are passed over.
"""

import json
from typing import Any

import numpy as np

from cesf_nb.files import limits, saved_terrain, values
from cesf_nb.files.entries import columns, entry_at, indices_at, records_at, size_at
from cesf_nb.files.source import Source, blaming, contents, decode, parse_json
from cesf_nb.geometry.records import NODE, SEGMENT, Labelled

FORMAT = "cesf_nb.forest"
VERSION = 2
_ALL_JOINED: dict[str, Any] = {"unjoined": [], "legend_order": [], "crs": None}
"""The keys that version 2 added, as a file without them means them."""


def dumps(forest: Labelled, figures: dict[str, Any]) -> bytes:
    """The file, with one key on each line. The `figures` are the forest's other fields."""
    labels = values.encode(list(forest.labels))
    bound = figures["lower_bound"]
    if len(set(values.decode(labels))) < len(labels):
        raise ValueError("two labels would be saved as the same text; use strings, numbers or tuples as labels")
    document = {
        "format": FORMAT,
        "version": VERSION,
        "method": figures["method"],
        "eps": values.encode(figures["eps"]),
        "length": float(figures["length"]),
        "lower_bound": float(bound if bound <= figures["length"] else 0),  # or it would not load
        "interrupted": bool(figures["interrupted"]),
        "report": values.encode(figures["report"]),
        "n_terminals": int(forest.n_terminals),
        "labels": labels,
        "legend_order": [int(color) for color in forest.order],
        "crs": figures["crs_wkt"],
        "unjoined": np.flatnonzero(~forest.joined).tolist(),
        "nodes": columns(forest.nodes),
        "segments": columns(forest.segments),
    } | saved_terrain.keys_of(forest)
    if figures["_titles"]:
        document["titles"] = values.encode(figures["_titles"])
    if figures["_row_keys"] is not None:
        document["row_keys"] = list(figures["_row_keys"])
    lines = (f'"{key}": {json.dumps(value, allow_nan=False, separators=(",", ":"))}' for key, value in document.items())
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    limits.refuse_above(limits.MAX_BYTES, len(data), "bytes")
    return data


def fields_in(path: Source) -> dict[str, Any]:
    """The fields of a saved forest, with every type, index and number checked, so that `verify` can look at them."""
    with blaming(path):
        data = contents(path)
        text = decode(data, "utf-8", []) if FORMAT.encode() in data.replace(b"\0", b"") else "{}"
        document = parse_json(text)
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError("it is not a saved forest; `cesf solve POINTS -o forest.json` makes one")
        version = document.get("version")
        if type(version) is int and version > VERSION:
            raise ValueError(
                f"it has format version {version}, and this release reads up to {VERSION}; upgrade cesf_nb"
            )
        try:
            return _fields(document)
        except ValueError as error:
            raise ValueError(f"the saved forest is damaged: {error}") from None


def _fields(document: dict[str, Any]) -> dict[str, Any]:
    if (version := entry_at(document, "version", int)) < 1:
        raise ValueError(f"`version` cannot be {version}")
    document = document | _ALL_JOINED if version == 1 else _ALL_JOINED | document
    labels = tuple(entry_at(document, "labels", list))
    try:
        if len(set(labels)) < len(labels):
            raise ValueError("a label is repeated")
    except TypeError:
        raise ValueError("a label is a list or an object") from None
    nodes = records_at(document, "nodes", NODE)
    segments = records_at(document, "segments", SEGMENT)
    n_terminals = entry_at(document, "n_terminals", int)
    unjoined = indices_at(document, "unjoined", min(n_terminals, len(nodes)))
    is_noise = np.isin(np.arange(len(nodes)), unjoined) & (nodes["color"] == -1)
    for name, indices, count, spared in (
        ("nodes.color", nodes["color"], len(labels), is_noise),
        ("segments.color", segments["color"], len(labels), np.False_),
        ("segments.u", segments["u"], len(nodes), np.False_),
        ("segments.v", segments["v"], len(nodes), np.False_),
    ):
        if len(wrong := np.flatnonzero(((indices < 0) | (indices >= count)) & ~spared)):
            raise ValueError(f"`{name}[{wrong[0]}]` is {indices[wrong[0]]}, outside 0 to {count - 1}")
    if not 0 <= n_terminals <= len(nodes) or len(np.setdiff1d(nodes["color"][:n_terminals], -1)) != len(labels):
        raise ValueError(f"`n_terminals` is {n_terminals}, which does not fit its nodes and labels")
    if len(order := indices_at(document, "legend_order", len(labels))) not in (0, len(labels)):
        raise ValueError("`legend_order` does not hold every color")
    eps = entry_at(document, "eps", float, int, type(None))
    if eps is not None and not eps > 0:
        raise ValueError("`eps` is not positive")
    return dict(
        nodes=nodes,
        segments=segments,
        labels=labels,
        n_terminals=n_terminals,
        length=size_at(document, "length"),
        lower_bound=size_at(document, "lower_bound"),
        eps=eps,
        method=entry_at(document, "method", str),
        interrupted=entry_at(document, "interrupted", bool),
        report=entry_at(document, "report", dict),
        joined=~np.isin(np.arange(n_terminals), unjoined),
        legend_order=tuple(order),
        crs_wkt=entry_at(document, "crs", str, type(None)),
        **saved_terrain.fields_in(document if version > 1 else {}, nodes[:n_terminals]),
        _titles=_titles(document),
        _row_keys=_row_keys(document, n_terminals),
    )


def _titles(document: dict[str, Any]) -> dict[str, str]:
    titles = {} if document.get("titles") is None else entry_at(document, "titles", dict)
    if not all(type(text) is str for pair in titles.items() for text in pair):
        raise ValueError("`titles` holds something other than texts")
    return titles


def _row_keys(document: dict[str, Any], count: int) -> tuple[str, ...] | None:
    if document.get("row_keys") is None:
        return None
    keys = entry_at(document, "row_keys", list)
    if len(keys) not in (0, count) or not all(type(key) is str for key in keys):
        raise ValueError("`row_keys` does not hold a text for each terminal")
    return tuple(keys)
