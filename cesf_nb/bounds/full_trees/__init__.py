"""Full Steiner trees of one colour: generating them, and joining some into a short tree with a proven bound."""
