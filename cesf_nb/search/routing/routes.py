"""The former home of the names in `route_query` and `route_search`."""

from cesf_nb.search.routing.route_query import (
    add_corner_source,
    add_site,
    add_terminal_source,
    head_nowhere,
    start_query,
)
from cesf_nb.search.routing.route_search import find_route

__all__ = ["add_corner_source", "add_site", "add_terminal_source", "find_route", "head_nowhere", "start_query"]
