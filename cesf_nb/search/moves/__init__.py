"""The moves of the annealing, one to a file, and in `ruin_and_recreate` the steps that they share.

A move only proposes a change. `accept_or_undo_move` in `search/annealing.py` accepts or rejects it.
docs/contributing.md tells how to add one.
"""
