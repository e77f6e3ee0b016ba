"""What a graph may lack for a map: communities, and a layout with room for its names.

A graph is here a number of nodes, an array of edges as pairs of rows, and their weights. `modularity.py` finds
communities, and `force_layout.py` finds positions, both by Graphviz (`graphviz_programs.py`) if that is installed and
else by networkx. `box_spacing.py` makes room between the boxes of the names.
"""
