"""The algorithms of Bereg et al., "Colored Non-Crossing Euclidean Steiner Forest" (arXiv:1509.05681)."""
