"""Which columns of the demand are load."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..errors import suggest
from ..inputs.checks import Array
from .buses import Buses
from .findings import listed
from .load_titles import Column, load_columns
from .numbers import NumberReader, is_missing, looks_numeric
from .table import Row, Table, as_text
from .time_titles import holds_a_calendar, names_a_calendar
from .totals import close, named_sums, parts_of, sum_of_the_rest
from .units import POWER, is_load_unit, parse_unit
from .words import (
    AMOUNT,
    AREA,
    LOAD,
    MEASUREMENT,
    NO_LOAD,
    STATISTIC,
    VARIANT,
    is_slip,
    names_a_total,
    only_a_total,
    squeezed,
    without,
    words,
)

WHOLE = {"total", "system", "rt"}
# The digits in which an unnamed column must agree with the sum of the others, to be left out.
LIKELY, CERTAIN = 3, 100


class LoadColumns:
    """`columns` ends as those that count. `chosen` has their titles, if the settings list them."""

    def __init__(
        self,
        table: Table,
        rows: list[Row],
        buses: Buses,
        numbers: NumberReader,
        chosen: Sequence[str],
    ) -> None:
        self.table = table
        self.rows = rows
        self.buses = buses
        self.numbers = numbers
        self.findings = numbers.findings
        self.columns = load_columns(table, buses)
        self.doubts: dict[Column, str] = {}  # of columns that count, and of those left out
        self.summed = False  # whether a total vouches for the columns
        if chosen:
            self._keep_only(chosen)
        self.the_load = self._the_only_load()
        self._judge_titles()
        for column in self.columns:
            table.units[column.key] = column.unit
            column.values = np.array([self._value(row, column) for row in rows])
        if len(self.columns) > 1 and self._open():
            self._judge_sums()
        if buses.complete and buses.ends:
            self._require_buses()
        elif buses.complete and len(self.columns) > 1 and self._open() and not table.as_written:
            self._judge_the_rest()
        self._report_gaps()
        self._report_doubts()

    def names(self) -> list[str]:
        """Each column's bus. In the documented form, a title that is no bus names a new one."""
        names = []
        alone = len(self.columns) == len(self.buses.names) == 1
        for column in self.columns:
            unit = parse_unit(column.unit)
            converted = unit and (unit.dimension != POWER or unit.size != 1)
            name = column.stem
            if column.bus:
                name = column.bus
            elif self.table.documented and not converted:
                name = column.title
            elif alone and (self.table.long or not without(name, LOAD | AMOUNT)):
                (name,) = self.buses.names
            names.append(name)
        return names

    def _keep_only(self, chosen: Sequence[str]) -> None:
        titles = {column.title: column for column in self.columns}
        alike = {squeezed(column.stem): column for column in self.columns}
        for title in chosen:
            if column := titles.get(title) or alike.get(squeezed(title)):
                column.confirmed = True
            else:
                problem = f"load_columns names {title!r}, which is not here"
                problem += f"; {suggest(title, titles)}"
                self.findings.refuse(self.table.header.error(None, problem))
        for column in self.columns[:]:
            if not column.confirmed:
                self.columns.remove(column)
                self.findings.leave_out(f"{self._named(column)} of {self.table.name}")

    def _open(self) -> list[Column]:
        """The columns for which nothing else in the case speaks."""
        # Units without a bus are at `system`, which says nothing about a column of that name.
        default = "system" if len(self.columns) > 1 and not self.buses.ends else None
        return [
            column
            for column in self.columns
            if not column.confirmed and column not in self.doubts and column.bus in (None, default)
        ]

    def _the_only_load(self) -> Column | None:
        """A column that is called just "load" or "system", beside which no zones are expected."""
        called = []
        for column in self.columns:
            bare = self.table.documented and is_load_unit(column.title)  # MW may be a zone
            said = set(words(column.stem))
            if not bare and said <= LOAD | AMOUNT | VARIANT | WHOLE and said - VARIANT - {"total"}:
                called.append(column)
        return called[0] if len(called) == 1 else None

    def _leave_out(self, column: Column, why: str, sure: bool = True) -> None:
        if self.table.as_written:
            self.doubts[column] = why
            return
        self.columns.remove(column)
        self.findings.leave_out(f"{self._named(column)} of {self.table.name} ({why})")
        if not sure or self.table.from_python:  # a program prints no summary
            self.doubts[column] = why

    def _unsure(self, column: Column, why: str) -> None:
        """The documented form is read as written. Any other is read as it seems to be meant."""
        beside_the_load = self.the_load in self.columns and self.the_load is not column
        if self.table.documented and not beside_the_load:
            self.doubts[column] = why
        else:
            self._leave_out(column, why, sure=False)

    def _judge_titles(self) -> None:
        for column in self._open():
            said = set(words(column.stem))
            cells = [row.cells[column.key] for row in self.rows if column.key in row.cells]
            texts = [as_text(cell) for cell in cells if not is_missing(cell)]
            if column.unclear:
                self.doubts[column] = f"{column.unclear!r} is read as part of its name"
            elif len(self.columns) == 1 or column is self.the_load:
                continue
            elif column.title.startswith("#") and not column.title[1:2].isdigit():
                self._leave_out(column, "it begins with #")
            elif self.table.of_buses:
                continue
            elif texts and not any(map(looks_numeric, texts)):
                self._leave_out(column, "it holds text", sure=False)
            elif column.unit and not is_load_unit(column.unit):
                self._leave_out(column, f"{column.unit} is no unit of power", sure=False)
            elif holds_a_calendar(column.stem, texts):
                self._leave_out(column, "it is a calendar or an index")
            elif said & MEASUREMENT:
                self._leave_out(column, "its name says that it is something else", sure=False)
            elif names_a_calendar(column.stem, texts):
                self._unsure(column, "it may be a calendar or an index")
            elif said & NO_LOAD and not said & LOAD and not any(x[0] == "-" for x in texts):
                self._unsure(column, "its name suggests something else")

    def _value(self, row: Row, column: Column) -> float:
        if column.key in row.cells and not is_missing(row.cells[column.key]):
            with self.findings.collecting():
                return self.numbers.amount(row, column.key, "demand")
            return 0.0
        return np.nan

    def _matrix(self) -> Array:
        return np.nan_to_num([column.values for column in self.columns])

    def _judge_sums(self) -> None:
        for column in self._open()[::-1]:
            if squeezed(column.stem) in STATISTIC:
                self._judge_a_statistic(column)
        in_question = self._open()
        named = [names_a_total(c.stem) or squeezed(c.stem) in AREA | WHOLE for c in self.columns]
        parts = named_sums(self._matrix(), np.array(named))
        for column, count in zip(self.columns[:], parts):
            if column not in in_question:
                continue
            if count > 1:
                self._leave_out(column, "it sums up other columns")
                self.summed = True
            elif count and column is not self.the_load:
                self._unsure(column, "it is called a total, and repeats another column")
        for column in self._open():
            if len(self.columns) > 2 and only_a_total(column.stem):
                self._judge_a_stale_total(column)
        k, digits = sum_of_the_rest(self._matrix())
        column = self.columns[k]
        why = "it is the sum of the other columns"
        if digits < 1 or column.confirmed or column in self.doubts:
            return
        if column not in self._open():
            self.doubts[column] = why
        elif digits >= CERTAIN or self.buses.ends:
            self._leave_out(column, why, sure=digits >= CERTAIN)
            self.summed = True
        elif digits >= LIKELY and not self.table.documented:
            self._leave_out(column, why, sure=False)
            self.summed = True
        else:
            self.doubts[column] = why

    def _judge_a_statistic(self, column: Column) -> None:
        """A mean or an extreme follows the columns that it is taken of."""
        before = self.columns[: self.columns.index(column)]
        zones = [
            other.values
            for other in before
            if not names_a_total(other.stem) and squeezed(other.stem) not in STATISTIC
        ]
        if len(zones) > 1 and np.ptp(zones, axis=0).any():
            statistics = (np.mean(zones, axis=0), np.max(zones, axis=0), np.min(zones, axis=0))
            if any(close(column.values, values) for values in statistics):
                self._leave_out(column, "it is a statistic of the columns before it", sure=False)

    def _judge_a_stale_total(self, column: Column) -> None:
        others = np.delete(self._matrix(), self.columns.index(column), axis=0)
        if (column.values >= 0.8 * others.sum(axis=0)).all():
            if "total" in squeezed(column.stem) and not self.table.as_written:
                self._ask(f"{column.title!r} seems to be a total, but is not the others' sum")
            else:
                self.doubts[column] = "it seems to be a total that does not add up"

    def _require_buses(self) -> None:
        for column in self.columns:
            if not column.bus and not self.table.as_written:
                hint = suggest(column.stem, sorted(self.buses.names))
                problem = f"bus {column.stem!r} of the demand is on no line; {hint}"
                problem += f"{'' if hint[-1] == '?' else '.'} If it is no load, begin it with #."
                self.findings.refuse(self.table.header.error(column.key, problem))

    def _judge_the_rest(self) -> None:
        """Without lines, columns are added up. Look for a sign that they should not be."""
        documented = self.table.documented
        loose = [column for column in self._open() if not column.bus]
        called = [column for column in self.columns if LOAD.intersection(words(column.stem))]
        uncalled = [column for column in loose if column not in called]
        if versions := self._versions():
            why = f"{_titles(versions)} seem to be versions of one load"
            if documented and not any(re.search("(?i)forecast|actual", c.stem) for c in versions):
                self.doubts[versions[-1]] = why
            else:
                self._ask(f"{why}, and would be added up")
        elif self.summed:
            return
        elif self.the_load in self.columns and not self.table.of_buses:
            for column in (column for column in loose if column is not self.the_load):
                why = f"{self.the_load.title!r} seems to be the whole load"
                if documented or self.table.long or column.unit or column in called:
                    self.doubts[column] = why
                else:
                    self._leave_out(column, why, sure=False)
        elif called and uncalled and not self.table.of_buses:
            why = f"the titles call {_titles(called)} a load, but not {_titles(uncalled)}"
            if documented or len(uncalled) == 1:
                self.doubts[uncalled[0]] = why
            else:
                self._ask(why)
        elif not documented and len(self.columns) <= 200:
            self._judge_zones(loose)

    def _versions(self) -> list[Column]:
        """Columns whose titles differ only in words such as "forecast"."""
        groups = defaultdict(list)
        for column in self.columns:
            rest = without(column.stem, LOAD | AMOUNT | VARIANT | WHOLE)
            if not rest or {*LOAD, "forecast", "actual"}.intersection(words(column.stem)):
                groups[rest].append(column)
        for group in groups.values():
            varied = any(VARIANT.intersection(words(column.stem)) for column in group)
            if len(group) > 1 and varied and any(column in self._open() for column in group):
                return group
        return []

    def _judge_zones(self, loose: list[Column]) -> None:
        """A download of zones often has their sums in it too."""
        matrix = self._matrix()
        names = [column.title for column in self.columns]
        for column in loose:
            k = self.columns.index(column)
            slips = [x for x in {*names, *self.buses.names} if is_slip(column.title, x)]
            near = np.abs(matrix[:k] - matrix[k]) < 0.1 * matrix[k]
            twins = np.flatnonzero(near.all(axis=1) & (matrix[:k] != matrix[k]).any(axis=1))
            if parts := parts_of(matrix, k):
                self.doubts[column] = f"it is about the sum of {listed([names[j] for j in parts])}"
            elif slips and (self.buses.names.intersection(slips) or not matrix[k].all()):
                self.doubts[column] = f"it may be a slip for {min(slips)!r}"
            elif len(twins) and len(self.rows) > 2 and len(names) < 4 and not self.table.of_buses:
                self.doubts[column] = f"it may be another version of {names[twins[0]]!r}"

    def _report_gaps(self) -> None:
        if not self.columns:
            self.findings.refuse(self.table.header.error(None, "no column holds a load"))
            return
        gaps = np.isnan([column.values for column in self.columns])
        for t in np.flatnonzero(gaps.all(axis=0)).tolist():
            problem = "a period must have a demand; write 0 for none"
            self.findings.refuse(self.rows[t].error(self.columns[0].key, problem))
        for column, own in zip(self.columns, gaps & ~gaps.all(axis=0)):
            if own.any():
                row = self.rows[int(own.argmax())]
                what = f"no row for {column.title}" if self.table.long else "an empty cell"
                when = f"{own.sum()} periods" if own.sum() > 1 else f"period {row.text('period')}"
                problem = f"{what} is read as 0 MW in {when}; write 0 to confirm that"
                self.findings.doubt(row.error(column.key, problem))
            column.values = np.nan_to_num(column.values)

    def _named(self, column: Column) -> str:
        return f"bus {column.title}" if self.table.long else self.table.part("column", column.title)

    def _ask(self, why: str) -> None:
        if self.table.from_python:
            remedy = "Give the loads alone, as a dict of lists"
        else:
            remedy = "Name them in the setting load_columns, with + between them"
        problem = f"{why}. Which of {_titles(self.columns)} are the load? {remedy}"
        self.findings.refuse(self.table.header.error(None, problem))

    def _report_doubts(self) -> None:
        """Each remedy changes the one column that it is about, and no other."""
        for column, why in self.doubts.items():
            counts = column in self.columns
            loads = [other.title for other in self.columns] + ([] if counts else [column.title])
            if self.table.from_python:
                drop = "drop it"
                keep = "give the demand as a dict of lists"
            else:
                drop = "delete it" if self.table.as_written else "begin its name with #"
                named = " + ".join(loads) if len(loads) <= 12 else "all loads, with + between them"
                keep = f"set load_columns in the settings to {named}"
            if column.unclear:
                remedy = f"If it is a unit, write it as in 'north (kW)'; if not, {keep}"
                if self.table.as_written:
                    remedy = f"as_written converts no unit. If the numbers are MW, {keep}"
            else:
                remedy = f"If it is no load, {drop}; if it is one, {keep}"
            verdict = "is taken as load, but" if counts else "is not taken as load, since"
            source = self.table.sheet.source
            self.findings.doubt(f"{source}: {self._named(column)} {verdict} {why}. {remedy}")


def _titles(columns: list[Column]) -> str:
    return listed([repr(column.title) for column in columns], 12)
