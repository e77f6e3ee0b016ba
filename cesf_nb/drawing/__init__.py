"""Pictures of a forest, with matplotlib."""
