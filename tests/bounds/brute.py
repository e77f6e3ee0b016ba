"""The shortest tree over a few points, by trying every topology. It shares no idea with the package."""

import functools

import numpy as np

import cesf_nb as cesf


@functools.cache
def topologies(count):
    """The edges of every tree with `count` leaves and `count - 2` junctions. Others arise as edges vanish."""
    trees = [[(0, count), (1, count), (2, count)]]
    for leaf in range(3, count):
        new = count + leaf - 2
        trees = [
            [*tree[:i], *tree[i + 1 :], (u, new), (v, new), (leaf, new)]
            for tree in trees
            for i, (u, v) in enumerate(tree)
        ]
    return np.array(trees)


def shortest_tree(points):
    """The length of a real tree, within about 1e-6 of the shortest: reweighted least squares on each topology."""
    points = np.asarray(points, dtype=float)
    points = points - points[0]
    count = len(points)
    scale = np.abs(points).max()
    if count < 3:
        return float(np.hypot(*points[-1]))
    ends = np.eye(2 * count - 2)[topologies(count)]
    signs = ends[:, :, 0] - ends[:, :, 1]
    free = signs[:, :, count:]
    fixed = signs[:, :, :count] @ (points / scale)
    lengths = np.ones(signs.shape[:2])
    best = np.inf
    for rounds, kept in ((20, 150), (60, 15), (500, 1)):
        for _ in range(rounds):
            weighted = free.transpose(0, 2, 1) / np.maximum(lengths, 1e-11)[:, None, :]
            junctions = np.linalg.solve(weighted @ free, -weighted @ fixed)
            lengths = np.linalg.norm(free @ junctions + fixed, axis=2)
        order = np.argsort(lengths.sum(axis=1))[:kept]
        free = free[order]
        fixed = fixed[order]
        lengths = lengths[order]
        best = min(best, lengths[0].sum())
    return float(best * scale)


def upper_bound(points):
    """The length of a real tree over one colour: that of its points without their near twins, and a link to each twin.

    It comes from brute force on up to five points, and else from the solver.
    """
    points = np.unique(points, axis=0)
    kept = []
    links = 0.0
    for point in points:
        apart = [np.hypot(*(point - other)) for other in kept]
        if min(apart, default=np.inf) < 1e-8 * np.ptp(points, axis=0).max():
            links += min(apart)
        else:
            kept.append(point)
    return ((shortest_tree(kept) if len(kept) <= 5 else cesf.solve(kept, threads=1).length) + links) * (1 + 1e-12)
