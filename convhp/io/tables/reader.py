"""From a case's sheets to its fields, with every problem noted on the way."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from ...errors import InputError, suggest
from ...inputs.case import Case
from ...inputs.checks import within_limit
from ...inputs.components import Generator, Line
from ...inputs.storage import Storage
from ..cells.findings import Findings, short_list
from ..cells.schema import (
    BUS_COLUMNS,
    COLUMNS,
    FLAG_COLUMNS,
    MEMBERS,
    OF_THE_READER,
    PERCENT_OF,
    TEXT_COLUMNS,
)
from ..cells.table import Row, Sheet
from ..infer.buses import Buses, Spellings
from ..infer.loads import LoadColumns
from ..infer.numbers import NumberReader, flag, in_percent
from ..infer.time.periods import Periods
from ..infer.time.timestamps import ZONES
from ..infer.words import words
from .case_sheets import DETAILS, CaseSheets
from .generator_rows import GeneratorRows
from .order_rows import read_orders
from .report import Reading

Record = TypeVar("Record", Generator, Line, Storage)


class CaseReader:
    """`ready` has lists of records, such as lines, that a program gives in place of tables."""

    def __init__(
        self,
        source: str,
        sheets: Sequence[Sheet],
        findings: Findings,
        decimal: str | None = None,
        ready: Mapping[str, Sequence[Any]] | None = None,
    ) -> None:
        self.source = source
        self.findings = findings
        self.from_python = bool(ready)
        self.sheets = CaseSheets(source, sheets, findings, ready or {})
        self.rows = self.sheets.rows
        self.buses: Buses = self.sheets.buses
        self.numbers = NumberReader(self.sheets.every_table(), findings, decimal)
        self.periods: Periods | None = None
        self.load_titles: list[str] = []
        self.peaks: dict[Row, tuple[float, float]] = {}  # of profiles without a unit, and the size
        self.length_from = ""  # empty if it is assumed

    def reading(self, minutes: float | None = None, **more: Any) -> Reading | None:
        """Return None if there are problems."""
        fields = self.case_fields(minutes)
        if self.findings.problems:
            return None
        try:
            case = Case(**fields, **more)
        except InputError as error:
            for row in self.rows("settings"):
                if error.field in row.cells:
                    raise row.error(error.field, error) from None
            raise InputError(f"{self.source}: {error}") from None
        return Reading(
            case,
            self.findings,
            self.load_titles,
            self.length_from,
            self.sheets.as_written,
            self._stated(),
        )

    def _stated(self) -> set[str]:
        """The fields whose header gives a unit, and marginal_cost if it has a column at all."""
        stated = set()
        for table in self.sheets.every_table():
            stated |= {field for field, unit in table.units.items() if unit}
            stated |= table.titles.keys() & {"marginal_cost"}
        return stated

    def _judge_shares(self) -> None:
        """Profiles without a unit that all stay near 1 are likely to be shares of a size."""
        if not self.peaks or not all(peak <= 1.2 for peak, _ in self.peaks.values()):
            return
        for row, (peak, size) in self.peaks.items():
            if peak and size > 5:
                problem = (
                    f"{row.text('generator')!r} has {size:g} MW, but its profile never exceeds"
                    f" {peak:g} MW. If these are shares of its size, add (p.u.) to the header;"
                    " if not, add (MW)"
                )
                say = self.findings.refuse if self.sheets.wide else self.findings.doubt
                say(row.error("p_max", problem))

    def case_fields(self, minutes: float | None) -> dict[str, Any]:
        """The arguments of a Case, as far as they can be read. `minutes` overrules the settings."""
        settings = self.rows("settings")
        if len(settings) > 1:
            self.findings.refuse(settings[1].error(None, "the settings must be in a single row"))
        fields = (self.fields(settings[0]) if settings else None) or {}
        for setting in OF_THE_READER:
            fields.pop(setting, None)
        if demand := self.sheets.tables.get("demand"):
            with self.findings.collecting():
                as_labels = demand.as_written and "period_minutes" in fields
                self.periods = Periods(demand.rows, self.findings, as_labels)
            with self.findings.collecting():
                self._settle_length(fields, minutes)
            rows = self.periods.rows if self.periods else demand.rows
            if self.from_python:
                demand.from_python = True
                demand.documented = not demand.long
            loads = LoadColumns(demand, rows, self.buses, self.numbers, self.sheets.chosen_loads())
            fields["demand"] = self._demand(loads)
        if "reference_bus" in fields:
            fields["reference_bus"] = self.buses(fields["reference_bus"])
        self._check_names()
        fields["generators"] = self._generators()
        self._judge_shares()
        fields["lines"] = self._records("lines", Line)
        fields["storage"] = self._records("storage", Storage)
        if periods := self.periods:
            fields["periods"] = periods.labels
            fields["orders"] = read_orders(self.rows("orders"), self.fields, periods, self.findings)
            with self.findings.collecting():
                fields["reserve"] = self._reserve(periods)
            self._compare_clocks()
            self._check_wiring(set(fields["demand"]))
        return fields

    def _settle_length(self, fields: dict[str, Any], given: float | None) -> None:
        stamped = self.periods and self.periods.minutes
        stated = fields.get("period_minutes")
        if minutes := given or stated or stamped:
            fields["period_minutes"] = minutes
            self.numbers.hours = minutes / 60
            self.length_from = "the option" if given else "the settings"
            if not 0.01 <= minutes < 1e12:
                self.numbers.hours = 1.0  # the case will refuse it
        elif self.periods and self.periods.unclear and not self.from_python:
            problem = (
                f"{self.periods.unclear}, so each is taken to last an hour; give period_minutes"
            )
            self.findings.doubt(self.periods.rows[0].error("period", problem))
        if not stamped:
            return
        self.length_from = "the times"
        apart = f"the timestamps are {stamped:g} minutes apart"
        if stated not in (None, stamped):
            raise self.rows("settings")[0].error("period_minutes", apart)
        if given not in (None, stamped):
            raise InputError(f"{self.source}: {apart}, not {given:g}")

    def _demand(self, loads: LoadColumns) -> dict[str, Any]:
        demand = {}
        titles = dict[str, str]()
        buses = self.buses.settle(loads.names(), self.source, self.findings)
        for bus, column in zip(buses, loads.columns):
            if titles.setdefault(bus, column.title) != column.title:
                problem = f"{titles[bus]!r} is the load at {bus!r} too"
                self.findings.refuse(loads.table.header.error(column.key, problem))
            demand[bus] = column.values.tolist()
        self.load_titles = list(titles.values())
        return demand

    def fields(self, row: Row) -> dict[str, Any] | None:
        """A row's filled cells as values, or None if one is refused."""
        values = dict[str, Any]()
        columns = dict.fromkeys([*COLUMNS[row.table.sheet.kind][0], *row.cells])
        for column in columns:
            try:
                if column in TEXT_COLUMNS:
                    text = row.text(column)
                    values[column] = self.buses(text) if column in BUS_COLUMNS else text
                elif (size := PERCENT_OF.get(column, "")) in values and in_percent(row, column):
                    values[column] = values[size] * self.numbers.number(row, column, "efficiency")
                else:
                    read = flag if column in FLAG_COLUMNS else self.numbers.number
                    values[column] = read(row, column)
            except InputError as error:
                self.findings.refuse(error)
        return values if len(values) == len(columns) else None

    def _compare_clocks(self) -> None:
        """Equal times differ, if two tables name other zones, or other ends of the hour."""
        for kinds in ({"ending", "beginning"}, set(ZONES) - {"z", "west"}):
            said = {
                word: table
                for table in self.sheets.every_table()
                for word in sorted(kinds.intersection(words(table.titles.get("period", ""))))[:1]
            }
            if len(said) > 1:
                (a, first), (b, second), *_ = said.items()
                problem = (
                    f"its times are {b}, and those of {first.name} are {a}; make them the same"
                )
                self.findings.refuse(second.header.error("period", problem))

    def _check_names(self) -> None:
        """A name belongs to one line, or to one generator, store or order."""
        for kinds in (MEMBERS, ("lines",)):
            seen: dict[str, Row] = {}
            for row in (row for kind in kinds for row in self.rows(kind) if "name" in row.cells):
                first = seen.setdefault(row.text("name"), row)
                kind = row.table.sheet.kind
                if first is not row and not (first.table is row.table and kind == "orders"):
                    place = first.table.part("row", first.number)
                    place += "" if first.table is row.table else f" of {first.table.sheet.kind}"
                    problem = f"names must be unique, but {row.text('name')!r} is in {place} too"
                    self.findings.refuse(row.error("name", problem))
            if kinds == MEMBERS and self.periods:
                within_limit(len(seen) * len(self.periods.rows), "generator-periods", self.source)

    def _check_wiring(self, loaded: set[str]) -> None:
        """A bus on no line is an island if it has both supply and demand, and a slip otherwise."""
        wired = {self.buses(bus) for pair in self.buses.ends for bus in pair}
        if not wired:
            return
        for kind, noun in (("generators", "generator"), ("storage", "store"), ("orders", "order")):
            for row in self.rows(kind):
                if "name" not in row.cells or (kind == "orders" and "bus" not in row.cells):
                    continue
                bus = self.buses(row.text("bus") if "bus" in row.cells else "system")
                if bus not in wired and bus not in loaded:
                    problem = f"bus {bus!r} of {noun} {row.text('name')!r} is on no line"
                    self.findings.refuse(
                        row.error("bus", f"{problem}; {suggest(bus, sorted(wired))}")
                    )

    def _records(self, kind: str, build: Callable[..., Record]) -> list[Record]:
        """One record from each row of a table."""
        records = []
        for row in self.rows(kind):
            try:
                if fields := self.fields(row):
                    records.append(build(**fields))
            except InputError as error:
                self.findings.refuse(row.error(error.field, error))
        return records

    def _reserve(self, periods: Periods) -> list[float]:
        rows = periods.each_once(self.rows("reserves"))
        values = []
        if missing := [period for t, period in enumerate(periods.labels) if rows and t not in rows]:
            source = self.sheets.tables["reserves"].sheet.source
            verb = "are" if len(missing) > 1 else "is"
            self.findings.refuse(
                f"{source}, column period: period {short_list(missing)} {verb} missing"
            )
        for _, row in sorted(rows.items()):
            with self.findings.collecting():
                given = "requirement" in row.cells
                values.append(
                    self.numbers.amount(row, "requirement", "reserve", 0) if given else 0.0
                )
        return values

    def _generators(self) -> list[Generator]:
        names = dict.fromkeys(self.sheets.texts("generators", "name"))
        spelling = Spellings([] if self.sheets.as_written else [names], ())
        details: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for kind in DETAILS if "generators" not in self.sheets.refused else ():
            for row in self.rows(kind):
                with self.findings.collecting():
                    details[spelling(row.text("generator"))][kind].append(row)
        for name in (name for name in details if name not in names):
            for row, *_ in details[name].values():
                problem = f"there is no generator {name!r}; {suggest(name, names)}"
                self.findings.refuse(row.error("generator", problem))
        if not self.periods:  # but each generator's own row can still be checked
            return self._records("generators", Generator)
        generators = []
        for row in self.rows("generators"):
            with self.findings.collecting():
                if fields := self.fields(row):
                    own = GeneratorRows(row, fields, self.numbers, self.periods)
                    generators.append(own.read(details[fields["name"]]))
                    self.peaks |= own.peak
        return [generator for generator in generators if generator]
