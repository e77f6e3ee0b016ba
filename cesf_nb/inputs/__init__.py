"""From what the caller holds (arrays, tables, graphs, shapes) to checked rows, and on to the terminals of a solver."""
