"""A case's sheets as tables, each read with what the others say."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...inputs.checks import within_limit
from ..cells.findings import Findings, short_list
from ..cells.schema import MEMBERS
from ..cells.table import Row, Sheet, SheetTable
from ..infer.buses import Buses
from ..infer.columns import KEEP, named_table
from ..infer.demand import demand_table
from ..infer.layout import find_layout
from ..infer.numbers import flag
from ..infer.profiles import wide_profiles
from ..infer.totals import SIZES, drop_rows_of_totals

ORDER = ("settings", "lines", *MEMBERS, "cost_curves", "startup_costs", "reserves", "profiles")
DETAILS = ("profiles", "cost_curves", "startup_costs")  # whose rows belong to a generator


class CaseSheets:
    def __init__(
        self,
        source: str,
        sheets: Sequence[Sheet],
        findings: Findings,
        ready: Mapping[str, Sequence[Any]],
    ) -> None:
        self.findings = findings
        self.as_written = False
        self.sheets: dict[str, Sheet] = {}
        self.tables: dict[str, SheetTable] = {}
        self.wide: list[SheetTable] = []  # profiles with a column for each generator
        for sheet in sheets:
            if (twin := self.sheets.setdefault(sheet.kind, sheet)) is not sheet:
                findings.refuse(f"{twin.source} and {sheet.source} must not both exist")
        self.refused = set(self.sheets)  # until they are read
        readable = {kind for kind, sheet in self.sheets.items() if not sheet.unreadable}
        for kind in (kind for kind in ORDER if kind in readable):
            with findings.collecting():
                self._read(kind)
        referred_to = {name for kind in DETAILS for name in self.texts(kind, "generator")}
        for kind in SIZES:
            if kind in self.tables:
                drop_rows_of_totals(self.tables[kind], referred_to, findings)
        self.buses = self._buses(ready)
        if "demand" in readable:
            with findings.collecting():
                layout = find_layout(self.sheets["demand"], findings, self.as_written)
                self.tables["demand"] = demand_table(
                    layout, self.buses, findings, self.chosen_loads()
                )
        self._check_presence(source, any(ready.get(kind) for kind in (*MEMBERS, "participants")))
        self._check_costs()

    def rows(self, kind: str) -> list[Row]:
        if kind == "profiles" and self.wide:
            return [row for table in self.wide for row in table.rows]
        return self.tables[kind].rows if kind in self.tables else []

    def texts(self, kind: str, column: str) -> list[str]:
        """The filled cells of a column."""
        return [row.text(column) for row in self.rows(kind) if column in row.cells]

    def chosen_loads(self) -> list[str]:
        """The titles in the setting load_columns. With spaces around each +, they may hold one."""
        text = next(iter(self.texts("settings", "load_columns")), "")
        parts = text.split(" + ") if " + " in text else re.split("[+;]", text)
        return list(filter(None, map(str.strip, parts)))

    def every_table(self) -> list[SheetTable]:
        return [*self.tables.values(), *self.wide]

    def _read(self, kind: str) -> None:
        layout = find_layout(self.sheets[kind], self.findings, self.as_written)
        if kind in ("generators", "lines"):
            within_limit(len(layout.body), kind, layout.table.sheet.source)
        names = self.texts("generators", "name")
        if kind == "profiles" and (wide := wide_profiles(layout, names, self.findings)):
            self.wide = wide
        elif table := named_table(layout, self.findings, networked="lines" in self.sheets):
            self.tables[kind] = table
            if kind == "settings" and table.rows and "as_written" in table.rows[0].cells:
                self.as_written = table.as_written = flag(table.rows[0], "as_written")
        else:
            return
        self.refused.remove(kind)

    def _buses(self, ready: Mapping[str, Sequence[Any]]) -> Buses:
        wired = [row for row in self.rows("lines") if row.cells.keys() >= {"from_bus", "to_bus"}]
        ends = [(row.text("from_bus"), row.text("to_bus")) for row in wired]
        ends += [(line.from_bus, line.to_bus) for line in ready.get("lines", ())]
        homes = [member.bus for kind in ready if kind != "lines" for member in ready[kind]]
        for kind in MEMBERS:
            placed = {row.cells.get("name") for row in self.rows(kind) if "bus" in row.cells}
            homes += self.texts(kind, "bus")
            if any(row.cells.get("name") not in placed for row in self.rows(kind)):
                homes.append("system")
        buses = Buses(ends, homes, self.as_written)
        buses.complete = not self.refused & {"lines", *MEMBERS}
        return buses

    def _check_presence(self, source: str, has_members: bool) -> None:
        required = ["generators", "demand"]
        if has_members or any(self.rows(k) or k in self.refused for k in ("orders", "storage")):
            required.remove("generators")
        for kind in (kind for kind in required if kind not in self.sheets):
            self.findings.refuse(f"{source} must have a table {kind!r} ({kind}.csv in a folder)")
        for kind, table in self.tables.items():
            if not table.rows and kind in required:
                self.findings.refuse(
                    f"{table.sheet.source} must have at least one row below its header"
                )
            elif not table.rows:
                message = f"{table.sheet.source} has no rows, so it is not used"
                self.findings.leave_out(f"{table.name} (no rows)", message)

    def _check_costs(self) -> None:
        """Numbers that were not understood may be the costs, if no column gives those."""
        units = self.tables.get("generators")
        if not units or not units.unread or "cost_curves" in self.sheets:
            return
        if not any(
            {"marginal_cost", "quadratic_cost"} & x.titles.keys() for x in self.every_table()
        ):
            names = short_list(list(map(repr, units.unread)))
            names += " are" if units.unread[1:] else " is"
            problem = f"no column gives a marginal_cost, and {names} not understood. {KEEP}"
            self.findings.refuse(units.header.error(None, problem))
