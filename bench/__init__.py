"""Benchmarks. Run them from the top folder, as in `python -m bench.quality`."""
