"""One small data set, and the check that a file holds it."""

import numpy as np

from cesf_nb.files.reading import read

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
