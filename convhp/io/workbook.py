"""An .xlsx workbook with one sheet for each table."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import IO, Any

import openpyxl

from ..errors import InputError
from ..inputs.checks import LIMITS, within_limit
from .cells.findings import Findings, short_list
from .cells.table import Cell, Percentage, Sheet, clock_text
from .folder import File, table_kinds
from .foreign import refuse_foreign_folder
from .tables.writer import Tables

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 2**20, 2**14, 2**15 - 1  # of a sheet
_TAG = rb"(?:\w+:)?"
EMPTY_CELL = re.compile(rb'<%sc (?=[^>]*\br=")[^>]*?(?:/>|></%sc>)' % (_TAG, _TAG))
EMPTY_ROW = re.compile(rb'<%srow (?=[^>]*\br=")[^>]*?(?:/>|>\s*</%srow>)' % (_TAG, _TAG))
MERGED = re.compile(rb'<%smergeCell [^>]*?ref="([A-Z]+\d+:[A-Z]+\d+)"' % _TAG)
HIDDEN = re.compile(rb'<%srow (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"' % _TAG)
UNCOMPUTED = re.compile(
    rb'<%sc (?![^>]*t="str")[^>]*?\br="(\w+)"[^>]*>\s*<%sf\b[^>]*?(?:/>|>[^<]*</%sf>)\s*'
    rb"(?:<%sv\s*/>|<%sv></%sv>)?\s*</%sc>" % ((_TAG,) * 7)
)


def workbook_sheets(file: File, findings: Findings) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            return _sheets(file, findings)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{file.source} is not a readable .xlsx workbook ({error})") from None


def _sheets(file: File, findings: Findings) -> list[Sheet]:
    parts = {}
    size = 0
    with (
        zipfile.ZipFile(io.BytesIO(file.read())) as old,
        zipfile.ZipFile(lean := io.BytesIO(), "w") as new,
    ):
        # Formatting may be many times the data, and is dropped as it streams by.
        if _unpacked_size(old) > 20 * LIMITS["bytes"]:
            within_limit(_unpacked_size(old), "bytes", f"{file.source}, unpacked,")
        for name in old.namelist():
            pieces = []
            for piece in _filled(old.open(name)) if "sheet" in name else [old.read(name)]:
                within_limit(size := size + len(piece), "bytes", f"{file.source}, unpacked,")
                pieces.append(piece)
            parts[name] = b"".join(pieces)
            new.writestr(name, parts[name])
    book = openpyxl.load_workbook(lean, read_only=True, data_only=True)
    texts = {sheet: parts[sheet._worksheet_path] for sheet in book.worksheets}  # noqa: SLF001
    filled = [sheet for sheet, text in texts.items() if re.search(rb"<%sc[ >]" % _TAG, text)]
    titles = [(sheet.title, f"{file.source}, sheet {sheet.title}") for sheet in filled]
    if not any(title.lower() == "demand" for title, _ in titles):
        refuse_foreign_folder(file.source, [title for title, _ in titles])
    return [
        _sheet(kind, source, sheet, texts[sheet], findings)
        for sheet, (_, source), kind in zip(filled, titles, table_kinds(titles, findings))
        if kind
    ]


def _unpacked_size(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _filled(stream: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML without the cells and rows that only carry a format."""
    rest = b""
    while chunk := stream.read(2**22):
        text = EMPTY_ROW.sub(b"", EMPTY_CELL.sub(b"", rest + chunk))
        cut = max(len(text) - 1000, 0)
        rest = text[cut:]
        yield text[:cut]
    yield rest


def _sheet(kind: str, source: str, sheet: Any, text: bytes, findings: Findings) -> Sheet:
    if uncomputed := re.search(rb"<%sf[ >]" % _TAG, text) and UNCOMPUTED.search(text):
        findings.refuse(
            f"{source}, cell {uncomputed[1].decode()}: the formula has no stored result;"
            " open the workbook in a spreadsheet program and save it"
        )
        return Sheet(kind, source, [], unreadable=True)
    sheet.reset_dimensions()
    grid = []
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if row:
            within_limit(cells := cells + len(row), "cells", source)
            grid.append((number, list(map(_cell, row))))
        if number > MOST_ROWS:
            raise InputError(f"{source} has more rows than a sheet can hold")
    rows = dict(grid)
    if hidden := [int(number) for number in HIDDEN.findall(text) if any(rows.get(int(number), ()))]:
        findings.doubt(f"{source}: hidden rows count like the others, here {short_list(hidden)}")
    merged = []
    for name in map(bytes.decode, MERGED.findall(text)):
        column, first, _, last = openpyxl.utils.range_boundaries(name)
        if any(rows.get(first, [])[column - 1 : column]):
            merged.append((last, name))
    return Sheet(kind, source, grid, merged=tuple(merged))


def _cell(cell: Any) -> Cell:
    if (value := cell.value) is None:
        return ""
    if isinstance(value, date | time | timedelta):
        return clock_text(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        shown = cell.number_format or ""
        if unit := re.search(r"(?<![a-zA-Z])[kGT]Wh?\b", shown.replace("\\", "")):
            return f"{value:.17e} {unit[0]}"
        return (Percentage if "%" in shown else float)(str(value))
    return unicodedata.normalize("NFC", str(value))


def workbook_bytes(tables: Tables) -> bytes:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for kind, rows in tables.items():
        if kind == "demand" and len(rows[0]) > MOST_COLUMNS:
            rows = [list(column) for column in zip(["bus", *rows[0][1:]], *rows[1:])]
        longest = max(len(x) for row in rows for x in row if isinstance(x, str))
        if len(rows) > MOST_ROWS or longest > LONGEST_TEXT:
            raise InputError(
                f"the table {kind} is too large for a sheet; save the case as a folder"
            )
        sheet = book.create_sheet(kind)
        for row in rows:
            sheet.append(row)
        for column in sheet.columns:
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # text, even if it begins with =
                elif isinstance(cell.value, float):  # openpyxl would drop the 17th digit
                    cell.value = repr(cell.value).removesuffix(".0")
                    cell.data_type = "n"
            column[0].font = openpyxl.styles.Font(bold=True)
            width = max(len(str(cell.value or "")) for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(width + 3, 60)
        sheet.freeze_panes = "A2"
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as archive:
        within_limit(_unpacked_size(archive), "bytes", "the workbook, unpacked,")
    return buffer.getvalue()
