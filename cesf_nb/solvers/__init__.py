"""From the caller's input to a finished forest: `solve`, and the solvers for jitted code."""
