"""Reading xlsx workbooks, through openpyxl."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from cesf_nb.extras import require
from cesf_nb.files import size_limits
from cesf_nb.files.source import reading_as
from cesf_nb.files.tables.column_lookup import ColumnRequest, columns_named
from cesf_nb.files.tables.header_detection import table_from_grid
from cesf_nb.files.tables.raw_table import Row, Table
from cesf_nb.files.tables.row_kinds import filled_rows, head_rows, is_data_row, is_header_row
from cesf_nb.messages import format_list

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet as Sheet

_MAX_SHEET_ROWS = 2**20  # The format allows no more.


class _SheetScore(NamedTuple):
    """How likely a sheet is to hold the points. The greater tuple is the likelier."""

    has_numbers: bool
    names_the_axes: bool
    is_visible: bool


def read_excel(data: bytes, sheet_name: str | None, request: ColumnRequest, notes: list[str]) -> Table:
    """Return the table on the sheet of the given name, or else on the only sheet that holds points."""
    openpyxl = require("openpyxl")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns about styles and extensions, which are not read.
        with reading_as("an xlsx workbook"):
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        sheet = _guess_sheet(sheets, request) if sheet_name is None else _find_sheet(sheets, sheet_name)
        rows = list(filled_rows(_sheet_rows(sheet)))
    return table_from_grid(rows, request, "row", notes)


def _find_sheet(sheets: list[Sheet], name: str) -> Sheet:
    """Match the name of a sheet by the same rules as that of a column."""
    titles = [sheet.title for sheet in sheets]
    found = columns_named(titles, name)
    if not found:
        raise ValueError(f"--sheet {name!r} is not one of its sheets, which are {format_list(titles)}")
    if len(found) > 1:
        raise ValueError(f"--sheet {name!r} fits {format_list([titles[index] for index in found])}; give an exact name")
    return sheets[found[0]]


def _guess_sheet(sheets: list[Sheet], request: ColumnRequest) -> Sheet:
    if not sheets:
        raise ValueError("it has no sheet of cells")

    scores = [_score_sheet(sheet, request) for sheet in sheets]
    best_score = max(scores)
    best = [sheet for sheet, score in zip(sheets, scores) if score == best_score]
    if len(best) > 1 and best_score.has_numbers:
        titles = format_list([sheet.title for sheet in best])
        raise ValueError(f"the sheets {titles} may hold points; choose with --sheet")
    return best[0]


def _score_sheet(sheet: Sheet, request: ColumnRequest) -> _SheetScore:
    head = [cells for _, cells in head_rows(_sheet_rows(sheet))]
    return _SheetScore(
        has_numbers=any(map(is_data_row, head)),
        names_the_axes=any(is_header_row(cells, request) for cells in head),
        is_visible=sheet.sheet_state == "visible",
    )


def _sheet_rows(sheet: Sheet) -> Iterator[Row]:
    sheet.reset_dimensions()  # Many exporters state them wrongly.
    cell_count = 0
    with reading_as("an xlsx workbook"):
        for place, cells in enumerate(sheet.iter_rows(values_only=True), 1):
            cell_count += len(cells)
            size_limits.check(_MAX_SHEET_ROWS, place, "rows")
            size_limits.check(size_limits.MAX_CELLS, cell_count, "cells")
            yield place, list(cells)
