"""First valid forests: the greedy one, and lanes along a guide where colours mix. `first_forest` chooses."""
