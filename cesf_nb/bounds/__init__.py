"""Proven lower bounds on the length of a forest, and the separate Steiner trees that come with them."""
