"""A table with named columns, which knows the place of every cell."""

import json
import re
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import PurePath

from ...errors import InputError

Cell = str | float  # a float only where a workbook or a DataFrame stores a number
Grid = list[tuple[int, list[Cell]]]  # rows with their numbers
FORMULA = re.compile(r"'*[=+\-@]")  # text that a spreadsheet would run
QUOTED = re.compile(r'"(?:[^"\\\x00-\x1f]|\\u[0-9a-f]{4})*"')


class Percentage(float):
    """A workbook's cell that shows 90% and holds 0.9."""


@dataclass(frozen=True)
class Sheet:
    """The cells of a CSV file, a workbook's sheet or a DataFrame."""

    kind: str
    source: str
    grid: Grid
    delimiter: str = ""
    unreadable: bool = False  # and reported as such
    merged: tuple[tuple[int, str], ...] = ()  # the last row and the name of each merged range


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(float(cell))
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def clock_text(value: date | time | timedelta) -> str:
    """A spreadsheet stores times as fractions of a day, so they are rounded to the second."""
    if isinstance(value, datetime):
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, time):
        value = datetime.combine(date.min, value, None) - datetime.min
    seconds = round(value.total_seconds())
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def unquoted(text: str) -> str:
    return str(json.loads(text)) if QUOTED.fullmatch(text) else text


@dataclass(eq=False)
class SheetTable:
    """If it is `flipped`, its rows were the columns of the sheet."""

    sheet: Sheet
    top: int  # the header's row
    flipped: bool = False
    as_written: bool = False
    documented: bool = False  # a demand whose header is `period` and the buses
    from_python: bool = False  # a demand that was passed to Case
    long: bool = False  # its columns were the values of one column
    of_buses: bool = False  # and that column's header says that they are buses
    remarks: str = ""  # the text above and below it
    unit: str = ""  # of every column that has none of its own
    titles: dict[str, str] = field(default_factory=dict)  # by column, as they were typed
    units: dict[str, str] = field(default_factory=dict)
    rows: list["Row"] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # the titles of numbers that were left out

    @property
    def header(self) -> "Row":
        return Row(self, self.top, {})

    @property
    def name(self) -> str:
        """The file or the sheet, without the path to it."""
        _, is_sheet, title = self.sheet.source.rpartition(", sheet ")
        return f"sheet {title}" if is_sheet else PurePath(self.sheet.source).name

    def part(self, axis: str, name: object) -> str:
        """A "row" or a "column", as the person who sees the sheet would call it."""
        other = "row" if axis == "column" else "column"
        return f"{other if self.flipped else axis} {name}"

    def add_row(self, number: int, cells: dict[str, Cell], time: str = "") -> "Row":
        row = Row(self, number, {column: x for column, x in cells.items() if x != ""}, time)
        self.rows.append(row)
        return row

    def place(self, axis: str, name: object) -> str:
        """As in "row 3 of demand.csv"."""
        return f"{self.part(axis, name)} of {self.name}"


@dataclass(frozen=True, eq=False)
class Row:
    table: SheetTable
    number: int
    cells: dict[str, Cell]  # without the empty ones
    time: str = ""  # if the table has one beside the period's number
    origins: dict[str | None, tuple[int, str]] = field(default_factory=dict)  # in a long table

    def error(self, column: str | None, problem: object) -> InputError:
        table = self.table
        own = self.number, table.titles.get(column or "", column)
        number, title = self.origins.get(column, own)
        place = table.part("row", number)
        if title:
            place += f", {table.part('column', title)}"
        return InputError(f"{table.sheet.source}, {place}: {problem}")

    def cell(self, column: str) -> Cell:
        if column not in self.cells:
            raise self.error(column, "the cell must not be empty")
        return self.cells[column]

    def text(self, column: str) -> str:
        text = as_text(self.cell(column))
        return unquoted(text) if self.table.as_written else text
