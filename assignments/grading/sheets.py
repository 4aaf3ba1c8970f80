"""CSV files that both the grader and the lecturer write in.

Every row carries the version of the run that wrote it. Whatever differs from that version was
typed, even if the file lay open in a spreadsheet while a later run went by.
"""

import csv
import io
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from convhp import InputError
from convhp.io.cells.table import FORMULA
from convhp.io.text import read_text

from .records import Records

Cells = dict[str, str]
ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")  # as a spreadsheet saves a long id


@dataclass
class Line:
    """A row as we wrote it. `fields` says what typing in a column sets, and the most it may be."""

    cells: Cells
    keys: list[str]  # of the student's records
    assignment: str
    fields: dict[str, tuple[str, str, float | None]] = field(default_factory=dict)
    context: dict[str, dict[str, Any]] = field(default_factory=dict)  # by assignment: what was seen


def shown(value: object) -> str:
    """Text that a spreadsheet would run, as a student's might be, gets an apostrophe."""
    if isinstance(value, int | float):
        return f"{round(value, 2):g}"
    text = "" if value is None else str(value)[:30_000]
    return f"'{text}" if FORMULA.match(text) else text


def as_number(text: str) -> float | None:
    try:
        value = float(text.strip().lstrip("'").replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def csv_of(rows: Iterable[Iterable[str]], mark: bool = True) -> bytes:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    content = text.getvalue()
    return content.encode("utf-8-sig" if mark and not content.isascii() else "utf-8", "replace")


def read_rows(path: Path) -> tuple[list[str], list[Cells]]:
    """A column without a title, or with one that is taken, is named by its place."""
    text = re.sub(r"\Asep=.\r?\n", "", read_text(path, "cp1252"))
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        header, *rows = [*csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)] or [[]]
    except csv.Error as error:
        raise InputError(f"{path} is not a readable CSV file ({error})") from None
    titles: list[str] = []
    for k in range(max(map(len, [header, *rows]))):
        title = header[k].strip() if k < len(header) else ""
        titles.append(title if title and title not in titles else f"{title or 'column'} {k + 1}")
    filled = [
        dict(zip(titles, row + [""] * len(titles))) for row in rows if any(map(str.strip, row))
    ]
    return [
        x for k, x in enumerate(titles) if x in header[k : k + 1] or any(row[x] for row in filled)
    ], filled


def _alike(a: str, b: str, loosely: bool) -> bool:
    """Whether a spreadsheet could have turned one text into the other unasked."""
    if as_number(a) is not None and as_number(a) == as_number(b):
        return True
    if loosely and ROUNDED.fullmatch(a) and b.isdigit():
        return abs((as_number(a) or 0) - int(b)) <= 0.01 * int(b)
    if loosely:
        if a == "#NAME?":  # text that it took for a formula
            return True
        a, b = (re.sub(r"[^\x21-\x7e]|[?']", "", x) for x in (a, b))
    return a.split() == b.split()


class Sheet:
    def __init__(self, name: str, identity: tuple[str, ...], records: Records) -> None:
        self.name, self.identity, self.records = name, identity, records
        self.path = records.out / f"{name}.csv"
        self.added = records.columns.setdefault(name, [])

    def edits(self) -> list[tuple[Line, str, str, str]]:
        """Each typed cell: its row as we wrote it, its column, its text and its place."""
        if not self.path.is_file():
            return []
        (titles, rows), found, foreign, matched = read_rows(self.path), [], [], set()
        if missing := [x for x in (*self.identity, "version") if x not in titles]:
            raise InputError(f"{self.path} must keep its column {missing[0]}; nothing was changed")
        versions = {x: self._lines(x) for x in {row["version"] for row in rows}}
        ours = {title for lines in versions.values() for line in lines for title in line.cells}
        self.added[:] = [x for x in self.added if x in titles or x not in ours]
        self.added += [x for x in titles if x not in ours and x not in self.added and ours]
        for number, row in enumerate(rows, start=2):
            line = self._match(row, versions[row["version"]])
            if not line or id(line) in matched:
                foreign.append(row | {"version": ""})
                continue
            matched.add(id(line))
            for title in (x for x in titles if x != "version"):
                typeable = title in line.fields or title in self.added
                if not _alike(row[title], line.cells.get(title, ""), not typeable):
                    found.append(
                        (line, title, row[title], f"{self.path}, row {number}, column {title}")
                    )
        self.records.rows[self.name] = foreign
        return found

    def _lines(self, version: str) -> list[Line]:
        stored = self.records.read(f"versions/{int(as_number(version) or 0)}") or {}
        return [Line(**line) for line in stored.get(self.name, [])]

    def _match(self, row: Cells, lines: list[Line]) -> Line | None:
        for columns, loosely in (
            (self.identity, False),
            (self.identity, True),
            (("file", *self.identity[1:]), True),
            ((*self.identity, "name"), True),
        ):
            same = [
                x
                for x in lines
                if all(
                    c in row and c in x.cells and _alike(row[c], x.cells[c], loosely)
                    for c in columns
                )
            ]
            if len(same) == 1 and row[columns[0]]:
                return same[0]
        return None

    def content(self, columns: list[str], lines: list[Line]) -> bytes:
        titles = list(dict.fromkeys([*columns, *self.added, "version"]))
        rows = [*(line.cells for line in lines), *self.records.rows.get(self.name, [])]
        titles += [
            x for x in dict.fromkeys(t for row in rows for t in row if row[t]) if x not in titles
        ]
        return csv_of([titles, *([row.get(title, "") for title in titles] for row in rows)])
