"""Running a program of Graphviz on a graph. It is given only numbers, and never any text of the input."""

import shutil
import subprocess

from cesf_nb.files.dot.dot_parser import DotGraph, parse_into
from cesf_nb.geometry.records import Array
from cesf_nb.messages import warn

_TIMEOUT = 120  # in seconds


def run_graphviz(
    command: list[str], n_nodes: int, edges: Array, weights: Array, attribute: str, node_style: str = ""
) -> list[str] | None:
    """Return the `attribute` that a program gives each node. It is None if the program is missing, or fails."""
    program = shutil.which(command[0])
    if program is None:
        return None

    lines = ["graph {", f"node [{node_style}]", *map(str, range(n_nodes))]
    lines += [f'{u} -- {v} [weight="{weight:.6g}"]' for (u, v), weight in zip(edges.tolist(), weights.tolist())]
    text = "\n".join([*lines, "}"])
    try:
        result = subprocess.run([program, *command[1:]], input=text.encode(), capture_output=True, timeout=_TIMEOUT)
        result.check_returncode()
        graph = DotGraph()
        parse_into(graph, result.stdout.decode().replace("\r", ""))
        return [graph.nodes[str(node)].attributes[attribute] for node in range(n_nodes)]
    except (OSError, subprocess.SubprocessError, ValueError, KeyError) as error:
        warn(f"Graphviz's {command[0]} failed, so networkx does its work: {error}")
        return None
