"""Which columns of the demand are load."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import suggest
from ...inputs.checks import Array
from ..cells.findings import short_list
from ..cells.table import Row, SheetTable, as_text, unquoted
from .buses import Buses
from .load_titles import known_bus, split_unit
from .numbers import NumberReader, is_missing, looks_numeric
from .time.titles import is_calendar
from .totals import is_partial_sum, named_sums, sum_of_the_rest
from .units import is_load_unit
from .words import (
    AMOUNT,
    AREA,
    DURATION,
    LOAD,
    MEASUREMENT,
    NO_LOAD,
    VARIANT,
    ends_as_a_total,
    names_a_total,
    squeezed,
    without,
    words,
)

WHOLE = LOAD | AMOUNT | {"total", "system", "rt"}  # words for all of the load
# The digits in which an unnamed column must agree with the sum of the others, to be left out.
LIKELY, CERTAIN = 3, 100


@dataclass(eq=False)
class Column:
    key: str
    title: str
    stem: str  # the title without its unit
    unit: str
    bus: str | None  # if a line or a participant names it
    values: Array = field(default_factory=lambda: np.zeros(0))


class LoadColumns:
    """`columns` ends as those that count. `chosen` has their titles, if the settings list them."""

    def __init__(
        self,
        table: SheetTable,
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
        titles = {key: title for key, title in table.titles.items() if key != "period"}
        neighbours = [title for title in titles.values() if not title.startswith("#")][:500]
        self.columns = [self._column(key, title, neighbours) for key, title in titles.items()]
        self.doubts: dict[Column, str] = {}  # of columns that count, and of those left out
        self.the_load = self._the_only_load()
        judging = not chosen and not table.as_written and len(self.columns) > 1
        if chosen:
            self._keep_only(chosen)
        for column in self._open() if judging else ():
            self._judge_title(column)
        for column in self.columns:
            table.units[column.key] = column.unit
            column.values = np.array([self._value(row, column) for row in rows])
        if table.as_written and not chosen:
            self._name_what_is_not_judged()
        confirmed = judging and len(self.columns) > 1 and self._judge_sums()
        if buses.complete and buses.ends:
            self._require_buses()
        elif buses.complete and judging and len(self.columns) > 1 and not confirmed:
            self._judge_the_rest()
        self._report_gaps()
        self._report_doubts()

    def names(self) -> list[str]:
        """Each column's bus. In the documented form, a title that is no bus names a new one."""
        names = []
        alone = len(self.columns) == len(self.buses.names) == 1
        for column in self.columns:
            if column.bus:
                names.append(column.bus)
            elif self.table.documented and column.unit.lower() in ("", "mw"):
                names.append(column.title)
            elif alone and (self.table.long or not without(column.stem, LOAD | AMOUNT)):
                names.extend(self.buses.names)
            else:
                names.append(column.stem)
        return names

    def _column(self, key: str, title: str, titles: list[str]) -> Column:
        if self.table.as_written:
            return Column(key, title, title, "", unquoted(title))
        stem = title
        unit = ""
        if not known_bus(title, titles, self.buses):
            stem, unit = split_unit(title, titles)
        unit = unit or self.table.unit
        return Column(key, title, stem, unit, known_bus(stem, titles, self.buses))

    def _keep_only(self, chosen: Sequence[str]) -> None:
        by_name = {column.stem: column for column in self.columns}
        by_name |= {column.title: column for column in self.columns}
        for title in (title for title in chosen if title not in by_name):
            problem = f"load_columns names {title!r}, which is not here; {suggest(title, by_name)}"
            self.findings.refuse(self.table.header.error(None, problem))
        for column in [c for c in self.columns if c not in map(by_name.get, chosen)]:
            self._leave_out(column, "load_columns does not name it", sure=True)

    def _open(self) -> list[Column]:
        """The columns for which nothing speaks. `system` is only the bus of those who name none."""
        default = None if self.buses.ends else "system"
        return [c for c in self.columns if c.bus in (None, default) and c not in self.doubts]

    def _the_only_load(self) -> Column | None:
        """A column that is called just "load" or "system", beside which no zones are expected."""
        called = [column for column in self.columns if not without(column.stem, WHOLE | VARIANT)]
        called = [column for column in called if without(column.stem, VARIANT | {"total"})]
        codes = all(column.title.isupper() and len(column.title) < 4 for column in self.columns)
        if len(called) != 1 or (called[0].title == "MW" and (codes or self.table.documented)):
            return None
        return called[0]

    def _leave_out(self, column: Column, why: str, sure: bool = False) -> None:
        self.columns.remove(column)
        self.findings.leave_out(f"{self._named(column)} of {self.table.name} ({why})")
        if not sure or (self.table.from_python and column.values.any()):  # it prints no summary
            self.doubts[column] = why

    def _unsure(self, column: Column, why: str) -> None:
        """The documented form is read as written. Any other is read as it seems to be meant."""
        if self.table.documented and self.the_load in (None, column):
            self.doubts[column] = why
        else:
            self._leave_out(column, why)

    def _judge_title(self, column: Column) -> None:
        said = set(words(column.stem))
        cells = (row.cells.get(column.key, "-") for row in self.rows)
        texts = [as_text(cell) for cell in cells if not is_missing(cell)]
        if re.match(r"#(?!\d)", column.title):
            self._leave_out(column, "it begins with #", sure=True)
        elif self.table.of_buses or column is self.the_load:
            return
        elif texts and not any(map(looks_numeric, texts)):
            self._leave_out(column, "it holds text")
        elif column.unit and not is_load_unit(column.unit) and not column.unit[-1].isdigit():
            self._leave_out(column, f"{column.unit} is no unit of power")
        elif is_calendar(column.stem, texts):
            self._leave_out(column, "it is a calendar or an index", sure=True)
        elif said & DURATION:
            self._leave_out(column, "it is a duration; all periods last period_minutes")
        elif said & MEASUREMENT:
            self._leave_out(column, "its name says that it is something else")
        elif said & NO_LOAD and not said & LOAD and not any(text[0] == "-" for text in texts):
            self._unsure(column, "its name suggests something else")

    def _value(self, row: Row, column: Column) -> float:
        if column.key in row.cells and not is_missing(row.cells[column.key]):
            with self.findings.collecting():
                return self.numbers.amount(row, column.key, "demand")
            return np.inf  # which is refused, and is no gap
        return np.nan

    def _matrix(self) -> Array:
        """The periods in which every column has a number, or else all, with 0 for a gap."""
        matrix = np.array([column.values for column in self.columns])
        complete = np.isfinite(matrix).all(axis=0)
        return matrix[:, complete] if complete.any() else np.nan_to_num(matrix, posinf=0)

    def _name_what_is_not_judged(self) -> None:
        """Under as_written, quotes or a bus of that name confirm a title."""
        k, digits = sum_of_the_rest(self._matrix())
        for column in self.columns:
            if column.title != column.bus or column.title in self.buses.names:
                continue
            if unit := split_unit(column.title, [column.title])[1]:
                self.doubts[column] = f"as_written reads it in MW, whatever {unit!r} says"
            elif (column is self.columns[k] and digits >= 1) or names_a_total(column.title):
                self.doubts[column] = "it may be the sum of the other columns"

    def _judge_sums(self) -> bool:
        """Return whether a total vouches for the columns that are left."""
        before = self.columns[:]
        in_question = self._open()
        called = [ends_as_a_total(c.stem) or squeezed(c.stem) in AREA | {"system"} for c in before]
        named = [sure or names_a_total(column.stem) for column, sure in zip(before, called)]
        parts = named_sums(self._matrix(), np.array(named))
        for column, count, sure in zip(before, parts, called):
            if column not in in_question:
                continue
            if count > 1 and sure:
                self._leave_out(column, "it sums up other columns", sure=True)
            elif count > 1 or (count and sure and column is not self.the_load):
                self._unsure(column, "it may be a total of the columns beside it")
        k, digits = sum_of_the_rest(self._matrix())
        column = self.columns[k]
        why = "it is the sum of the other columns"
        likely = self.buses.ends or (digits >= LIKELY and not self.table.documented)
        if digits >= 1 and column in self._open() and (likely or digits >= CERTAIN):
            self._leave_out(column, why, sure=digits >= CERTAIN)
        elif digits >= 1 and self._open():
            self.doubts.setdefault(column, why)
        return len(self.columns) < len(before)

    def _require_buses(self) -> None:
        for column in (column for column in self.columns if not column.bus):
            hint = suggest(column.stem, sorted(self.buses.names))
            problem = f"bus {column.stem!r} of the demand is on no line; {hint}"
            problem += f"{'' if hint[-1] == '?' else '.'} If it is no load, begin it with #."
            self.findings.refuse(self.table.header.error(column.key, problem))

    def _judge_the_rest(self) -> None:
        """Without lines, the columns are added up. Look for a sign that they should not be."""
        table = self.table
        loose = [column for column in self._open() if not column.bus]
        called = [column for column in self.columns if LOAD.intersection(words(column.stem))]
        uncalled = [column for column in loose if column not in called and not column.unit]
        if totals := [c for c in loose if without(c.stem, LOAD | AMOUNT | {"grand"}) == "total"]:
            self._ask(f"{_titles(totals)} seems to be a total, but is not the sum of the others")
        elif self._judge_versions(loose, called):
            return
        elif self.the_load in self.columns and not table.of_buses:
            why = f"{self.the_load.title!r} seems to be the whole load"
            for column in (column for column in loose if column is not self.the_load):
                if table.documented or table.long or column not in uncalled:
                    self.doubts[column] = why
                else:
                    self._leave_out(column, why)
        elif called and uncalled and not table.of_buses:
            why = f"the titles call {_titles(called)} a load, but not {_titles(uncalled)}"
            if table.documented or len(uncalled) == 1:
                self.doubts[uncalled[0]] = why
            else:
                self._ask(why)
        else:
            self._judge_partial_sums(loose)

    def _judge_versions(self, loose: list[Column], called: list[Column]) -> bool:
        """Return whether some columns seem to be one load, such as its forecast and its actual."""
        versions = [c for c in loose if re.search("(?i)forecast|actual", c.stem)]
        rests = {column: without(column.stem, WHOLE | VARIANT) for column in self.columns}
        count = Counter(rests.values())
        alike = [column for column, rest in rests.items() if count[rest] > 1]
        alike = [c for c in alike if not rests[c] or c in called or c in versions]
        varied = [c for c in alike if not c.bus and VARIANT.intersection(words(c.stem))]
        if not varied:
            return False
        if versions or not self.table.documented:
            self._ask(f"{_titles(alike)} seem to be versions of one load")
        else:
            self.doubts[varied[-1]] = f"{_titles(alike)} may be versions of one load"
        return True

    def _judge_partial_sums(self, loose: list[Column]) -> None:
        documented = self.table.documented
        matrix = self._matrix()
        if len(self.columns) <= 200 and matrix.shape[1] >= (12 if documented else 3):
            for column in loose:
                if is_partial_sum(matrix, self.columns.index(column), roughly=not documented):
                    self.doubts[column] = "it is close to another column, or to a sum of some"

    def _report_gaps(self) -> None:
        if not self.columns:
            raise self.table.header.error(None, "no column holds a load")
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

    def _how_to_choose(self, loads: list[Column]) -> str:
        if self.table.from_python:
            return "give the loads as a dict of lists"
        titles = " + ".join(column.title for column in loads) if len(loads) <= 12 else ""
        return f"set load_columns in the settings to {titles or 'the loads, with + between them'}"

    def _ask(self, why: str) -> None:
        question = f"Which of {_titles(self.columns)} are the load?"
        problem = f"{why}. {question} To answer, {self._how_to_choose([])}"
        self.findings.refuse(self.table.header.error(None, problem))

    def _report_doubts(self) -> None:
        """Each remedy changes the one column that it is about, and no other."""
        plain = not (self.table.from_python or self.table.as_written)
        for column, why in self.doubts.items():
            counts = column in self.columns
            verdict = "is taken as load, but" if counts else "is not taken as load, since"
            drop = "begin its name with #" if plain else "delete it"
            keep = self._how_to_choose(self.columns if counts else [*self.columns, column])
            self.findings.doubt(
                f"{self.table.sheet.source}: {self._named(column)} {verdict} {why}."
                f" If it is no load, {drop}; if it is one, {keep}"
            )


def _titles(columns: list[Column]) -> str:
    return short_list([repr(column.title) for column in columns], 12)
