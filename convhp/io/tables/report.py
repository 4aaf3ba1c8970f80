"""Say what was read: in a line or two, or in full."""

import textwrap
from collections.abc import Collection, Sized
from dataclasses import dataclass, field

import numpy as np

from ...appendix.network import Network
from ...inputs.case import Case
from ...inputs.curves import slopes_of
from ...results.tables import rounded
from ..cells.findings import Findings, condensed, short_list


@dataclass(frozen=True)
class Reading:
    case: Case
    findings: Findings = field(default_factory=Findings)
    load_titles: list[str] = field(default_factory=list)  # if the load came from a table
    length_from: str = "the case"  # empty if an hour is assumed
    as_written: bool = False
    stated: Collection[str] = ()  # the fields whose header leaves no doubt

    def attach_warnings(self) -> None:
        """Put them in the case, which nobody else has seen yet, so that its results repeat them."""
        object.__setattr__(self.case, "warnings", tuple(self.findings.warnings))

    def summary(self) -> str:
        case = self.case
        left_out = self.findings.left_out
        assumed = "" if self.length_from else " (assumed)"
        periods = f"{_count(case.periods, 'period')} of {case.period_minutes:g} min{assumed}"
        parts = [*self._members(), self._load(6), periods, self._network()]
        how = " as written" if self.as_written else ""
        summary = f"read {case.name}{how}: {'; '.join(parts)}"
        return f"{summary}\nleft out: {short_list(left_out, 6)}" if left_out else summary

    def report(self, warnings: list[str]) -> str:
        case = self.case
        findings = self.findings
        horizon = f"{len(case.periods):,}, from {case.periods[0]} to {case.periods[-1]}"
        origin = f"by {self.length_from}" if self.length_from else "assumed"
        total = np.sum(list(case.demand.values()), axis=0)
        sections = {
            "Participants": [*self._members(), *self._fleet()],
            "Load": [
                self._load(40),
                f"least {rounded(total.min())} MW; {rounded(total.sum() * case.hours)} MWh in all",
            ],
            "Periods": [f"{horizon}; each lasts {case.period_minutes:g} minutes ({origin})"],
            "Network": [self._network(), *self._islands()],
            "Read as": condensed(findings.notes),
            "Left out": condensed(findings.left_out) or ["nothing"],
            "Warnings": warnings or ["none"],
        }
        if any(case.reserve):
            sections["Load"].append(f"reserve of up to {rounded(max(case.reserve))} MW")
        if self.as_written:
            sections["Read as"].insert(0, "every name as written")
        lines = [f"Case {case.name}"]
        wrapper = textwrap.TextWrapper(98, initial_indent="  ", subsequent_indent="    ")
        for title, items in sections.items():
            if items:
                lines += [f"\n{title}", *map(wrapper.fill, items)]
        return "\n".join(lines)

    def _members(self) -> list[str]:
        case = self.case
        parts = []
        if units := case.generators:
            capacity = sum(max(float(np.max(unit.p_max)), 0) for unit in units)
            parts.append(f"{_count(units, 'generator')} with {rounded(capacity)} MW")
        if stores := case.storage:
            energy = sum(store.energy_max for store in stores)
            parts.append(f"{_count(stores, 'store')} with {rounded(energy)} MWh")
        others = ((case.orders, "order"), (case.participants, "other participant"))
        return parts + [_count(items, noun) for items, noun in others if items]

    def _fleet(self) -> list[str]:
        units = self.case.generators
        linear = [unit for unit in units if not unit.cost_curve and not unit.period_curves]
        lines = []
        for title, values, unit in (
            ("sizes", [np.max(unit.p_max) for unit in units], "MW"),
            ("marginal costs", [x for u in linear for x in np.ravel(u.marginal_cost)], "$/MWh"),
        ):
            if values:
                lines.append(
                    f"{title} from {rounded(min(values))} to {rounded(max(values))} {unit}"
                )
        if slopes := [x for unit in units for x in slopes_of(tuple(unit.cost_curve))]:
            lines.append(f"slopes of curves from {min(slopes):.4g} to {max(slopes):.4g} $/MWh")
        for state in ("off", "on"):
            counts = [(u.name, list(u.status or ()).count(state)) for u in units]
            if held := [f"{name} ({count})" for name, count in counts if count]:
                lines.append(f"periods with the status {state}: {short_list(held)}")
        for side in ("buy", "sell"):
            if orders := [order for order in self.case.orders if order.side == side]:
                energy = sum(sum(order.quantity) for order in orders) * self.case.hours
                lines.append(f"orders to {side}: {len(orders):,}, for {rounded(energy)} MWh")
        groups = {
            "with a cost curve": [u for u in units if u.cost_curve or u.period_curves],
            "with a profile of p_max": [u for u in units if isinstance(u.p_max, tuple)],
            "that must run": [u for u in units if u.must_run],
            "on at the start": [u for u in units if (u.initial_periods or 0) > 0],
        }
        for title, group in groups.items():
            if group or (units and title == "on at the start"):
                lines.append(f"{title}: {short_list([unit.name for unit in group]) or 'none'}")
        return lines

    def _load(self, most: int) -> str:
        case = self.case
        total = np.sum(list(case.demand.values()), axis=0)
        names = self.load_titles or list(case.demand)
        where = f"{'from' if self.load_titles else 'at'} {short_list(names, most)}"
        peak = f"peak {rounded(total.max())} MW in period {case.periods[int(total.argmax())]}"
        return f"load {where}, {peak}"

    def _network(self) -> str:
        case = self.case
        buses = _count(case.buses, "bus", "buses")
        if not case.lines:
            return f"{buses}, no lines, so one price" if case.buses[1:] else f"{buses}, no lines"
        return (
            f"{buses}, {_count(case.lines, 'line')}, {_count(Network(case).references, 'island')}"
        )

    def _islands(self) -> list[str]:
        island = Network(self.case).island
        lines = []
        if island.any():
            for k in range(min(island.max() + 1, 10)):
                buses = np.array(self.case.buses)[island == k].tolist()
                lines.append(f"island {k + 1}: {short_list(buses)}")
        if free := [line.name for line in self.case.lines if np.isinf(line.bounds).all()]:
            lines.append(f"without a limit: {short_list(free)}")
        return lines


def _count(items: Sized, noun: str, plural: str = "") -> str:
    return f"{len(items):,} {noun if len(items) == 1 else plural or noun + 's'}"
