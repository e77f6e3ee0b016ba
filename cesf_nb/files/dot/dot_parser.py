"""A recursive-descent parser for the DOT language of Graphviz.

It keeps nodes, subgraphs and their attributes. Of a visible edge it keeps only the ends and the weight.
"""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from cesf_nb.files import size_limits
from cesf_nb.messages import short_repr

_SPACE_OR_COMMENTS = r"(?:\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+"
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_WORD = r"-?[\w.\x80-\U0010ffff]++"
_PUNCTUATION = r"--|->|[{}\[\]=;,:+<]|\Z"
_TOKEN = re.compile(
    rf"{_SPACE_OR_COMMENTS}(?:(?P<string>{_STRING})|(?P<mark>{_PUNCTUATION})|(?P<word>{_WORD})|(?P<unknown>.))",
    re.DOTALL,
)
_NAME_PIECE = rf"(?>{_STRING}|{_WORD}|<[^{{]*>){_SPACE_OR_COMMENTS}"
_GRAPH_NAME = rf"{_NAME_PIECE}(?:\+{_SPACE_OR_COMMENTS}{_NAME_PIECE})*+"
_GRAPH_OPENING = re.compile(
    rf"{_SPACE_OR_COMMENTS}(?:strict\b{_SPACE_OR_COMMENTS})?(?:di)?graph\b{_SPACE_OR_COMMENTS}(?:{_GRAPH_NAME})?\{{",
    re.DOTALL | re.IGNORECASE,
)
_ANGLE_BRACKET = re.compile("[<>]")
_KEYWORDS = {"graph", "node", "edge", "subgraph"}
_EXCERPT_LENGTH = 20


class HtmlString(str):
    """A value that stood between angle brackets."""


class _Token(NamedTuple):
    kind: str
    """`name`, a keyword, a punctuation mark, `unknown`, or empty at the end of the text."""
    text: str
    line: int


class DotNode(NamedTuple):
    line: int
    """The line that first names it."""
    attributes: dict[str, str]


@dataclass
class Subgraph:
    name: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    node_defaults: ChainMap[str, str] = field(default_factory=ChainMap)
    edge_defaults: ChainMap[str, str] = field(default_factory=ChainMap)
    nodes: set[str] = field(default_factory=set)
    """The nodes that are named in it, outside its children."""
    children: dict[str | int, "Subgraph"] = field(default_factory=dict)
    """Its subgraphs, by name. Those without a name have a number."""

    def open_child(self, name: str) -> "Subgraph":
        """Return the subgraph called `name`, which is made if need be. A new one inherits `cluster` as it is now."""
        inherited = {"cluster": self.attributes.get("cluster", "")}
        child = Subgraph(name, inherited, self.node_defaults.new_child(), self.edge_defaults.new_child())
        return self.children.setdefault(name or len(self.children), child)

    def all_nodes(self) -> set[str]:
        return self.nodes.union(*(child.all_nodes() for child in self.children.values()))


EdgeEnd: TypeAlias = list[str] | Subgraph
"""What stands at one end of an edge statement: the names of some nodes, or a subgraph."""


@dataclass
class DotGraph:
    root: Subgraph = field(default_factory=Subgraph)
    nodes: dict[str, DotNode] = field(default_factory=dict)
    edge_chains: list[tuple[list[EdgeEnd], str | None]] = field(default_factory=list)
    """The ends and the weight of each statement such as `a -- b -- c` that makes visible edges."""


def is_dot(text: str) -> bool:
    return bool(_GRAPH_OPENING.match(text))


def parse_into(graph: DotGraph, text: str) -> int | None:
    """Fill `graph` with the first graph in `text`, and return the line of whatever follows it.

    After an error, `graph` holds what came before the error.
    """
    opening = _GRAPH_OPENING.match(text)
    if not opening:
        raise ValueError("it does not start as a DOT file does, with `graph {` or `digraph {`")
    return _Parser(graph, _tokenize(text, opening.end())).parse_body()


def unescape_string(text: str) -> str:
    """Unescape what stood between quotes, and join its continued lines. A pair of backslashes stays as it is."""
    pieces = text.split("\\\\")
    return "\\\\".join(piece.replace("\\\n", "").replace('\\"', '"') for piece in pieces)


def _tokenize(text: str, offset: int) -> Iterator[_Token]:
    """Yield the tokens from `offset` on, and then the token of the end for ever."""
    line = text.count("\n", 0, offset) + 1
    while match := _TOKEN.match(text, offset):
        start, end = match.span(match.lastgroup or 0)
        line += text.count("\n", offset, start)

        if match["string"]:
            yield _Token("name", unescape_string(text[start + 1 : end - 1]), line)
        elif word := match["word"]:
            kind = word.lower() if word.lower() in _KEYWORDS else "name"
            yield _Token(kind, word, line)
        elif match["mark"] == "<":
            end = _end_of_html(text, start, line)
            yield _Token("name", HtmlString(text[start + 1 : end - 1]), line)
        elif match["unknown"]:
            yield _Token("unknown", text[start : start + _EXCERPT_LENGTH], line)
        else:
            yield _Token(match["mark"], match["mark"], line)

        line += text.count("\n", start, end)
        offset = end


