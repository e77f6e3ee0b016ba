"""xlsx workbooks, through openpyxl."""

import io
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from cesf_nb.extras import require
from cesf_nb.files import limits
from cesf_nb.files.columns import named
from cesf_nb.files.header import HEAD, filled, from_grid, is_data, is_header
from cesf_nb.files.source import unpacking
from cesf_nb.files.table import Row, Table, Wanted, listing

_SHEET_ROWS = 2**20  # the most that the format allows


def read_excel(data: bytes, sheet: str | None, wanted: Wanted, notes: list[str]) -> Table:
    """The table on the sheet called `sheet`, or on the only sheet that holds points."""
    openpyxl = require("openpyxl")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        with unpacking("an xlsx workbook"):
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        rows = list(filled(_rows(_choose_sheet(sheets, sheet, wanted))))
    return from_grid(rows, wanted, "row", notes)


def _choose_sheet(sheets: list[Any], name: str | None, wanted: Wanted) -> Any:
    titles = [sheet.title for sheet in sheets]
    if name is not None:
        if not (found := named(titles, name)):
            raise ValueError(f"--sheet {name!r} is not one of its sheets, which are {listing(titles)}")
        if len(found) > 1:
            raise ValueError(f"--sheet {name!r} fits {listing([titles[index] for index in found])}; give an exact name")
        return sheets[found[0]]
    if not sheets:
        raise ValueError("it has no sheet of cells")
    promise = [_promise(sheet, wanted) for sheet in sheets]
    best = [index for index, value in enumerate(promise) if value == max(promise)]
    if len(best) > 1 and max(promise)[0]:
        raise ValueError(
            f"the sheets {listing([titles[index] for index in best])} may hold points; choose with --sheet"
        )
    return sheets[best[0]]


def _promise(sheet: Any, wanted: Wanted) -> tuple[bool, bool, bool]:
    """Whether a sheet has numbers, has a header that names x and y, and is on show."""
    head = [cells for _, cells in islice(filled(_rows(sheet)), HEAD)]
    return any(map(is_data, head)), any(is_header(cells, wanted) for cells in head), sheet.sheet_state == "visible"


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # many exporters state them wrongly
    cells = 0
    with unpacking("an xlsx workbook"):
        for place, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(row)
            limits.refuse_above(_SHEET_ROWS, place, "rows")
            limits.refuse_above(limits.MAX_CELLS, cells, "cells")
            yield place, list(row)
