"""A schedule's settlements under several rules, as a table and as JSON."""

import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, suggest
from ..inputs.case import Case, members
from .approximations import approximations
from .prices import Prices
from .schedule import Schedule
from .settlement import Settlement, least_uplift, uplift_caveat
from .tables import Table, as_html, paragraph, with_caveat

FORMAT = 1  # of the JSON result
TOTALS = ("uplift", "loc", "prs", "make_whole", "load_payment", "congestion_rent")
LEAST_UPLIFT = ("least_uplift_low", "least_uplift_high")  # as columns of a table


class UnknownRuleError(InputError, KeyError):
    __str__ = InputError.__str__


class Comparison(Mapping[str, Settlement]):
    def __init__(self, schedule: Schedule, settlements: dict[str, Settlement]) -> None:
        self.schedule = schedule
        self._settlements = settlements

    def __getitem__(self, rule: str) -> Settlement:
        if not isinstance(rule, Hashable) or rule not in self._settlements:
            raise UnknownRuleError(f"this result has no rule {rule!r}; {suggest(rule, self)}")
        return self._settlements[rule]

    def __iter__(self) -> Iterator[str]:
        return iter(self._settlements)

    def __len__(self) -> int:
        return len(self._settlements)

    @property
    def table(self) -> pd.DataFrame:
        """For each rule, the mean price of all that is bought, in $/MWh, then totals in $.

        If a rule stopped early, a last column, `converged`, says which.
        """
        case = self.schedule.case
        energy = self.schedule.internal.bought.sum() * case.hours
        rows = [
            [s.load_payment / energy if energy else math.nan, *(getattr(s, x) for x in TOTALS)]
            for s in self.values()
        ]
        index = pd.Index(list(self), name="rule")
        table = Table(rows, index=index, columns=["mean_price", *TOTALS])
        if caveat := self._caveat():
            table.attrs["caveat"] = caveat
        proven = [not s.prices.stopped_early for s in self.values()]
        return table if all(proven) else table.assign(converged=proven)

    @property
    def least_uplift(self) -> tuple[float, float]:
        """Proven bounds, in $, on the least uplift that any schedule has at any prices.

        That is the optimal cost less the hull value. The uplift of this schedule at convex hull
        prices is the upper end, and all of the width is what the search has left open.
        """
        return least_uplift(self.schedule, self.values())

    def to_dict(self) -> dict[str, Any]:
        """Return the result as `convhp solve --json` prints it.

        Returns
        -------
        dict
            Plain lists, numbers and texts. A bound that is not proven is None.

        Examples
        --------
        >>> described = convhp.solve(convhp.load("two_units")).to_dict()
        >>> described["schedule"]["commitment"]
        {'block': [0], 'flexible': [1]}
        """
        schedule = self.schedule
        described = {
            "status": schedule.status,
            "interrupted": schedule.interrupted,
            "cost": schedule.cost,
            "bound": _finite(schedule.bound),
            "gap": _finite(schedule.gap),
            "commitment": _lists(schedule.commitment),
            "output": _lists(schedule.output),
            "reserve": _lists(schedule.reserve),
            "flows": _lists(schedule.flows),
            "stored": _lists(schedule.stored),
            "unserved": _lists(schedule.unserved),
            "reserve_shortfall": schedule.reserve_shortfall.tolist(),
        }
        if own := schedule.case.participants:
            rows = schedule.internal.plans.decisions[len(members(schedule.case)) - len(own) :]
            described["decisions"] = {member.name: z for member, z in zip(own, rows.tolist())}
        rules = {
            rule: _describe_prices(s.prices)
            | {name: _finite(getattr(s, name)) for name in TOTALS}
            | {name: s.units[name].to_dict() for name in ("loc", "make_whole")}
            | {"settled": s.self_schedule.converged}
            for rule, s in self.items()
        }
        low, high = self.least_uplift
        interval = {"at_least": low, "at_most": _finite(high), "note": self._caveat()}
        return _heading(schedule.case) | {
            "schedule": described,
            "least_uplift": interval,
            "rules": rules,
        }

    def _caveat(self) -> str:
        return uplift_caveat(self.schedule, self.values())

    def __repr__(self) -> str:
        table = self.table
        text = table.to_string(
            float_format=lambda x: f"{round(x, 2) + 0.0:,.2f}", index_names=False
        )
        return with_warnings(f"{self.schedule!r}\n\n{with_caveat(text, table)}", self.schedule.case)

    def _repr_html_(self) -> str:
        notes = (paragraph(f"Warning: {text}") for text in warnings_of(self.schedule.case))
        return paragraph(repr(self.schedule)) + as_html(self.table) + "".join(notes)


def with_warnings(text: str, case: Case) -> str:
    notes = "".join(f"\nwarning: {message}" for message in warnings_of(case))
    return f"{text}\n{notes}" if notes else text


def warnings_of(case: Case) -> list[str]:
    """What was in doubt when the case was read, and what its model only approximates."""
    return [*case.warnings, *approximations(case)]


def prices_to_dict(prices: Prices) -> dict[str, Any]:
    """The result of `convhp prices --json`."""
    return _heading(prices.case) | {"rules": {prices.rule: _describe_prices(prices)}}


def _heading(case: Case) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "case": case.name,
        "periods": list(case.periods),
        "period_minutes": case.period_minutes,
        "literal_ramp_down": case.literal_ramp_down,
        "warnings": warnings_of(case),
    }


def _describe_prices(prices: Prices) -> dict[str, Any]:
    return {
        "rule": prices.rule,
        "prices": _lists(prices.by_bus),
        "reserve_prices": prices.reserve.tolist(),
        "energy_prices": _lists(prices.energy),
        "flow_min_prices": _lists(prices.flow_min.loc[:, prices.flow_min.any()]),
        "flow_max_prices": _lists(prices.flow_max.loc[:, prices.flow_max.any()]),
        "lower_bound": _finite(prices.lower_bound),
        "upper_bound": _finite(prices.upper_bound),
        "converged": bool(prices.converged),
        "history": [[_finite(bound) for bound in bounds] for bounds in prices.internal.rounds],
    }


def _lists(table: pd.DataFrame) -> dict[str, list[float]]:
    return dict(zip(table.columns, table.to_numpy().T.tolist()))


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
