"""A forest as ordered passes on the edges of a mesh: editing it, pulling it taut, and giving it coordinates."""
