import contextlib
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cesf_nb.files import size_limits
from cesf_nb.files.reading import read
from tests.files.samples import LABELS, POINTS, ROWS, assert_holds_sample, table, written

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = table()
FRAME = pd.DataFrame(ROWS, columns=["x", "y", "color"])
FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 unmarked": CLEAN.encode("utf-16-be"),
    "utf32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "no-break space": CLEAN.replace("Chin strap", "Chin\u00a0strap"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "thousands points": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234").replace("1200,0", "1.200"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace("1200.0", '"1,200"'),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Penguins, by bill\n\n" + CLEAN,
    "export details": "Rows,4,3\nBy,lab\n,,\n" + CLEAN,
    "comments": "# x y measured in 2009\n" + CLEAN + "# 9,9,Emperor\n",
    "empty rows": CLEAN.replace("\n", "\n,,\n  \n"),
    "header case and spaces": table(" X , Y ,Colour "),
    "header with units": table("x (mm),y [mm],Species"),
    "longitude": table("Longitude,Latitude,country"),
    "embedding": table("UMAP_1,UMAP_2,cluster"),
    "spaces round cells": table(separator=" , "),
    "trailing separator": table("x,y,color,", after=","),
    "other columns": table("size,x,y,cluster,note", before="3,", after=",tall"),
    "pandas index": FRAME.to_csv(),
    "pandas index, unknown label name": FRAME.rename(columns={"color": "kind"}).to_csv(),
    "pandas numbered columns": pd.DataFrame(ROWS).to_csv(),
    "pandas numbered axes": table("0,1,label"),
    "reordered": FRAME[["color", "y", "x"]].to_csv(index=False),
    "r write.table": '"x" "y" "color"\n' + "".join(f'"{i}" {x} {y} "{c}"\n' for i, (x, y, c) in enumerate(ROWS, 1)),
    "no header": table(""),
    "no header, index": FRAME.to_csv(header=False),
    "no header, decimal commas": table("", ";").replace(".", ","),
    "plain text": table("", "  "),
    "plain text, decimal commas": table("", " ").replace(".", ","),
    "plain text, header": table("x y color", " "),
    "plain text, savetxt header": table("# x y color", " ").replace("Chin strap", '"Chin strap"'),
    "code fence": f"```csv\n{CLEAN}```\n",
    "terminal colours": CLEAN.replace("Gentoo", "\x1b[32mGentoo\x1b[0m", 1),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(tmp_path, form):
    assert_holds_sample(written(tmp_path, FORMS[form]))


def test_streams_and_standard_input(monkeypatch):
    assert_holds_sample(io.StringIO(CLEAN), encoding="cp1251")
    assert_holds_sample(io.BytesIO(CLEAN.encode("utf-16")))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode()), encoding="ascii"))
    assert_holds_sample("-")


def test_a_western_code_page_is_read_with_a_warning_and_others_need_their_name(tmp_path):
    with pytest.warns(UserWarning, match="line 3 is not UTF-8.*--encoding"):
        assert_holds_sample(written(tmp_path, CLEAN.encode("cp1252")))
    path = written(tmp_path, "x,y,color\n1,2,Москва\n".encode("cp1251"))
    with pytest.raises(ValueError, match=r"line 2 .*--encoding"):
        read(path)
    assert read(path, encoding="cp1251")[1].tolist() == ["Москва"]
    with pytest.raises(ValueError, match="not a known text encoding"):
        read(path, encoding="russian")


def test_columns_by_name_or_number(tmp_path):
    path = written(tmp_path, "Survey\n" + table("year,Bill length,depth,bird,note", before="2007,", after=",ok"))
    with pytest.raises(ValueError, match=r"'Bill length', 'depth'.*--x and --y"):
        read(path)
    with pytest.raises(ValueError, match=r"--color one of 'year', 'bird', 'note'"):
        read(path, x="bill_length", y="depth")
    with pytest.raises(ValueError, match="--x 'beak' is not one of its columns, which are 'year'"):
        read(path, x="beak", y="depth")
    assert_holds_sample(path, x="bill_length", y="DEPTH", color="bird")
    assert_holds_sample(path, x=2, y="3", color=4)
    assert read(path, x=2, y=3, color=False)[1] is None


def test_a_file_without_labels_has_none():
    for text in ("1 2\n3 4\n", "x,y\n1,2\n3,4", ",x,y\n0,1,2\n1,3,4\n", "3\n1 2\n3 4\n"):
        points, labels = read(io.StringIO(text))
        assert points.tolist() == [[1, 2], [3, 4]] and labels is None


def test_rows_without_coordinates_or_label_are_skipped_with_their_lines():
    text = 'x,y,color\nmm,mm,\n1,2,"two\nlines"\nNA,NA,a\n\n3,,a\n5,6,\n7,8,b\n#DIV/0!,1,b\nPrinted 2024-05-01\n'
    with pytest.warns(UserWarning) as caught:
        points, labels = read(io.StringIO(text))
    assert points.tolist() == [[1, 2], [7, 8]] and labels.tolist() == ["two\nlines", "b"]
    assert [str(warning.message) for warning in caught] == [
        "the stream: skipped lines 2, 5, 7, 10, 11, without coordinates",
        "the stream: skipped line 8, without a label",
    ]


def test_without_a_header_missing_numbers_and_an_index_are_told_apart():
    with pytest.warns(UserWarning, match="skipped line 1, without coordinates"):
        assert_holds_sample(io.StringIO("NA,NA,Gentoo\n" + table("")))
    assert read(io.StringIO("0 1.5 2.5\n1 3.5 4\n"))[0].tolist() == [[1.5, 2.5], [3.5, 4]]
    assert read(io.StringIO("0 1.5 2\n1 3.5 4\n"))[0].tolist() == [[0, 1.5], [1, 3.5]]


