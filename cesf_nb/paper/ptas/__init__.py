"""The approximation scheme: a dynamic program over a shifted quadtree."""
