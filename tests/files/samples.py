"""One small data set with the check that a file holds it, and one small forest."""

import numpy as np

from cesf_nb import Forest, read
from cesf_nb.geometry.records import NODE, SEGMENT
from tests.oracles import length_of

POINTS = [[1.5, 2.25], [1234.5, -3.125], [0.5, 7.0], [4.0, 1200.0]]
LABELS = ["Gentoo", "Adélie", "Chin strap", "Gentoo"]
ROWS = [[*point, label] for point, label in zip(POINTS, LABELS)]


def table(header="x,y,color", separator=",", before="", after=""):
    rows = [before + separator.join(map(str, row)) + after for row in ROWS]
    return "\n".join([header, *rows] if header else rows) + "\n"


def written(folder, data, name="points.csv"):
    path = folder / name
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


def assert_holds_sample(path, **options):
    points, labels = read(path, **options)
    assert points.dtype == np.float64
    assert (points.tolist(), labels.tolist()) == (POINTS, LABELS)


def crossing_pairs(labels=("red", "blue", "lone")):
    """A straight pair, a pair that bends round it, and a colour of one point."""
    nodes = np.array([(-1, 0, 0), (1, 0, 0), (0, -1, 1), (0, 1, 1), (5, 0.1, 2), (1.125, 0, 1)], NODE)
    segments = np.array([(0, 1, 0), (2, 5, 1), (5, 3, 1)], SEGMENT)
    length = length_of(nodes, segments)
    return Forest(nodes=nodes, segments=segments, labels=labels, n_terminals=5, length=length, lower_bound=4.0)
