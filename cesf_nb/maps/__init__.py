"""Room between the strands of a forest, and the regions round its trees."""
