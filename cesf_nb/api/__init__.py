"""What users call: `solve`, `solve_many`, `lower_bound`, `make_obstacles` and the jitted solvers."""
