"""Short non-crossing Euclidean Steiner forests for coloured points."""
