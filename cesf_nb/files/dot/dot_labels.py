"""Turning the `label` of a DOT node or cluster into the plain text that Graphviz would draw."""

import html
import re
from collections.abc import Mapping

from cesf_nb.files.dot.dot_parser import HtmlString

_ESCAPE = re.compile(r"\\(.)")
_RECORD_SYNTAX = re.compile(r"(?P<escape>\\.)|<[^<>]*>|[{}]|(?P<bar>\|)")
_HTML_SPACE = re.compile(r"\s+|</td>", re.IGNORECASE)
_HTML_LINE_BREAK = re.compile(r"<br\b[^<>]*>|</tr\s*>", re.IGNORECASE)
_HTML_TAG = re.compile(r"<!--[^<>]*-->|<[^<>]*>")

_NODE_NAME = r"\N"
_GRAPH_NAME = r"\G"


def node_text(name: str, attributes: Mapping[str, object]) -> str:
    """Return a node's `label` without its escapes, markup and ports, or else the node's own name."""
    label = attributes.get("label")
    if isinstance(label, HtmlString):
        text = _strip_html(label.replace(_NODE_NAME, html.escape(name)))
    else:
        text = _NODE_NAME if label is None else str(label)
        if str(attributes.get("shape")).lower() in ("record", "mrecord"):
            text = _RECORD_SYNTAX.sub(_replace_record_syntax, text)
        text = _replace_one_escape(text, _NODE_NAME, name)
        text = _ESCAPE.sub(_expand_escape, text)

    lines = (line.strip() for line in html.unescape(text).splitlines())
    return "\n".join(line for line in lines if line)


def cluster_title(name: str, attributes: Mapping[str, str]) -> str:
    r"""Return the `label` of a cluster as plain text, in which `\G` is its name. It is empty if there is none."""
    label = attributes.get("label", "")
    as_node_label = _replace_one_escape(label, _GRAPH_NAME, _NODE_NAME)
    if isinstance(label, HtmlString):
        as_node_label = HtmlString(as_node_label)
    return node_text(name, {"label": as_node_label})


def _strip_html(markup: str) -> str:
    text = _HTML_SPACE.sub(" ", markup)
    text = _HTML_LINE_BREAK.sub("\n", text)
    return _HTML_TAG.sub("", text)


def _replace_record_syntax(match: re.Match[str]) -> str:
    """Put each field of a record on its own line, drop its ports and braces, and keep its escapes."""
    if match["bar"]:
        return "\n"
    return match["escape"] or ""


def _replace_one_escape(text: str, escape: str, replacement: str) -> str:
    """Replace one kind of escape. Unlike `str.replace`, this does not take an escaped backslash for its start."""
    return _ESCAPE.sub(lambda match: replacement if match[0] == escape else match[0], text)


def _expand_escape(match: re.Match[str]) -> str:
    if match[0] == _GRAPH_NAME:
        return ""
    letter = match[1]
    return "\n" if letter in "nlr" else letter
