"""What the releases pickled. Some of their classes lay in other modules."""

import math
from pathlib import Path

import pytest

from tests.processes import run


@pytest.mark.parametrize(
    ("name", "extra", "expected"),
    [
        ("v1/forest", "*found.labels, found.joined.sum(), found.crs", ["blue", "red", "4", "None"]),
        ("v1/result", "len(found)", ["6"]),
        ("v1/reported", "found.report.runs", ["0"]),
        ("v2/forest", "*found.labels, found.joined.sum(), found.crs", ["blue", "red", "4", "None"]),
        ("v2/result", "len(found)", ["6"]),
        ("v2/reported", "found.report.runs", ["0"]),
        ("v2/scheme", "found.method, 'states' in found.report", ["ptas", "True"]),
        (
            "v2/terrain",
            "found.crs.to_epsg(), *map(len, found.terrain), *found.names, len(found.edges), len(found.regions())",
            ["32633", "4", "4", "5", *"abcde", "2", "2"],
        ),
    ],
)
def test_a_pickle_of_a_release_opens_in_a_fresh_process(name, extra, expected, tmp_path):
    script = f"""
        import pickle
        found = pickle.loads({(Path(__file__).parent / f"pickles_{name}.pickle").read_bytes()!r})
        import cesf_nb
        print(found.length, found.certified, cesf_nb.verify(found), {extra})
    """
    length, *rest = run(tmp_path, script)
    assert float(length) == pytest.approx(2 + math.sqrt(8)) and rest == ["True", "True", *expected]
