"""`forest.save`: one format for each extension."""

import json
import os
from typing import Any

from cesf_nb.extras import require
from cesf_nb.files import exports
from cesf_nb.files.outputs import PICTURES, replacing, suffix_of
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
    suffix = suffix_of(path)
    check_options(path, **options)
    with replacing(path) as file:
        if suffix in PICTURES:
            from cesf_nb.drawing.plot import render

            render(forest, file, suffix[1:], **options)
        elif suffix == ".json":
            file.write(dumps(forest))
        elif suffix == ".csv":
            file.write(exports.segments_csv(forest.with_clearance(options.get("clearance") or 0)))
        else:
            file.write(json.dumps(_features(forest, **options), allow_nan=False).encode() + b"\n")


def _features(forest: Forest, style: str = "trees", clearance: Any = None, radius: Any = None) -> dict[str, Any]:
    if style == "map":
        return exports.region_features(forest, forest.regions(radius=radius, clearance=clearance))
    return exports.tree_features(forest.with_clearance(clearance or 0))
