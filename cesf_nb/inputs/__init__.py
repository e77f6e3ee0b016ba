"""From what the caller holds (arrays, tables, graphs, shapes) to checked rows, and on to the terminals of a solver.

Start at `instance.make_instance`, which calls most of the other files in turn and returns an `Instance`: all input
rows with their colours, and the terrain. `normalizing` then turns the joined rows into the `Problem` that the kernels
solve, and turns its forest back into one over the rows.
"""
