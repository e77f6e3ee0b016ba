"""What the first release pickled. Its classes lay in other modules."""

import math
from pathlib import Path

import pytest

from tests.processes import run


@pytest.mark.parametrize(
    ("name", "extra", "expected"),
    [
        ("forest", "*found.labels, found.joined.sum(), found.crs", ["blue", "red", "4", "None"]),
        ("result", "len(found)", ["6"]),
        ("reported", "found.report.runs", ["0"]),
    ],
)
def test_a_pickle_of_the_first_release_opens_in_a_fresh_process(name, extra, expected, tmp_path):
    script = f"""
        import pickle
        found = pickle.loads({(Path(__file__).parent / "pickles_v1" / f"{name}.pickle").read_bytes()!r})
        import cesf_nb
        print(found.length, found.certified, cesf_nb.verify(found), {extra})
    """
    length, *rest = run(tmp_path, script)
    assert float(length) == pytest.approx(2 + math.sqrt(8)) and rest == ["True", "True", *expected]
