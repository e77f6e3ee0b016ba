"""What users call: checking their input, `solve`, `solve_many` and the jitted entries."""
