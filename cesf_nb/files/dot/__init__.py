"""Graphviz DOT: its parser, the text of its labels, and the reader that turns its nodes into a raw `Table`."""
