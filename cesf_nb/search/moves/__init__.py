"""The moves of the annealing, one to a file. docs/contributing.md tells how to add one."""
