"""`forest.save`: one format for each extension."""

import io
import json
import os
from typing import Any

from cesf_nb.extras import require
from cesf_nb.files import exports
from cesf_nb.files.outputs import PICTURES, check_writable, replacing, suffix_of
from cesf_nb.files.saved import dumps
from cesf_nb.forest import Forest

_GEOMETRY_OPTIONS = {".json": (), ".csv": ("clearance",), ".geojson": ("style", "clearance", "radius")}


def options_for(path: str | os.PathLike[str], options: dict[str, Any]) -> dict[str, Any]:
    """Those of `options` that apply to the format of `path`. A picture takes all that `plot` does."""
    return {name: value for name, value in options.items() if name in _GEOMETRY_OPTIONS.get(suffix_of(path), options)}


def check_options(path: str | os.PathLike[str], **options: Any) -> None:
    """Raise for options that cannot be met, a missing library included."""
    for name in options.keys() - options_for(path, options).keys():
        raise ValueError(f"{name}={options[name]!r} does not apply to a {suffix_of(path)} file")
    style = options.get("style", "trees")
    if style not in ("trees", "map"):
        raise ValueError(f"style must be 'trees' or 'map', not {style!r}")
    if style == "map":
        require("shapely")
    elif options.get("radius") is not None:
        raise ValueError("a radius applies only to the style 'map'")


def save(forest: Forest, path: str | os.PathLike[str], **options: Any) -> None:
    check_options(path, **options)
    check_writable(path)
    data = _contents(forest, suffix_of(path), options)  # first, so that a process killed at work leaves no draft
    with replacing(path) as file:
        file.write(data)


def _contents(forest: Forest, suffix: str, options: dict[str, Any]) -> bytes:
    if suffix in PICTURES:
        from cesf_nb.drawing.plot import render

        picture = io.BytesIO()
        render(forest, picture, suffix[1:], **options)
        return picture.getvalue()
    if suffix == ".json":
        return dumps(forest)
    if suffix == ".csv":
        return exports.segments_csv(forest.with_clearance(options.get("clearance") or 0))
    return json.dumps(_features(forest, **options), allow_nan=False).encode() + b"\n"


def _features(forest: Forest, style: str = "trees", clearance: Any = None, radius: Any = None) -> dict[str, Any]:
    if style == "map":
        return exports.region_features(forest, forest.regions(radius=radius, clearance=clearance))
    return exports.tree_features(forest.with_clearance(clearance or 0))
