"""The text that Graphviz would write in a node."""

import html
import re
from collections.abc import Mapping
from typing import Any

INCH = 72
"""DOT gives `width` and `height` in inches, but `pos` in points."""

_BREAK = re.compile(r"<br\b[^<>]*>|</tr\s*>", re.IGNORECASE)
_TAG = re.compile(r"<!--[^<>]*-->|<[^<>]*>")


class Html(str):
    """A value that stood between angle brackets."""


def title_of(cluster: str, attributes: Mapping[str, str]) -> str:
    r"""The `label` of a cluster as plain text, in which `\G` is its name. It is empty if there is none."""
    label = attributes.get("label", "")
    as_for_node = re.sub(r"\\.", lambda escape: "\\N" if escape[0] == "\\G" else escape[0], label)
    return text_of(cluster, {"label": Html(as_for_node) if isinstance(label, Html) else as_for_node})


def text_of(node: str, attributes: Mapping[str, Any]) -> str:
    """The `label` without its escapes, markup and ports, or else the node's own name."""
    label = attributes.get("label")
    shape = str(attributes.get("shape")).lower()
    if isinstance(label, Html):
        spaced = re.sub(r"\s+|</td>", " ", label.replace("\\N", html.escape(node)), flags=re.IGNORECASE)
        text = _TAG.sub("", _BREAK.sub("\n", spaced))
    else:
        text = "\\N" if label is None else str(label)
        if shape in ("record", "mrecord"):
            text = re.sub(r"(\\.)|<[^<>]*>|[{}]|(\|)", lambda mark: mark[1] or "\n" * bool(mark[2]), text)
        text = re.sub(r"\\(.)", lambda escape: node if escape[1] == "N" else escape[0], text)
        text = re.sub(r"\\(.)", lambda escape: "\n" if escape[1] in "nlr" else escape[1] * (escape[1] != "G"), text)
    return "\n".join(line.strip() for line in html.unescape(text).splitlines() if line.strip())
