"""The DOT language, as far as nodes, subgraphs and their attributes go. Edges only have ends, and may be hidden."""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from cesf_nb.files import limits
from cesf_nb.files.dot_labels import Html
from cesf_nb.files.table import quoted

_GAP = r"(?:\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+"
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_WORD = r"-?[\w.\x80-\U0010ffff]++"
_TOKEN = re.compile(
    rf"{_GAP}(?:(?P<string>{_STRING})|(?P<mark>--|->|[{{}}\[\]=;,:+<]|\Z)|(?P<word>{_WORD})|(?P<unknown>.))", re.DOTALL
)
_TITLE = rf"(?>{_STRING}|{_WORD}|<[^{{]*>){_GAP}"
_OPENING = re.compile(
    rf"{_GAP}(?:strict\b{_GAP})?(?:di)?graph\b{_GAP}(?:{_TITLE}(?:\+{_GAP}{_TITLE})*+)?\{{", re.DOTALL | re.IGNORECASE
)
_KEYWORDS = {"graph", "node", "edge", "subgraph"}


class _Token(NamedTuple):
    kind: str
    """`name`, a keyword, a punctuation mark, `unknown`, or empty at the end."""
    text: str
    line: int


class Node(NamedTuple):
    line: int
    attributes: dict[str, str]


@dataclass
class Subgraph:
    name: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    node_defaults: ChainMap[str, str] = field(default_factory=ChainMap)
    edge_defaults: ChainMap[str, str] = field(default_factory=ChainMap)
    nodes: set[str] = field(default_factory=set)
    """Those named in it, outside its parts."""
    parts: dict[str | int, "Subgraph"] = field(default_factory=dict)

    def part(self, name: str) -> "Subgraph":
        """The subgraph called `name`, opened again or anew. A new one inherits `cluster` as that stands now."""
        inherited = {"cluster": self.attributes.get("cluster", "")}
        new = Subgraph(name, inherited, self.node_defaults.new_child(), self.edge_defaults.new_child())
        return self.parts.setdefault(name or len(self.parts), new)


Operand: TypeAlias = list[str] | Subgraph


def is_dot(text: str) -> bool:
    return bool(_OPENING.match(text))


def unescaped(text: str) -> str:
    """What stands between quotes, with its lines joined. A pair of backslashes stays, and escapes nothing."""
    return "\\\\".join(part.replace("\\\n", "").replace('\\"', '"') for part in text.split("\\\\"))


def _tokens(text: str, at: int) -> Iterator[_Token]:
    line = text.count("\n", 0, at) + 1
    while match := _TOKEN.match(text, at):
        start, end = match.span(match.lastgroup or 0)
        line += text.count("\n", at, start)
        if match["string"]:
            yield _Token("name", unescaped(text[start + 1 : end - 1]), line)
        elif word := match["word"]:
            yield _Token(word.lower() if word.lower() in _KEYWORDS else "name", word, line)
        elif match["mark"] == "<":
            end = _end_of_html(text, start, line)
            yield _Token("name", Html(text[start + 1 : end - 1]), line)
        elif match["unknown"]:
            yield _Token("unknown", text[start : start + 20], line)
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


class Graph:
    """A parser, and what it has read so far."""

    def __init__(self) -> None:
        self.root = Subgraph()
        self.nodes: dict[str, Node] = {}
        self.chains: list[list[Operand]] = []  # of the statements that make visible edges
        self.cells = 0

    def parse(self, text: str) -> int | None:
        """Read the first graph in `text`, and return the line of whatever follows it."""
        opening = _OPENING.match(text)
        if not opening:
            raise ValueError("it does not start as a DOT file does, with `graph {` or `digraph {`")
        self.tokens = _tokens(text, opening.end())
        self.ahead = next(self.tokens)
        self.statements(self.root, depth=1)
        self.accept(";")
        return self.ahead.line if self.ahead.kind else None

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
        return "".join(parts) if len(parts) > 1 else parts[0]

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.accept("["):
            while not self.accept("]"):
                name = self.name()
                found[name] = self.name() if self.accept("=") else "true"
                self.accept(",", ";")
        return found

    def assign(self, node: Node, attributes: Mapping[str, str]) -> None:
        """A short file can give each of many nodes each of many attributes, so they are counted."""
        self.cells += len(attributes)
        limits.refuse_above(limits.MAX_ATTRIBUTES, self.cells, "attributes of nodes")
        node.attributes.update(attributes)

    def statements(self, graph: Subgraph, depth: int) -> None:
        """Read up to and with the closing brace."""
        limits.refuse_above(limits.MAX_DEPTH, depth, "levels of nesting")
        while not self.accept("}"):
            if self.accept("node"):
                graph.node_defaults.update(self.attributes())
            elif self.accept("graph"):
                graph.attributes |= self.attributes()
            elif self.accept("edge"):
                graph.edge_defaults.update(self.attributes())
            elif not self.accept(";"):
                chain = [self.operand(graph, depth)]
                while self.accept("--", "->"):
                    chain.append(self.operand(graph, depth))
                attributes = self.attributes()
                if len(chain) == 1:
                    for name in chain[0] if isinstance(chain[0], list) else ():
                        self.assign(self.nodes[name], attributes)
                elif "invis" not in attributes.get("style", graph.edge_defaults.get("style", "")):
                    self.chains.append(chain)

    def operand(self, graph: Subgraph, depth: int) -> Operand:
        """Read a subgraph, a `name = value` or a list of nodes, and return the subgraph or the listed names."""
        if self.accept("subgraph") or self.ahead.kind == "{":
            name = self.name() if self.ahead.kind == "name" else ""
            self.expect("{")
            self.statements(part := graph.part(name), depth + 1)
            return part
        listed: list[str] = []
        while not listed or self.accept(","):
            line = self.ahead.line
            name = self.name()
            if self.accept("="):
                graph.attributes[name] = self.name()
                break
            while self.accept(":"):
                self.name()
            if name not in self.nodes:
                self.nodes[name] = Node(line, {})
                for defaults in reversed(graph.node_defaults.maps):
                    self.assign(self.nodes[name], defaults)
            graph.nodes.add(name)
            listed.append(name)
        return listed
