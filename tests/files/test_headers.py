"""Headers, row names, comments and quotes, as pandas, R and NumPy write them."""

import csv
import io

import pandas as pd
import pytest

from cesf_nb.command.arguments import READING_FLAGS, given_flags, make_parser
from cesf_nb.files.reading import read
from tests.files.samples import LABELS, POINTS, ROWS, assert_holds_sample, table

pytestmark = pytest.mark.filterwarnings("error")

separators = pytest.mark.parametrize("separator", ",;\t| ")


def rows_of(text, **options):
    points, labels = read(io.StringIO(text), **options)
    return points.tolist() if labels is None else [[*point, label] for point, label in zip(points.tolist(), labels)]


@separators
def test_a_hash_in_a_quoted_cell_starts_no_comment(separator):
    rows = [[1.5, 2.0, "seen\n# twice"], [3.0, 4.0, 'a\n#\n"b"'], [5.0, 6.0, "c"]]
    text = pd.DataFrame(rows, columns=["x", "y", "label"]).to_csv(sep=separator, index=False)
    assert rows_of('# a 5" gauge, "open\n' + text + '# "the end\n') == rows


@separators
@pytest.mark.parametrize("first", ["# of nests", "#", "# "])
def test_a_hash_may_start_the_header(separator, first):
    rows = [[count, y, x, label] for count, (x, y, label) in zip([7, 3, 12, 5], ROWS)]
    text = pd.DataFrame(rows, columns=[first, "lat", "lon", "label"]).to_csv(sep=separator, index=False)
    assert_holds_sample(io.StringIO("# a survey\n" + text.replace("label\n", "label\n# in spring\n")))


@pytest.mark.parametrize(
    ("header", "separator"), [("# y x label", " "), ("# y x label", ","), ("#\ty\tx\tlabel", "\t")]
)
def test_a_hash_before_the_header_is_no_column(header, separator):
    rows = [[2.0, 1.5, "site 1"], [4.0, 3.5, "site 2"]]
    assert rows_of("\n".join([header, *(separator.join(map(str, (y, x, c))) for x, y, c in rows)])) == rows


def test_a_hash_line_of_unknown_names_is_settled_by_header():
    text = table("# width,height,bird")
    with pytest.warns(UserWarning, match="line 1 was read as a comment.*--header"):
        assert rows_of(text) == ROWS
    assert rows_of(text, header=False) == rows_of(text, header=True, x=1, y=2, color="bird") == ROWS


def test_a_row_that_starts_with_a_hash_is_never_dropped_in_silence():
    with pytest.warns(UserWarning, match="read line 3 as data"):
        assert rows_of("label,x,y\nfirst,1,2\n# 2 seed,3,4\n# a remark\n") == [[1, 2, "first"], [3, 4, "# 2 seed"]]
    with pytest.warns(UserWarning, match="skipped line 3 for the `#`"):
        assert rows_of("label,x,y\n7,1,2\n# spare,3,4\n# 8,5,6\n") == [[1, 2, "7"]]


@separators
@pytest.mark.parametrize("index", [None, [0, 1, 2, 3], [9, 4, 17, 2]])
@pytest.mark.parametrize("order", [[0, 1, "type"], ["cell_type", 0, 1]])
def test_a_header_of_numbers_beside_a_name(separator, index, order):
    frame = pd.DataFrame(ROWS, index, [0, 1, "type"]).assign(cell_type=LABELS)[order]
    assert rows_of(frame.to_csv(sep=separator, index=index is not None)) == ROWS


def test_a_header_of_numbers_over_an_index_or_under_a_title():
    assert rows_of(pd.DataFrame([[*point, 5, 6] for point in POINTS]).to_csv(), color=False) == POINTS
    assert rows_of("Bill size,in mm\n" + pd.DataFrame(POINTS).rename_axis("id").to_csv()) == POINTS
    assert rows_of("0,1,type\n2.5,3.5,type\n") == [[0, 1, "type"], [2.5, 3.5, "type"]]


