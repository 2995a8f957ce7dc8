"""xlsx workbooks. A formula counts as the value that the spreadsheet last showed."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from srexact import limits
from srexact.errors import InputError, quoted
from srexact.model.tables.table import HEADER_ROWS, ROWS, Row, Schema, Table, from_rows


def read_workbook(source: str, data: bytes, schema: Schema, sheet: str | None) -> Table:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.FILE_BYTES:
                raise InputError(
                    f"{source} unpacks to more than the limit of {limits.FILE_BYTES >> 20} MiB; "
                    "save the one sheet that is needed as CSV"
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            chosen = _choose(source, book.worksheets, schema, sheet)
            rows = list(islice(_rows(chosen), ROWS + HEADER_ROWS + 1))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets every kind of error out of a damaged file
        raise InputError(
            f"{source} is not a readable xlsx workbook ({quoted(error)}); save it again as xlsx or CSV"
        ) from error
    name = f"{source}, sheet {quoted(chosen.title)}" if len(book.worksheets) > 1 else source
    return from_rows(name, rows, schema)


def _choose(source: str, sheets: list[Any], schema: Schema, wanted: str | None) -> Any:
    titles = ", ".join(quoted(sheet.title) for sheet in sheets)
    if wanted is not None:
        for sheet in sheets:
            if sheet.title.casefold() == wanted.casefold():
                return sheet
        raise InputError(f"{source} has no sheet {quoted(wanted)}; its sheets are {titles}")
    scores = [schema.header(list(islice(_rows(sheet), HEADER_ROWS)))[0] for sheet in sheets]
    fitting = [sheet for sheet, score in zip(sheets, scores, strict=True) if score[0]]
    if len(fitting) > 1:
        raise InputError(
            f"{source} has a table on each of the sheets {', '.join(quoted(s.title) for s in fitting)}; "
            f"name the one to read, as {source}:{fitting[0].title}"
        )
    return sheets[scores.index(max(scores))]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a size that leaves rows out
    for row in sheet.iter_rows(min_row=1):
        cells = [_value(cell) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        yield cells


def _value(cell: Any) -> object:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # the sheet shows 007
    return value
