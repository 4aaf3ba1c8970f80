"""A table as a person keeps it, in a CSV file or a sheet, with the place of every cell."""

import csv
import io
import itertools
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, InputWarning, suggest
from ..inputs.components import PROFILE_FIELDS, RAMP_FIELDS
from .text import read_text

Cell = str | float  # a float only where a workbook stores a number
Grid = list[tuple[int, list[Cell]]]  # rows with their numbers

# For each table: its required columns, then its optional ones.
COLUMNS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "generators": (
        ("name", "p_max"),
        (
            "bus", "p_min", *PROFILE_FIELDS[2:], *RAMP_FIELDS, "min_up", "min_down", "must_run",
            "initial_periods", "initial_output", "offers_reserve", "quadratic_cost", "fast_start",
            "shutdown_ceiling",
        ),
    ),
    "demand": (("period",), ()),  # and one column for each bus
    "lines": (
        ("name", "from_bus", "to_bus", "reactance"),
        ("limit", "flow_min", "flow_max", "flow_offset"),
    ),
    "profiles": (("generator", "period"), (*PROFILE_FIELDS, "status")),
    "cost_curves": (("generator", "output", "cost"), ("period",)),
    "startup_costs": (("generator", "periods_off", "cost"), ()),
    "reserves": (("period", "requirement"), ()),
    "storage": (
        ("name", "charge_max", "discharge_max", "energy_max"),
        (
            "bus", "charge_min", "discharge_min", "charge_efficiency", "discharge_efficiency",
            "energy_min", "initial_energy", "final_energy", "discharge_cost",
        ),
    ),
    "orders": (("name", "side", "period", "quantity", "price"), ("bus", "min_acceptance")),
    "settings": (
        (),
        (
            "period_minutes", "reference_bus", "literal_ramp_down", "shortage_price",
            "reserve_shortage_price",
        ),
    ),
}  # fmt: skip
ADVICE = {
    (
        "generators",
        "status",
    ): "a status belongs to a period, so did you mean to put it in profiles?",
    ("storage", "efficiency"): "did you mean charge_efficiency, or discharge_efficiency?",
    ("storage", "round_trip_efficiency"): "did you mean to split it into charge_efficiency and"
    " discharge_efficiency, whose product it is?",
}
MEMBERS = ("generators", "storage", "orders")  # the tables of those who take part
FORMULA = re.compile(r"'*[=+\-@]")  # text that a spreadsheet would run


def key(text: Cell) -> str:
    """A header or a file name, whatever its letter case and spacing."""
    return re.sub(r"[\s_-]+", "_", str(text).strip().lower())


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


@dataclass(frozen=True)
class Row:
    table: "Table"
    number: int
    cells: dict[str, Cell]  # without the empty ones

    def error(self, column: str | None, problem: object) -> InputError:
        place = f"{self.table.source}, row {self.number}"
        return InputError(
            f"{place}, column {column}: {problem}" if column else f"{place}: {problem}"
        )

    def cell(self, column: str) -> Cell:
        if column not in self.cells:
            raise self.error(column, "the cell must not be empty")
        return self.cells[column]

    def text(self, column: str) -> str:
        return as_text(self.cell(column))


