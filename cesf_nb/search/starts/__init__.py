"""First valid forests: greedy, a spiral, and lanes along a guide. `first_forest` chooses among them."""
