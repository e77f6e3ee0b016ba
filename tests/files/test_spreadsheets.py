"""What people add to a sheet: totals, typographic signs, and long preambles."""

import io
import warnings

import numpy as np
import openpyxl
import pytest

import cesf_nb as cesf

ROWS = [["p", 1.25, 20, "a"], ["q", 3.5, 10, "b"], ["r", 2.5, 45, "a"], ["s", 4, 30, "b"], ["t", 0.25, 5, "a"]]
POINTS = [row[1:3] for row in ROWS]


def as_text(rows):
    return io.StringIO("".join(",".join(map(str, row)) + "\n" for row in rows))


def as_german_text(rows):
    return io.StringIO(as_text(rows).read().replace(",", ";").replace(".", ","))


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


def read(form, *last):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        points, _ = cesf.read(form([["name", "x", "y", "group"], *ROWS, *last]))
    return points.tolist(), " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("form", [as_text, as_german_text, as_workbook])
@pytest.mark.parametrize(
    "last",
    [
        [["Grand Total", 11.5, 110, "a"]],
        [["", 11.5, 110, "SUMME:"]],
        [["Sum", 11.5, 110, 5], ["Average", 2.3, 22, 5], ["Source: a survey"]],
    ],
)
def test_totals_are_skipped(form, last):
    points, said = read(form, *last)
    assert points == POINTS and "7, " in said and "sums up" in said


@pytest.mark.parametrize("last", [["Total", 7, 8, "a"], ["u", 11.5, 110, "a"]])
def test_a_row_that_may_be_a_total_stays_with_a_warning(last):
    points, said = read(as_text, last)
    assert points == [*POINTS, last[1:3]] and "line 7 may be a total" in said


def test_rows_that_are_no_totals():
    assert read(as_text, ["Totnes", 11.5, 3, "a"])[1] == read(as_text, ["Sumatra", 1, 2, "a"])[1] == ""
    with warnings.catch_warnings(action="error"):
        assert len(cesf.read(as_text([[1, 1], [2, 2], [3, 3]]))[0]) == 3
        assert len(cesf.read(as_text([[row, 2, "Total"] for row in range(9)]))[0]) == 9


def test_a_typographic_minus_in_a_label():
    rows = [[0, 0, "\u22122"], [1, 0, "-2"], [2, 0, "\u20132.0"], [3, 0, 4]]
    assert cesf.read(as_text(rows))[1].tolist() == ["-2", "-2", "-2", "4"]
    assert cesf.read(as_text(rows), ignore=-2)[1].tolist() == ["4"]
    assert cesf.read(as_text([[0, 0, "CD4\u2212"], [1, 0, "\u2212ve"]]))[1].tolist() == ["CD4\u2212", "\u2212ve"]


@pytest.mark.parametrize("form", [as_text, as_german_text, as_workbook])
@pytest.mark.filterwarnings("ignore:.*above the header")
@pytest.mark.parametrize("preamble", [["a remark"], ["gain", 3, 4]])
def test_a_header_past_the_limit(form, preamble):
    table = [["name", "x", "y", "group"], *ROWS]
    for count in (200, 450):
        with pytest.raises(ValueError, match=rf"header, in \w+ {count + 1}, is past the limit of 200"):
            cesf.read(form([preamble] * count + table))
    np.testing.assert_array_equal(cesf.read(form([preamble] * 150 + table))[0], POINTS)


def test_points_past_the_limit():
    with pytest.raises(ValueError, match="limit of 200"):
        cesf.read(as_text([["a remark"]] * 300 + POINTS))