def _end_of_html(text: str, start: int, line: int) -> int:
    depth = 0
    for bracket in _ANGLE_BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if depth == 0:
            return bracket.end()
    raise ValueError(f"line {line} opens a `<` that is never closed")


class _Parser:
    def __init__(self, graph: DotGraph, tokens: Iterator[_Token]) -> None:
        self._graph = graph
        self._tokens = tokens
        self._next = next(tokens)
        self._attribute_count = 0

    def parse_body(self) -> int | None:
        """Parse all after the graph's opening brace, and return the line of whatever follows the graph."""
        self._parse_statements(self._graph.root, depth=1)
        self._accept(";")
        return self._next.line if self._next.kind else None

    def _accept(self, *kinds: str) -> bool:
        """Take the next token if it is of one of these kinds."""
        if self._next.kind not in kinds:
            return False
        self._next = next(self._tokens)
        return True

    def _expect(self, kind: str) -> str:
        """Take the next token, which must be of this kind, and return its text."""
        token = self._next
        if not self._accept(kind):
            found = short_repr(token.text) if token.kind else "the end of the file"
            raise ValueError(f"line {token.line} is not valid DOT: found {found} in place of a {kind}")
        return token.text

    def _parse_name(self) -> str:
        pieces = [self._expect("name")]
        while self._accept("+"):
            pieces.append(self._expect("name"))
        return "".join(pieces) if len(pieces) > 1 else pieces[0]  # Joining would make an HtmlString plain.

    def _parse_attributes(self) -> dict[str, str]:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                name = self._parse_name()
                attributes[name] = self._parse_name() if self._accept("=") else "true"
                self._accept(",", ";")
        return attributes

    def _parse_statements(self, scope: Subgraph, depth: int) -> None:
        """Parse up to and with the closing brace."""
        size_limits.check(size_limits.MAX_NESTING, depth, "levels of nesting")
        while not self._accept("}"):
            if self._accept("node"):
                scope.node_defaults.update(self._parse_attributes())
            elif self._accept("graph"):
                scope.attributes.update(self._parse_attributes())
            elif self._accept("edge"):
                scope.edge_defaults.update(self._parse_attributes())
            elif not self._accept(";"):
                self._parse_node_or_edge_statement(scope, depth)

    def _parse_node_or_edge_statement(self, scope: Subgraph, depth: int) -> None:
        ends = [self._parse_edge_end(scope, depth)]
        while self._accept("--", "->"):
            ends.append(self._parse_edge_end(scope, depth))
        attributes = self._parse_attributes()

        if len(ends) > 1:
            style = attributes.get("style", scope.edge_defaults.get("style", ""))
            if "invis" not in style:
                self._graph.edge_chains.append((ends, attributes.get("weight", scope.edge_defaults.get("weight"))))
        elif isinstance(ends[0], list):
            for name in ends[0]:
                self._set_attributes(self._graph.nodes[name], attributes)

    def _parse_edge_end(self, scope: Subgraph, depth: int) -> EdgeEnd:
        if self._accept("subgraph") or self._next.kind == "{":
            name = self._parse_name() if self._next.kind == "name" else ""
            self._expect("{")
            child = scope.open_child(name)
            self._parse_statements(child, depth + 1)
            return child
        return self._parse_node_list(scope)

    def _parse_node_list(self, scope: Subgraph) -> list[str]:
        """Parse `a, b:port, c` and return the names. A statement `name = value` starts alike, and gives no names."""
        names: list[str] = []
        while not names or self._accept(","):
            line = self._next.line
            name = self._parse_name()
            if self._accept("="):
                scope.attributes[name] = self._parse_name()
                break
            while self._accept(":"):
                self._parse_name()  # Ports are dropped.
            self._add_node(scope, name, line)
            names.append(name)
        return names

    def _add_node(self, scope: Subgraph, name: str, line: int) -> None:
        """Put a node in a subgraph. Only a node that is new takes the defaults, the outermost first."""
        if name not in self._graph.nodes:
            node = DotNode(line, {})
            self._graph.nodes[name] = node
            for defaults in reversed(scope.node_defaults.maps):
                self._set_attributes(node, defaults)
        scope.nodes.add(name)

    def _set_attributes(self, node: DotNode, attributes: Mapping[str, str]) -> None:
        # A short file can give each of many nodes each of many attributes, so they are counted.
        self._attribute_count += len(attributes)
        size_limits.check(size_limits.MAX_ATTRIBUTES, self._attribute_count, "attributes of nodes")
        node.attributes.update(attributes)