class Table:
    """The rows below a header. A title above the header and empty rows are passed over."""

    def __init__(self, kind: str, source: str, grid: Grid, delimiter: str = "") -> None:
        self.kind, self.source, self.delimiter = kind, source, delimiter
        grid = [(n, [c.strip() if isinstance(c, str) else c for c in row]) for n, row in grid]
        grid = [(n, row) for n, row in grid if any(cell != "" for cell in row)]
        if not grid:
            raise InputError(f"{source} is empty; it needs at least a header row")
        top = max(range(min(len(grid), 50)), key=lambda k: _header_score(kind, grid[k][1]))
        for number, row in grid[:top]:
            if sum(map(_looks_numeric, row)) > 1:
                raise InputError(f"{source}, row {number}: data must come below the header")
        self.header = Row(self, grid[top][0], {})
        body = grid[top + 1 :]
        names = self._name_columns(grid[top][1], body)
        self.columns = [name for name in names if name]
        self.rows = [
            Row(self, number, {name: c for name, c in zip(names, row) if name and c != ""})
            for number, row in body
        ]
        last = max((k for k, name in enumerate(names) if name), default=0)
        for number, row in body if delimiter else ():
            if len(row) <= last:
                message = f"{source}, row {number} ends early; its missing cells count as empty"
                warnings.warn(message, InputWarning, stacklevel=2)

    def _name_columns(self, header: list[Cell], body: Grid) -> list[str]:
        """Return each column's name, or "" for one that is left out."""
        required, optional = COLUMNS[self.kind]
        names: list[str] = []
        seen: set[str] = set()
        for k in range(max([len(header), *(len(row) for _, row in body)])):
            title = as_text(header[k]) if k < len(header) else ""
            name = key(title)
            if name not in required + optional:
                filled = [(n, row[k]) for n, row in body if k < len(row) and row[k] != ""]
                name = self._other_column(title, k, filled)
            if name and name in seen:
                raise self.header.error(title, "a column must not appear twice")
            names.append(name)
            seen.add(name)
        for name in required:
            if name not in seen:
                found = ", ".join(as_text(cell) for cell in header[:12])
                hint = suggest(name, seen - set(required))
                misspelt = f" (is {hint[13:-1]} meant to be it?)" if hint.endswith("?") else ""
                raise self.header.error(
                    None, f"the column {name!r} is required{misspelt}; the header has {found}"
                )
        return names

    def _other_column(self, title: str, k: int, filled: list[tuple[int, Cell]]) -> str:
        if not title:
            counts_rows = k == 0 and all(as_text(c) == str(j) for j, (_, c) in enumerate(filled))
            if filled and not counts_rows:  # pandas writes such a counter by default
                raise Row(self, filled[0][0], {}).error(
                    str(k + 1),
                    f"the value {as_text(filled[0][1])!r} has no header;"
                    " if a name or a number holds the separator, put it in quotes",
                )
            return ""
        if self.kind == "demand":
            return title
        hint = suggest(key(title), itertools.chain(*COLUMNS[self.kind]))
        if title.startswith("#"):
            return ""
        if (self.kind, key(title)) in ADVICE:
            hint = ADVICE[self.kind, key(title)]
        if hint.endswith("?") or any(_looks_numeric(cell) for _, cell in filled):
            keep = "To keep a column of your own, begin its header with #."
            raise self.header.error(
                title,
                f"no such column; {hint.rstrip('.')}{'' if hint.endswith('?') else '.'} {keep}",
            )
        warnings.warn(f"{self.source}: the column {title!r} is not used; {hint}", InputWarning, 2)
        return ""


def _looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(re.fullmatch(r"[-+]?[0-9][0-9.,]*", cell))


def _header_score(kind: str, row: Iterable[Cell]) -> tuple[int, bool]:
    cells = [key(cell) for cell in row if cell != ""]
    return len(set(cells) & set(itertools.chain(*COLUMNS[kind]))), len(cells) > 1


def read_csv(kind: str, path: Path, encoding: str | None = None) -> Table:
    """Read a table, with the separator under which its header is best recognised."""
    text = read_text(path, encoding)

    def rows(delimiter: str, strict: bool) -> Iterator[tuple[int, list[Cell]]]:
        lines = io.StringIO(text, newline="")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        try:
            yield from ((reader.line_num, list[Cell](row)) for row in reader)
        except csv.Error as error:
            raise InputError(f"{path}, row {reader.line_num}: broken CSV ({error})") from None

    def score(delimiter: str) -> tuple[int, bool]:
        top = itertools.islice(rows(delimiter, False), 50)
        return max((_header_score(kind, row) for _, row in top), default=(0, False))

    delimiter = max(",;\t|", key=score)
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text)  # spaces after a quote
    return Table(kind, str(path), list(rows(delimiter, True)), delimiter)
