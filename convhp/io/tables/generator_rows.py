"""One generator from its row, and from its rows in the tables of profiles, curves and starts."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.by_period import outages
from ...inputs.components import PROFILE_FIELDS, Generator
from ...inputs.curves import without_dents
from ..cells.findings import short_list
from ..cells.table import Row, SheetTable
from ..infer.numbers import NumberReader, has_unit, in_percent
from ..infer.time.periods import Periods
from ..infer.units import parse_unit

LINEAR_COSTS = ("marginal_cost", "no_load_cost", "quadratic_cost")
# For each table of pairs: the field it fills, its first column, and the fields it replaces.
PAIRS = {
    "cost_curves": ("cost_curve", "output", LINEAR_COSTS),
    "startup_costs": ("startup_costs", "periods_off", ("startup_cost",)),
}


class GeneratorRows:
    def __init__(
        self, row: Row, fields: dict[str, Any], numbers: NumberReader, periods: Periods
    ) -> None:
        self.row, self.fields, self.numbers, self.periods = row, fields, numbers, periods
        self.count, self.findings = len(periods.rows), numbers.findings
        self.size, self.judging = fields["p_max"], not row.table.as_written
        self.peak: dict[Row, tuple[float, float]] = {}  # of a profile without a unit, and the size
        self.origin: dict[tuple[str | None, int | None], tuple[Row, str]] = {}  # of each detail

    def read(self, details: dict[str, list[Row]]) -> Generator | None:
        """Return None if one of its cells was refused."""
        problems = len(self.findings.problems)
        self._read_profiles(details["profiles"])
        dated = [row for row in details["cost_curves"] if "period" in row.cells]
        self._read_period_curves(dated)
        for kind, (field, first, _) in PAIRS.items():
            rows = [row for row in details[kind] if "period" not in row.cells]
            self.fields[field] = self._pairs(rows, field, first)
        if len(self.findings.problems) > problems:
            return None
        if self.judging:
            self._judge_profiles()
            self._drop_replaced_costs()
        try:
            generator = Generator(**self.fields)
        except InputError as error:
            place, column = self.origin.get((error.field, error.item), (self.row, error.field))
            raise place.error(column, error) from None
        if self.judging and dated and not generator.cost_curve:
            self._require_a_cost(generator, dated[0])
        table = self.row.table
        blank = "marginal_cost" in table.titles and not set(LINEAR_COSTS) & self.row.cells.keys()
        if self.judging and blank and not any(details.values()) and not generator.must_run:
            problem = f"{generator.name!r} has no cost, so it runs for free; write 0 if that is so"
            self.findings.doubt(self.row.error("marginal_cost", problem))
        return generator

    def _read_profiles(self, rows: list[Row]) -> None:
        fields, origin, by_table = (
            self.fields,
            self.origin,
            defaultdict[SheetTable, list[Row]](list),
        )
        for row in rows:
            by_table[row.table].append(row)
        for t, profile in (
            x for own in by_table.values() for x in self.periods.each_once(own).items()
        ):
            for field in (field for field in PROFILE_FIELDS if field in profile.cells):
                if not isinstance(fields.get(field), list):
                    fields[field] = [fields.get(field, 0.0)] * self.count
                if origin.get((field, t), (None, ""))[1] == field:
                    raise profile.error(field, f"another column gives the {field} of this unit too")
                with self.findings.collecting():
                    fields[field][t] = self._profile_value(profile, field)
                origin[field, t] = profile, field
                if field == "p_max":  # p_min above p_max is reported on p_min
                    origin.setdefault(("p_min", t), (profile, field))
            if "status" in profile.cells:
                fields.setdefault("status", [None] * self.count)[t] = profile.text("status")
                origin["status", t] = profile, "status"

    def _profile_value(self, row: Row, field: str) -> float:
        """A limit on output may be a share of the generator's own p_max."""
        unit = parse_unit(row.table.units.get(field, ""))
        if field in ("p_min", "p_max") and (
            in_percent(row, field) or (unit and unit.name == "share")
        ):
            return float(self.size * self.numbers.number(row, field, "efficiency"))
        return self.numbers.number(row, field)

    def _judge_profiles(self) -> None:
        """A profile may change a few periods. One that covers most was meant to cover all."""
        for field in (
            f for f in (*PROFILE_FIELDS, "status") if isinstance(self.fields.get(f), list)
        ):
            values, name = self.fields[field], self.fields["name"]
            given = [
                t for t in range(self.count) if self.origin.get((field, t), (0, 0))[1] == field
            ]
            own, (place, _) = {values[t] for t in given}, self.origin[field, given[-1]]
            if coarser := self.periods.coarser(given):
                self.findings.doubt(place.error("period", f"for {name!r}, {coarser}"))
            if field == "status":
                continue
            unitless = not has_unit(place, field)
            if field == "p_max" and len(given) > 1 and unitless:
                self.peak[place] = max(own), self.size
            if field == "p_max" and max(own) > 2 * self.size > 0 and unitless:
                problem = f"{name!r} has {self.size:g} MW, but its profile reaches {max(own):g} MW."
                problem += " Add the profile's unit to the header, as (MW) or (%)"
                self.findings.doubt(place.error(field, problem))
            missing = sorted(set(range(self.count)) - set(given))
            from_the_start = given[-1] < len(given)
            most = len(own) > 2 or (len(own) > 1 and (from_the_start or len(missing) < len(given)))
            costless = field == "marginal_cost" and field not in self.row.cells
            if missing and not coarser and (most or costless):
                periods = short_list([self.periods.labels[t] for t in missing], 4)
                problem = f"the {field} of {name!r} is not given for period {periods}, where it"
                problem += (
                    f" returns to {values[missing[0]]:g}; add that to the profile to confirm it"
                )
                self.findings.doubt(place.error(field, problem))

    def _drop_replaced_costs(self) -> None:
        curves = self.fields.get("period_curves", [])
        for (field, t), (row, _) in self.origin.items():
            if curves and field in LINEAR_COSTS and curves[t]:
                self.findings.doubt(
                    row.error(field, "not used, because this period has a cost curve")
                )
        for kind, (field, _, replaced) in PAIRS.items():
            everywhere = kind == "cost_curves" and curves and all(curves)
            for other in replaced if self.fields[field] or everywhere else ():
                if self.fields.pop(other, 0):
                    rows_of = (row for (f, _), (row, _) in self.origin.items() if f == other)
                    note = f"not used, because {kind} replaces it"
                    self.findings.doubt(next(rows_of, self.row).error(other, note))

    def _read_period_curves(self, rows: list[Row]) -> None:
        by_period: dict[int, list[Row]] = defaultdict(list)
        for row in rows:
            for t in self.periods.covered(row) or [self.periods.of(row)]:
                by_period[t].append(row)
        if rows:
            self.fields["period_curves"] = [
                self._pairs(by_period[t], f"period_curves[{t}]", "output")
                for t in range(self.count)
            ]

    def _pairs(self, rows: list[Row], field: str, first: str) -> list[tuple[float, float]]:
        amount, points = self.numbers.amount, []
        for row in rows:
            with self.findings.collecting():
                points.append((amount(row, first, first), amount(row, "cost", "cost"), row))
        points.sort(key=lambda point: point[0])
        for k, (*_, row) in enumerate(points):
            self.origin[field, k], self.origin[first, k] = (row, "cost"), (row, first)
        pairs = [point[:2] for point in points]
        if first == "output" and self.judging and len(pairs) > 1:
            (mw, cost), place = pairs[-1], points[-1][2]
            if 3 < pairs[0][1] <= cost < mw and not place.table.units.get("cost"):
                problem = f"{cost:g} for an hour at {mw:g} MW is {cost / mw:.2g} per MWh; a curve"
                problem += (
                    " gives the total cost per hour, and not a price; add ($/h) to confirm it"
                )
                self.findings.doubt(place.error("cost", problem))
        if first == "output" and (convex := without_dents(pairs)) != pairs:
            row = next(point[2] for point in points if point[:2] not in convex)
            note = "this point is left out, since rounding has put it just above the convex curve"
            self.findings.doubt(row.error("cost", note))
            return convex
        return pairs

    def _require_a_cost(self, generator: Generator, place: Row) -> None:
        """A period whose curve was forgotten must not become free of cost."""
        idle = outages(generator, self.count) | (np.array(generator.p_max) == 0)
        for t, curve in enumerate(generator.period_curves):
            given = [
                f in self.row.cells or (f, t) in self.origin
                for f in ("marginal_cost", "quadratic_cost")
            ]
            if not (curve or idle[t] or any(given)):
                raise place.error(
                    "period",
                    f"generator {generator.name!r} has curves for some periods, but no cost in"
                    f" period {self.periods.labels[t]}; add a curve for it, a curve with an empty"
                    " period, or a marginal_cost",
                )
