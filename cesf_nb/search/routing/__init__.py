"""Finding a short route between two parts of a tree, and laying it."""
