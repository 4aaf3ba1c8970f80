"""Which columns of the demand are load, and at which bus."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..errors import suggest
from ..inputs.checks import Array
from .buses import Buses
from .findings import Findings, listed
from .numbers import NumberReader, is_missing, looks_numeric
from .schema import key
from .table import Row, Table, unquoted
from .totals import named_summaries, parts_of, sums_of_the_rest
from .units import POWER, bracketed, endings, is_load_unit, parse_unit
from .words import (
    CALENDAR,
    DURATION,
    GENERATION,
    LOAD,
    NO_LOAD,
    PLACE,
    VARIANT,
    is_slip,
    names_a_total,
    only_a_total,
    squeezed,
    words,
)

WHOLE = {"total", "system", "rt"}
OTHER_UNITS = re.compile(r"[°º%$€£]|^(deg ?)?[cfk]$|var|m/s|hz|kv$|^p\.?u|/", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    key: str
    title: str
    stem: str  # the title without its unit
    unit: str
    bus: str | None  # if a line or a participant names it
    values: Array = field(default_factory=lambda: np.zeros(0))
    doubted: bool = False


class LoadColumns:
    """`columns` ends as those that count. `confirm` says how to make them all count."""

    def __init__(
        self, table: Table, rows: list[Row], buses: Buses, numbers: NumberReader, confirm: str
    ) -> None:
        self.confirm = confirm
        self.table, self.rows, self.buses, self.numbers = table, rows, buses, numbers
        self.findings: Findings = numbers.findings
        self.literal = key(table.titles["period"]) == "period" and not table.flipped
        self.columns = [self._column(k, x) for k, x in table.titles.items() if k != "period"]
        if not table.as_written:
            self._judge_titles()
        for column in self.columns:
            table.units[column.key] = column.unit
            column.values = np.array([self._value(row, column) for row in rows])
        self._report_gaps()
        if len(self.columns) > 1 and not table.as_written:
            self._judge_sums()
            self._judge_counters()
        if buses.complete and not table.as_written:
            self._judge_the_unsupported()
        if not self.columns:
            self.findings.refuse(table.header.error(None, "no column holds a load"))

    def names(self) -> list[str]:
        """Each column's bus. Under the header `period`, a title that is no bus names a new one."""
        names = []
        for column in self.columns:
            unit = parse_unit(column.unit)
            as_is = (
                self.literal
                and not self.table.long
                and not (unit and (unit.dimension != POWER or unit.size != 1))
            )
            name = column.bus or (column.title if as_is else column.stem)
            if len(self.columns) == len(self.buses.names) == 1 and not (column.bus or as_is):
                (name,) = self.buses.names if self.table.long or not _rest(name) else [name]
            names.append(name)
        return names

    def _column(self, column: str, title: str) -> Column:
        shared, knows = self.table.units.get("load", ""), self.buses.knows
        if self.table.as_written:
            name = unquoted(title)
            own = Column(column, name, name, "", name, doubted=name != title)
            if not own.doubted and not knows(name) and invites_doubt(name):
                self._doubt(own, "its header suggests that it is not", "delete it")
            return own
        if title in self.buses.names:
            return Column(column, title, title, shared, title)
        stem, unit = bracketed(title)
        if unit and not parse_unit(unit) and knows(title):
            return Column(column, title, title, shared, title)
        if unit and knows(unit) and not _rest(stem):  # as in "Load (north)"
            stem, unit = unit, ""
        elif not unit and not knows(title):
            stem, unit = next(
                (
                    (s, u)
                    for s, u in endings(title)
                    if is_load_unit(u) or (s and not _rest(s) and len(u) > 1)
                ),
                (title, ""),
            )
        if not unit and is_load_unit(title) and not knows(title):
            unit = title
        bare = re.sub(rf"^({'|'.join(PLACE)}) ?", "", _rest(stem, LOAD | {"at"}))
        bus = next((name for name in (stem, _rest(stem), bare) if name and knows(name)), None)
        return Column(column, title, stem, unit or shared, None if title[0] == "#" else bus)

    def _leave_out(self, column: Column, why: str | None) -> None:
        table = self.table
        self.columns.remove(column)
        what = f"bus {column.title}" if table.long else table.part("column", column.title)
        message = f"{table.sheet.source}: {what} is not taken as load, since {why}"
        self.findings.leave_out(f"{what} of {table.name}", why and message)

    def _doubt(self, column: Column, why: str, way_out: str = "begin its header with #") -> None:
        column.doubted = True
        problem = f"this is taken as load, but {why}; if it is none, {way_out}"
        self.findings.doubt(self.table.header.error(column.key, problem))

    def _judge_titles(self) -> None:
        """Leave out what is plainly something else, unless it is all that there is."""
        reasons: dict[Column, str | None] = {}
        for column in self.columns:
            title, said = column.title, set(words(column.stem))
            cells = [row.cells[column.key] for row in self.rows[:50] if column.key in row.cells]
            cells = [cell for cell in cells if not is_missing(cell)]
            negative = any(str(cell).startswith("-") for cell in cells)
            foreign = column.unit and not is_load_unit(column.unit)
            if column.bus or (foreign and not _rest(column.stem) and "var" not in title.lower()):
                continue
            if title.startswith("#") and not title[1:2].isdigit():
                reasons[column] = None
            elif self.table.of_buses:
                continue
            elif said & DURATION:
                reasons[column] = "it is a duration; all periods have one length, period_minutes"
            elif cells and not any(map(looks_numeric, cells)):
                reasons[column] = "it holds text"
            elif foreign and (OTHER_UNITS.search(column.unit) or parse_unit(column.unit)):
                reasons[column] = f"{column.unit} is no unit of power"
            elif squeezed(column.stem) in CALENDAR:
                reasons[column] = "it is a calendar or an index"
            elif said & NO_LOAD or (said & GENERATION and not negative and not said & LOAD):
                where = "; a requirement belongs in reserves" * ("reserve" in squeezed(title))
                reasons[column] = f"its name says otherwise, and no bus has that name{where}"
            elif foreign:  # a bus such as "Frankfurt (Oder)"
                self._doubt(column, f"{column.unit!r} is not understood as a unit")
                column.stem, column.unit = title, ""
        for column, why in reasons.items():
            if len(reasons) < len(self.table.titles) - 1:
                self._leave_out(column, why)
            else:
                self._doubt(column, why or "its header begins with #")

    def _value(self, row: Row, column: Column) -> float:
        if column.key in row.cells and not is_missing(row.cells[column.key]):
            with self.findings.collecting():
                return self.numbers.amount(row, column.key, "demand")
            return 0.0
        return np.nan

    def _report_gaps(self) -> None:
        gaps = np.isnan([column.values for column in self.columns])
        for t in np.flatnonzero(gaps.all(axis=0)).tolist():
            problem = "a period must have a demand; write 0 for none"
            self.findings.refuse(self.rows[t].error(self.columns[0].key, problem))
        for column, own in zip(self.columns, gaps & ~gaps.all(axis=0)):
            if own.any():
                row, more = self.rows[int(own.argmax())], f" in {own.sum()} periods"
                what = f"no row for {column.title}" if self.table.long else "an empty cell"
                when = (
                    more if own.sum() > 1 else f" in period {row.text('period')}" * self.table.long
                )
                self.findings.doubt(row.error(column.key, f"{what} is read as 0 MW{when}"))
            column.values = np.nan_to_num(column.values)

    def _judge_sums(self) -> None:
        matrix = np.array([column.values for column in self.columns])
        named = np.array([names_a_total(column.stem) for column in self.columns])
        summary = named_summaries(matrix, named)
        is_sum = np.zeros(len(matrix), bool)
        is_sum[~summary] = sums_of_the_rest(matrix[~summary])
        # Loads of one shape, at 1, 2 and 3 parts, add up by chance. Loads of several do not.
        scaled = matrix[~summary][:50] / np.maximum(
            np.abs(matrix[~summary][:50]).max(initial=0), 1e-300
        )
        varied = len(np.unique(matrix, axis=1).T) > 2 and np.linalg.matrix_rank(scaled, 0.01) > 1
        for k, column in enumerate(list(self.columns)):
            placed = column.bus and (column.bus != "system" or self.buses.ends)
            if summary[k] or (is_sum[k] and (varied or self.buses.ends and not placed)):
                if placed:
                    self._doubt(column, "it sums up the other columns")
                else:
                    self._leave_out(column, "it sums up the other columns")
            elif is_sum[k] and not placed:
                self._doubt(column, "it is the sum of the other columns")
            elif only_a_total(column.stem) and not placed and (matrix[k] >= matrix).all():
                problem = "this seems to be a total, but is not the sum of the others; begin the"
                problem += f" header of what is no load with #, or if all are, {self.confirm}"
                self.findings.refuse(self.table.header.error(column.key, problem))
                column.doubted = True

    def _judge_counters(self) -> None:
        """Numbers that count the rows, or hold a year, whatever their title."""
        for column in [c for c in self.columns if not c.bus and not c.unit and not c.doubted]:
            values, steps = column.values, np.diff(column.values)
            counts = len(values) > 2 and values[0] in (0, 1) and set(steps) <= {1, -23}
            year = len(values) > 1 and not steps.any() and values[0] in range(1990, 2060)
            if (counts or year) and len(self.columns) > 1:
                why = "it counts the rows" if counts else "it looks like a year"
                if self.buses.ends or (counts and len(values) > 5):
                    self._leave_out(column, why)
                else:
                    self._doubt(column, why)

    def _judge_the_unsupported(self) -> None:
        """What is left has no sign against it. Is there one for it?"""
        table, buses = self.table, self.buses
        loose = [column for column in self.columns if not column.bus and not column.doubted]
        if buses.ends:
            for column in (column for column in self.columns if not column.bus):
                hint = suggest(column.stem, sorted(buses.names))
                problem = f"bus {column.stem!r} of the demand is on no line; {hint}"
                problem += f"{'' if hint[-1] == '?' else '.'} If it is no load, begin it with #."
                self.findings.refuse(table.header.error(column.key, problem))
            return
        if len(self.columns) < 2 or not loose:
            return
        if versions := self._versions():
            names = listed([repr(column.title) for column in versions])
            problem = f"{names} seem to be versions of one load, and would be added up; begin all"
            problem += f" but one with #, or if they are separate loads, {self.confirm}"
            self.findings.refuse(table.header.error(None, problem))
        elif table.of_buses:
            self._judge_zones(loose)
        elif load := self._the_only_load():
            for column in (column for column in loose if column is not load):
                self._leave_out(column, f"{load.title!r} is the load, and no bus has that name")
        else:
            names = listed([repr(column.title) for column in loose])
            self.findings.doubt(
                f"{table.sheet.source}: the columns are added up as load, although no line or unit"
                f" names {names} as a bus. Begin the header of what is no load with #, or to"
                f" confirm them all, {self.confirm}"
            )

    def _the_only_load(self) -> Column | None:
        """One column is called the load, and nothing suggests that the others are in MW at all."""
        called = [c for c in self.columns if c.bus or c.unit or LOAD.intersection(words(c.stem))]
        plain = len(called) == 1 and _rest(called[0].stem, LOAD | VARIANT | WHOLE) == ""
        return called[0] if plain and not self.literal and not self.table.long else None

    def _versions(self) -> list[Column]:
        """Columns whose titles differ only in words such as "forecast"."""
        groups = defaultdict(list)
        for column in self.columns:
            rest, said = (
                _rest(column.stem, LOAD | VARIANT | WHOLE),
                words(column.stem),
            )
            if not rest or {*LOAD, "forecast", "actual"}.intersection(said):
                groups[rest].append(column)
        return next(
            (
                group
                for group in groups.values()
                if len(group) > 1 and any(VARIANT.intersection(words(c.stem)) for c in group)
            ),
            [],
        )

    def _judge_zones(self, loose: list[Column]) -> None:
        """The header calls them buses, but a list of zones often has their sums in it too."""
        matrix = np.array([column.values for column in self.columns])
        names = [column.title for column in self.columns]
        for column in loose if len(names) <= 200 else ():
            slips = [x for x in {*names, *self.buses.names} if is_slip(column.title, x)]
            if parts := parts_of(matrix, self.columns.index(column)):
                why = f"it is about the sum of {listed([names[k] for k in parts], 4)}"
                self._doubt(column, why, "delete its rows")
            elif slips and (self.buses.names & {*slips} or not column.values.all()):
                self._doubt(column, f"it may be a slip for {min(slips)!r}", "delete its rows")


def invites_doubt(title: str) -> bool:
    """Whether a column with this title may well be no load, or not in MW."""
    other = squeezed(title) in CALENDAR or not NO_LOAD.isdisjoint(words(title))
    converted = parse_unit(bracketed(title)[1])
    return bool(other or converted or title.startswith("#") or names_a_total(title))


def _rest(title: str, known: frozenset[str] = LOAD) -> str:
    """A title without words such as "load"."""
    return " ".join(word for word in words(title) if word not in known)