@pytest.mark.parametrize(("points", "reading"), [(POINTS, "the header"), ([[4, 5], [6, 7]], "a point")])
def test_a_header_of_numbers_alone_is_settled_by_header(points, reading):
    text = pd.DataFrame(points).to_csv(index=False)
    with pytest.warns(UserWarning, match=f"line 1.* read as {reading}; .*--header or --no-header"):
        assert rows_of(text) == [[0, 1]] * (reading == "a point") + points
    assert rows_of(text, header=True) == points
    assert rows_of(text, header=False) == [[0, 1], *points]
    with pytest.raises(ValueError, match="header must be"):
        rows_of(text, header=0)


def test_a_number_that_is_also_a_name():
    text = "0,1,2\n1.5,2.5,3.5\n"
    assert rows_of(text, header=True, x="0", y="1", color=False) == [[1.5, 2.5]]
    assert rows_of(text, header=True, x=1, y=2, color=False) == [[1.5, 2.5]]
    with pytest.warns(UserWarning, match="--x 1 was read as a name"):
        assert rows_of(text, header=True, x="1", y=3, color=False) == [[2.5, 3.5]]


@pytest.mark.parametrize(("flag", "header"), [("--header", True), ("--no-header", False)])
def test_the_flags(flag, header):
    assert given_flags(make_parser().parse_args(["solve", "a.csv", flag]), READING_FLAGS) == {"header": header}


@separators
@pytest.mark.parametrize("names", [["12", "4", "31", "7"], ["4", "4.1", "9", "4.2"]])
@pytest.mark.parametrize("quoting", [csv.QUOTE_NONNUMERIC, csv.QUOTE_MINIMAL])
def test_row_names(separator, names, quoting):
    frame = pd.DataFrame(ROWS, names, ["x", "y", "label"]).assign(note=["", "wet", "", ""])
    assert rows_of(frame.to_csv(sep=separator, quoting=quoting, index_label=False)) == ROWS


def test_row_names_before_integers_or_without_a_header():
    assert rows_of('"x" "y"\n"5" 1 2\n"9" 3 4\n') == rows_of('"5" 1 2\n"9" 3 4\n') == [[1, 2], [3, 4]]
    with pytest.warns(UserWarning, match="read as row names; .*--x"):
        assert rows_of("x y\n5 1 2\n9 3 4\n") == [[1, 2], [3, 4]]
    assert rows_of("x y\n5 1 2\n9 3 4\n", x=1, y=2, color=3) == [[5, 1, "2"], [9, 3, "4"]]


@separators
def test_quotes_as_r_escapes_them(separator):
    text = '"x"_"y"_"label"\n"2"_1_2_"a \\"b_c\\""\n"5"_3_4_"6\\""\n'.replace("_", separator)
    assert rows_of(text) == [[1, 2, f'a "b{separator}c"'], [3, 4, '6"']]
    assert rows_of('1_2_"C:\\"\n3_4_"D:\\"\n'.replace("_", separator)) == [[1, 2, "C:\\"], [3, 4, "D:\\"]]


def test_a_stray_quote_swallows_no_row():
    with pytest.raises(ValueError, match="line 2 opens a quote"):
        rows_of('x,y,label\n1,2,"a\n3,4,"b\n5,6,c\n')


def test_tabs_win_over_the_spaces_in_a_label():
    assert rows_of("label\tx\ty\nsite 1\t2.5\t3\nsite 1\t4.5\t5\n") == [[2.5, 3, "site 1"], [4.5, 5, "site 1"]]


@pytest.mark.parametrize(
    ("text", "rows", "warning"),
    [
        ("1,2,a\nx,y,label\n3,4,b\n", [[3, 4, "b"]], "skipped line 1, above the header"),
        ("1.5,\n3,4\n", [[3, 4]], "skipped line 1, without coordinates"),
        ("NA,2.5,7\n3.5,4.5,8\n", [[3.5, 4.5, "8"]], "skipped line 1, without coordinates"),
        (",x,y\n0,1,2\n0,3,4\n", [[1, 2, "0"], [3, 4, "0"]], "may be an index; give --color 1 or --one-color"),
    ],
)
def test_each_guess_gets_a_warning(text, rows, warning):
    with pytest.warns(UserWarning, match=warning):
        assert rows_of(text) == rows


def test_a_filtered_index_without_a_header_is_a_doubt():
    with pytest.warns(UserWarning, match="may be an index; .*--x and --y"):
        assert rows_of("8,1.5,2.5\n3,3.5,4.5\n", color=False) == [[8, 1.5], [3, 3.5]]