def labels_of(*labels, **options):
    text = "x,y,color\n" + "".join(f"{i},0,{label}\n" for i, label in enumerate(labels))
    return read(io.StringIO(text), **options)[1].tolist()


def test_na_is_a_country_among_codes_and_missing_among_numbers():
    assert labels_of("ZA", "NA") == ["ZA", "NA"]
    with pytest.warns(UserWarning, match="skipped line 3, without a label"):
        assert labels_of("1", "NA", "2") == ["1", "2"]
    with pytest.warns(UserWarning, match="--ignore NA"):
        assert labels_of("male", "NA") == ["male", "NA"]


def test_labels_stay_text():
    labels = ["007", "7", "1.10", "1.1", "=1+1", "$x$", "_a", "<b>", "#ff0000", "a", "A"]
    assert labels_of(*labels) == labels
    assert labels_of("007", "7") == ["007", "7"]
    with pytest.warns(UserWarning, match="'Gentoo', 'gentoo' differ only in spelling"):
        assert labels_of("Gentoo", "gentoo") == ["Gentoo", "gentoo"]


@pytest.mark.parametrize("labels", [["2,000", "2"], ["2.000", "2"], ["-40,000", "5,000"]])
def test_labels_that_look_like_grouped_numbers_stay_as_written(labels):
    assert labels_of(*(f'"{label}"' for label in labels)) == labels
    assert labels_of("1.000", "2.000") == ["1", "2"]


def test_ignore():
    assert labels_of(0, -1, 1, ignore=-1) == labels_of("0.0", "-1.0", "1.0", ignore=["-1"]) == ["0", "1"]
    assert labels_of("noise", "n", ignore="noise") == ["n"]
    with pytest.warns(UserWarning, match="no line has the label 'c'"):
        assert labels_of("a", ignore="c") == ["a"]
    with pytest.raises(ValueError, match="--ignore leaves no points"):
        labels_of("a", ignore="a")


def test_savetxt_output(tmp_path):
    np.savetxt(tmp_path / "points.txt", np.column_stack([POINTS, [0, -1, 2, 0]]), header="x y label")
    points, labels = read(tmp_path / "points.txt")
    assert points.tolist() == POINTS and labels.tolist() == ["0", "-1", "2", "0"]


def test_an_ambiguous_comma_is_settled_by_decimal():
    text = "x\ty\n1,234\t5\n"
    with pytest.raises(ValueError, match=r"line 2: the comma in '1,234'.*--decimal"):
        read(io.StringIO(text))
    assert read(io.StringIO(text), decimal=",")[0].tolist() == [[1.234, 5]]
    assert read(io.StringIO(text), decimal=".")[0].tolist() == [[1234, 5]]
    assert read(io.StringIO("x;y\n1.234;5\n"), decimal=",")[0].tolist() == [[1234, 5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("x,y,color\n", "no points"),
        ("Dear reader\n", "no line holds two numbers"),
        ("x,y\nnorth,east\n", "line 2 has x = 'north'"),
        ("x,y\n1,2\nabout 3,4\n", "line 3: 'about 3' is not a finite number"),
        ("x,y\n1,2\n1e999,4\n", "line 3: '1e999' is not a finite number"),
        ("x,y\n1,2\ninf,inf\n", "line 3: 'inf' is not a finite number"),
        ("x,y\n1_0,2\n", "'1_0' is not a finite number"),
        ("x;y\n1.5;2\n3,5;4\n", r"'1.5' \(line 2\) has a decimal point but '3,5' \(line 3\)"),
        ("x,y,color\n1,5,2,5,a\n", "line 2 has 5 cells"),
        ('x,y,color\n1,2,a\n3,4,"b\n5,6,c\n', "line 3 opens a quote"),
        ("x,y,z\n1,2,0.5\n3,4,0.7\n", "--color one of 'z', or use --one-color"),
        ("x,y,label,cluster\n1,2,a,0\n", "'label', 'cluster' may hold the labels"),
        ("pc1,pc2,umap1,umap2\n1,2,3,4\n", "--x and --y"),
        ("x,y,color\n1,2,\n", "no line has a label"),
        pytest.param("x,y,color\n1,2," + "a" * 200_000, "limit of 131,072 characters", id="long cell"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x02", "binary file"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected Excel"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"points.csv: .*{message}"):
        read(written(tmp_path, text))


@pytest.mark.parametrize(
    ("limit", "unit"),
    [("MAX_BYTES", "bytes"), ("MAX_ROWS", "lines"), ("MAX_COLUMNS", "columns"), ("MAX_CELLS", "cells")],
)
def test_limits(tmp_path, monkeypatch, limit, unit):
    monkeypatch.setattr(size_limits, limit, 2)
    for source in (written(tmp_path, CLEAN), io.StringIO(CLEAN)):
        with pytest.raises(ValueError, match=f"limit of 2 {unit}"):
            read(source)


@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2, st.sampled_from(LABELS)), min_size=1),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.booleans(),
)
def test_what_pandas_writes_comes_back_exactly(rows, separator, decimal, index):
    text = pd.DataFrame(rows, columns=["x", "y", "color"]).to_csv(sep=separator, decimal=decimal, index=index)
    points, labels = read(io.StringIO(text))
    assert [(*point, label) for point, label in zip(points.tolist(), labels)] == rows


@given(st.lists(st.sampled_from([*'xy12.,;\t\n\n"# -', "color", "NA", "1,2", "x,y"])).map("".join))
def test_any_text_gives_finite_points_or_a_value_error(text):
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(ValueError):
        points, labels = read(io.StringIO(text))
        assert np.isfinite(points).all() and (labels is None or len(labels) == len(points))
