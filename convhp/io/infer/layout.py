"""Find a sheet's header, and which way its table runs."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...errors import InputError
from ..cells.findings import Findings
from ..cells.schema import COLUMNS, TEXT_COLUMNS
from ..cells.table import Cell, Grid, Row, Sheet, SheetTable, as_text
from .headers import recognise
from .numbers import is_missing, looks_numeric
from .time.timestamps import parse_timestamp
from .time.titles import role_of
from .units import bracketed, parse_unit
from .words import AREA, PLACE, squeezed

OTHER_UNIT = re.compile(r"\b[kGT]Wh?\b|\bp\.u\b|\b[Tt]housands\b|\bk(EUR|USD)\b|k[$€£]")
TIMED = ("demand", "profiles", "reserves", "orders", "cost_curves")


@dataclass
class Layout:
    """A header, and rows of the same length. `table` is still empty."""

    table: SheetTable
    titles: list[str]
    body: Grid

    def column(self, k: int) -> list[Cell]:
        return [row[k] for _, row in self.body]

    def texts(self, k: int) -> list[str]:
        return [as_text(row[k]) for _, row in self.body]

    def numeric(self, k: int) -> bool:
        filled = [cell for cell in self.column(k) if cell != "" and not is_missing(cell)]
        return 2 * sum(map(looks_numeric, filled[:50])) >= len(filled[:50])

    def only(self, columns: list[int]) -> "Layout":
        body = [(number, [row[k] for k in columns]) for number, row in self.body]
        return Layout(self.table, [self.titles[k] for k in columns], body)

    def with_periods_down(self, unit: str) -> "Layout":
        """For a header of periods, whose first cell may give the `unit` of all the numbers."""
        layout = self.flipped()
        layout.titles[0] = "period"
        layout.table.unit = unit
        return layout

    def flipped(self) -> "Layout":
        old = self.table
        table = SheetTable(old.sheet, 1, not old.flipped, old.as_written, remarks=old.remarks)
        body = [(k + 1, [title, *self.column(k)]) for k, title in enumerate(self.titles)]
        titles = [as_text(cell) for cell in body[0][1]]
        return Layout(table, titles, [row for row in body[1:] if any(c != "" for c in row[1])])


def known_fields(kind: str, cells: Iterable[Cell]) -> set[str]:
    found = set[str]()
    for cell in itertools.islice((c for c in cells if isinstance(c, str) and c), 60):
        if header := recognise(kind, cell):
            found.update(header.fields)
        elif kind in TIMED and role_of(cell, first=True):
            found.add("period")
        elif kind == "demand" and squeezed(cell) in PLACE | AREA:
            found.add("bus")
    return found


def header_score(kind: str, row: list[Cell]) -> tuple[int, bool]:
    """How much a row looks like the header. No row beats one with all the required columns."""
    found = known_fields(kind, row)
    required = COLUMNS[kind][0]
    several = any(cell != "" for cell in row[1:])  # a title stands alone in the first cell
    if several and required and found >= set(required):
        return 100, True
    return len(found) * (several or kind == "settings"), several


def find_layout(sheet: Sheet, findings: Findings, as_written: bool) -> Layout:
    grid = [(n, [c.strip() if isinstance(c, str) else c for c in row]) for n, row in sheet.grid]
    if not (grid := [(n, row) for n, row in grid if any(cell != "" for cell in row)]):
        raise InputError(f"{sheet.source} is empty; it needs at least a header row")
    scores = [header_score(sheet.kind, row) for _, row in grid[:50]]
    top = scores.index(max(scores))
    down = not as_written and _runs_down(sheet.kind, grid, top)
    if down or (sheet.kind in ("demand", "profiles") and scores[top][0] < 100):
        rows = (k for k, (_, several) in enumerate(scores) if several)
        top = next((k for k in rows if not _is_title(grid[k][1], grid[-1][1])), top)
    _pass_over_titles(sheet, grid[:top])
    for last_row, name in sheet.merged:
        if last_row > grid[top][0]:
            raise InputError(f"{sheet.source}, cells {name}: cells of data must not be merged")
    remarks = " ".join(as_text(cell) for _, row in grid[:top] for cell in row)
    table = SheetTable(sheet, grid[top][0], as_written=as_written, remarks=remarks)
    layout = _squared(table, [as_text(cell) for cell in grid[top][1]], grid[top + 1 :], findings)
    if down:
        layout = _settings_by_row(layout) if sheet.kind == "settings" else layout.flipped()
    if not as_written:
        _take_row_of_units(layout)
        _drop_remarks(layout, findings)
    return layout


def _is_title(row: list[Cell], last: list[Cell]) -> bool:
    """One cell above a table of three columns or more."""
    return sum(cell != "" for cell in row) == 1 and sum(cell != "" for cell in last) > 2


def _runs_down(kind: str, grid: Grid, top: int) -> bool:
    """Whether the names of the columns stand below one another."""
    down = known_fields(kind, (row[0] for _, row in grid))
    across = known_fields(kind, grid[top][1])
    if kind == "settings":
        row = grid[top][1]
        if len(row) > 1 and squeezed(as_text(row[1])) == "value":
            return True
        beside = len(row) > 1 and row[1] != "" and not known_fields(kind, row[1:2])
        alone = top == len(grid) - 1 or looks_numeric(row[-1]) or looks_numeric(row[1 % len(row)])
        return len(down) > 1 or (bool(down) and beside and (alone or top > 0))
    return kind not in ("demand", "profiles") and len(down) > len(across) and len(across) < 2


def _settings_by_row(layout: Layout) -> Layout:
    rows = [(layout.table.top, list[Cell](layout.titles)), *layout.body]
    if not recognise("settings", layout.titles[0]) and not looks_numeric(layout.titles[1]):
        rows = rows[1:]  # such as "setting, value"
    titles = []
    values = []
    for _, (name, value, *rest) in rows:
        unit = next((c for c in rest if isinstance(c, str) and parse_unit(c)), "")
        titles.append(f"{as_text(name)} ({unit})" if unit else as_text(name))
        values.append(value)
    return Layout(SheetTable(layout.table.sheet, 1, flipped=True), titles, [(2, values)])


def _pass_over_titles(sheet: Sheet, above: Grid) -> None:
    for number, row in above:
        if sum(map(looks_numeric, row)) > 1:
            raise InputError(f"{sheet.source}, row {number}: data must come below the header")
        _refuse_a_unit_in(row, sheet, number)


def _refuse_a_unit_in(remark: list[Cell], sheet: Sheet, number: int) -> None:
    if unit := OTHER_UNIT.search(" ".join(map(as_text, remark))):
        raise InputError(
            f"{sheet.source}, row {number}: this text mentions {unit[0]}, but a unit counts only"
            " in a column's header, as in 'p_max (kW)'; move it there, or delete the text"
        )


def _squared(table: SheetTable, titles: list[str], body: Grid, findings: Findings) -> Layout:
    """Make all rows as long as the header."""
    source = table.sheet.source
    last = max((k for k, x in enumerate(titles) if x), default=0)
    for number, row in body if table.sheet.delimiter else ():
        if len(row) <= last and not _is_remark(row, number == body[-1][0]):
            findings.doubt(f"{source}, row {number} ends early; its missing cells count as empty")
    numbered = all(
        len(row) == len(titles) + 1 and row[0] == str(j) and row[-1] != ""
        for j, (_, row) in enumerate(body, 1)
    )
    if numbered and len(body) > 1:  # as R's write.table leaves them
        findings.doubt(f"{source}: the header is one short, so the first column numbers the rows")
        titles = ["", *titles]
    titles = ["" if re.fullmatch(r"Unnamed: \d+|\.\.\.\d+", x) else x for x in titles]
    width = len(titles)
    for number, row in body:
        for k, cell in enumerate(row):
            if cell != "" and (k >= width or (k and not titles[k] and any(titles[:k]))):
                advice = (
                    "if a name or a number holds the separator, put it in quotes"
                    if table.sheet.delimiter
                    else "a sheet must hold one table, with one row of headers"
                )
                problem = f"the value {as_text(cell)!r} has no header; {advice}"
                raise Row(table, number, {}).error(str(k + 1), problem)
    padded = Layout(table, titles, [(n, row + [""] * (width - len(row))) for n, row in body])
    return padded.only([k for k, title in enumerate(titles) if title or any(padded.texts(k))])


def _take_row_of_units(layout: Layout) -> None:
    kind = layout.table.sheet.kind
    if not layout.body or (kind == "settings" and len(layout.body) == 1):
        return
    cells = ["" if is_missing(c) else as_text(c).strip("()[]") for c in layout.body[0][1]]
    units = [parse_unit(cell) for cell in cells]
    unknown = [cell for cell, unit in zip(cells[1:], units[1:]) if cell and not unit]
    # A period may be called "day", and a bus W.
    measured = [
        k for k, x in enumerate(layout.titles) if known_fields(kind, [x]).isdisjoint(TEXT_COLUMNS)
    ]
    stated = any(units[k] for k in measured if k)
    if stated and not any(map(looks_numeric, unknown)) and not parse_timestamp(cells[0]):
        for k, cell in enumerate(cells):
            if cell and (k or units[k]) and not bracketed(layout.titles[k])[1]:
                layout.titles[k] += f" ({cell})"
        del layout.body[0]


def _is_remark(row: list[Cell], at_the_end: bool) -> bool:
    first = as_text(row[0])
    if first.startswith("#") and not any(map(looks_numeric, row[1:])):
        return True
    if sum(map(looks_numeric, row)) > 1:
        return False
    if at_the_end and re.match(r"(sources?|notes?|data|quelle|fuente|fonte) ?:", first.lower()):
        return True
    alone = all(cell == "" for cell in row[1:])
    return alone and at_the_end and bool(re.match(r"\*|\D+:|([^\d ]+ ){2}", first))


def _drop_remarks(layout: Layout, findings: Findings) -> None:
    """Comments, notes below the table, and the header again where two files were joined."""
    if len(layout.titles) < 2:
        return
    table = layout.table
    kept: Grid = []
    for number, row in reversed(layout.body):
        if row != layout.titles:
            if not _is_remark(row, not kept):
                kept.append((number, row))
                continue
            _refuse_a_unit_in(row, table.sheet, number)
            table.remarks += f" {as_text(row[0])}"
        findings.leave_out(f"{table.place('row', number)} (a remark)")
    layout.body = kept[::-1]
