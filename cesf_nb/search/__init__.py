"""Start forests, and the annealing that shortens them."""
