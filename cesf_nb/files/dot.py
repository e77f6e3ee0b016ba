"""Graphviz DOT: the nodes of a graph that has been laid out, with their attributes."""

import re
from collections import ChainMap
from collections.abc import Iterator
from typing import NamedTuple

from cesf_nb.files import limits
from cesf_nb.files.table import Table, from_records, quoted

_GAP = r"(?:\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+"
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_TOKEN = re.compile(
    rf"{_GAP}(?:(?P<string>{_STRING})|(?P<mark>--|->|[{{}}\[\]=;,:+<]|\Z)|(?P<word>-?[\w.\x80-\U0010ffff]++))",
    re.DOTALL,
)
_OPENING = re.compile(rf"{_GAP}(?:strict\s+)?(?:di)?graph\b{_GAP}(?:{_STRING}|\w++)?{_GAP}\{{", re.DOTALL | re.I)
_KEYWORDS = {"graph", "node", "edge", "subgraph"}


class _Token(NamedTuple):
    kind: str
    """`name`, a keyword, a punctuation mark, or empty at the end."""
    text: str
    line: int


def is_dot(text: str) -> bool:
    return bool(_OPENING.match(text))


def read_dot(text: str) -> Table:
    """A row for each node. A node with no `cluster` attribute takes the name of the `cluster...` subgraph it is in."""
    opening = _OPENING.match(text)
    if not opening:
        raise ValueError("it does not start as a DOT file does, with `graph {` or `digraph {`")
    graph = _Graph(_tokens(text, opening.end()))
    graph.statements(ChainMap(), None, depth=1)
    if not any("pos" in attributes for _, attributes in graph.nodes.values()):
        raise ValueError("no node has a `pos`; lay the graph out first, as with `sfdp -Tdot`")
    return from_records(
        (
            (line, attributes.get("pos", "").rstrip("! ").split(","), attributes)
            for line, attributes in graph.nodes.values()
        ),
        "line",
    )


def _tokens(text: str, at: int) -> Iterator[_Token]:
    line = text.count("\n", 0, at) + 1
    while True:
        match = _TOKEN.match(text, at)
        if not match:
            rest = text[at:].lstrip()
            line += text.count("\n", at, len(text) - len(rest))
            raise ValueError(f"line {line} is not valid DOT at {quoted(rest[:20])}")
        start, end = match.span(match.lastgroup or 0)
        line += text.count("\n", at, start)
        if match["string"]:
            yield _Token("name", text[start + 1 : end - 1].replace("\\\n", "").replace('\\"', '"'), line)
        elif word := match["word"]:
            yield _Token(word.lower() if word.lower() in _KEYWORDS else "name", word, line)
        elif match["mark"] == "<":
            end = _end_of_html(text, start, line)
            yield _Token("name", text[start + 1 : end - 1], line)
        else:
            yield _Token(match["mark"], match["mark"], line)
        line += text.count("\n", start, end)
        at = end


def _end_of_html(text: str, start: int, line: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    raise ValueError(f"line {line} opens a `<` that is never closed")


class _Graph:
    """A parser that keeps the nodes and passes over the edges."""

    def __init__(self, tokens: Iterator[_Token]) -> None:
        self.tokens, self.ahead = tokens, next(tokens)
        self.nodes: dict[str, tuple[int, dict[str, str]]] = {}

    def accept(self, *kinds: str) -> bool:
        if self.ahead.kind not in kinds:
            return False
        self.ahead = next(self.tokens)
        return True

    def expect(self, kind: str) -> str:
        token = self.ahead
        if not self.accept(kind):
            found = quoted(token.text) if token.kind else "the end of the file"
            raise ValueError(f"line {token.line} is not valid DOT: found {found} in place of a {kind}")
        return token.text

    def name(self) -> str:
        parts = [self.expect("name")]
        while self.accept("+"):
            parts.append(self.expect("name"))
        return "".join(parts)

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.accept("["):
            while not self.accept("]"):
                name = self.name()
                found[name] = self.name() if self.accept("=") else "true"
                self.accept(",", ";")
        return found

    def statements(self, defaults: ChainMap[str, str], cluster: str | None, depth: int) -> None:
        """Read up to the closing brace, which is left in place."""
        limits.refuse_above(limits.MAX_DEPTH, depth, "levels of nesting")
        while self.ahead.kind != "}":
            if self.accept("node"):
                defaults.update(self.attributes())
            elif self.accept("graph", "edge"):
                self.attributes()
            elif not self.accept(";"):
                nodes = self.operand(defaults, cluster, depth)
                while self.accept("--", "->"):
                    self.operand(defaults, cluster, depth)
                    nodes = []
                attributes = self.attributes()
                for node in nodes:
                    node.update(attributes)

    def operand(self, defaults: ChainMap[str, str], cluster: str | None, depth: int) -> list[dict[str, str]]:
        """Read a subgraph, a `name = value` or a list of nodes, and return the attributes of each listed node."""
        if self.accept("subgraph") or self.ahead.kind == "{":
            name = self.name() if self.ahead.kind == "name" else ""
            self.expect("{")
            self.statements(defaults.new_child(), cluster or (name if name.startswith("cluster") else None), depth + 1)
            self.expect("}")
            return []
        listed: list[dict[str, str]] = []
        while not listed or self.accept(","):
            line, name = self.ahead.line, self.name()
            if self.accept("="):
                self.name()
                break
            while self.accept(":"):
                self.name()
            if name not in self.nodes:
                self.nodes[name] = line, dict(defaults)
            listed.append(self.nodes[name][1])
            if cluster:
                listed[-1].setdefault("cluster", cluster)
        return listed
