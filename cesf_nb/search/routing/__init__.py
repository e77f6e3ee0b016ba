"""Finding a short *route* for a new path between two connected parts of a colour, and laying it.

A caller describes the route that it wants with `route_query`. `route_search` finds it by A*, with the estimates of
`route_costs`, and `route_insertion` makes it a path of the layout. `router` holds their working memory.
`connected_parts` knows which terminals are joined already, with the help of `euler_tours`.
"""
