"""The geometry of maps: room between the trees of a forest, and a region round each tree.

Everything here works on a `ScaledForest` (`scaled_forest.py`), and holds points as complex numbers. The *land* is what
the regions share out, and the *shore* is its outline. A *border* is the line between two regions.

A map is made by `map_builder.py`, in these steps:

1. `land.py` finds the land. For a `Map` it stays near the points.
2. `border_layout.py` lays out the borders, and the trees anew between them:
   a. `land_mesh.py` triangulates the land, with `auxiliary_vertices.py` and `sight_lines.py`.
   b. `tree_tracing.py` follows the trees through that mesh.
   c. `crossing_order.py` finds the order in which trees and borders cross each edge, with `vertex_colors.py`.
   d. `border_positions.py` gives those crossings coordinates, with `strand_tightening.py`.
   e. `corner_rounding.py` rounds the corners, and checks exactly that no two lines touch.
   If the trees must stay where they are, `fixed_tree_borders.py` lays out the borders instead.
3. `regions.py` turns the faces between the borders into polygons. `drawing/draw_regions_and_borders.py` draws them.

A `Map` with a border adds to this: `territory.py` finds what it claims of a vast one, and `islands.py` shares out the
islands.

A region is shared out among provinces in the same way, with `nesting.py`. They are kept as a `Layer` (`layer.py`).

Trees are moved apart by `clearance.py`, which needs shapely only if there is a terrain:

1. `barriers.py` adds the terrain to the forest, as segments that cannot move.
2. `magnify_bundles.py` opens the places where strands nearly touch.
3. `clearance_moves.py` moves nodes away from other colours, in turns with `clearance_bends.py`, which adds and removes
   bends.

Both use `default_widths.py`, `shapely_geometry.py`, `chains.py` and `array_helpers.py`.
"""
