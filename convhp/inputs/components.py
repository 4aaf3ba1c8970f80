"""Generators and lines: immutable records that check their own values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from .attributes import (
    as_duration,
    as_flag,
    as_limit,
    as_name,
    as_profile,
    attribute,
    attributes,
    check_record,
    given,
    tabled,
)
from .checks import in_order, number, whole
from .curves import check_curve, rounding, sorted_pairs
from .times import keep_times

PerPeriod = float | Sequence[float]
RAMP_FIELDS = ("ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp")


@tabled
@dataclass(frozen=True, repr=False)
class Generator:
    """A generating unit. Its fields are the columns of generators.csv, and the tables beside it.

    `p_min`, `p_max` and the four costs of (B8) take one number, or one for each period.

    Parameters
    ----------

    Raises
    ------
    InputError
        If a value is impossible, or contradicts another.

    Examples
    --------
    >>> steam = convhp.Generator("steam", 100, marginal_cost=20, startup_cost=3000)
    >>> round(convhp.commit(convhp.Case([steam], demand=[60])).cost)
    4200
    """

    name: str = attribute(as_name, "", "A name that no other participant has.")
    p_max: PerPeriod = attribute(as_profile, "MW", "The most output.", heading="Most output (MW)")
    bus: str = attribute(as_name, "", "Where it stands.", "system")
    p_min: PerPeriod = attribute(
        as_profile, "MW", "The least output when on.", 0.0, heading="Least output (MW)"
    )
    marginal_cost: PerPeriod = attribute(
        as_profile, "$/MWh", "The cost of its output.", 0.0, heading="Marginal cost ($/MWh)"
    )
    no_load_cost: PerPeriod = attribute(
        as_profile, "$/h", "The cost of being on.", 0.0, heading="No-load cost ($/h)"
    )
    startup_cost: PerPeriod = attribute(
        as_profile, "$", "The cost of a start.", 0.0, heading="Start-up cost ($)"
    )
    shutdown_cost: PerPeriod = attribute(
        as_profile, "$", "The cost of a stop.", 0.0, heading="Shut-down cost ($)"
    )
    ramp_up: float = attribute(
        as_limit,
        "MW per period",
        "The most rise between two periods in which it is on.",
        math.inf,
        heading="Ramp up (MW a period)",
        least=0,
    )
    ramp_down: float = attribute(
        as_limit,
        "MW per period",
        "The most fall between two periods in which it is on.",
        math.inf,
        heading="Ramp down (MW a period)",
        least=0,
    )
    startup_ramp: float = attribute(
        as_limit,
        "MW per period",
        "The most output in the first period of a run.",
        math.inf,
        heading="Most at a start (MW)",
        least=0,
    )
    shutdown_ramp: float = attribute(
        as_limit,
        "MW per period",
        "The most output in the last period of a run.",
        math.inf,
        heading="Most before a stop (MW)",
        least=0,
    )
    min_up: int = attribute(
        as_duration,
        "periods",
        "The shortest run, unless the horizon ends first.",
        1,
        heading="Shortest run (periods)",
    )
    min_down: int = attribute(
        as_duration,
        "periods",
        "The shortest rest, unless the horizon ends first.",
        1,
        heading="Shortest rest (periods)",
    )
    must_run: bool = attribute(
        as_flag, "", "Whether it is on in every period.", False, heading="Must run"
    )
    initial_periods: int | None = attribute(
        whole,
        "periods",
        "n for on during the last n periods, and -n for off.",
        None,
        heading="Periods on before, or off if negative",
        unset="off for a long time",
    )
    initial_output: float | None = attribute(
        number,
        "MW",
        "The output before the first period. If it is unknown, no ramp links the two.",
        None,
        heading="Output before (MW)",
        least=0,
        unset="unknown",
    )
    offers_reserve: bool = attribute(
        as_flag, "", "Whether its spare capacity counts as reserve.", True, heading="Offers reserve"
    )
    cost_curve: Sequence[tuple[float, float]] = attribute(
        None,
        "",
        "Points (MW, $/h), which replace `marginal_cost`, `no_load_cost` and `quadratic_cost`.",
        (),
    )
    startup_costs: Sequence[tuple[int, float]] = attribute(
        None, "", "Pairs (periods off, $), which replace `startup_cost`.", ()
    )
    quadratic_cost: float = attribute(
        number,
        "$/MW²h",
        "A cost that is added to the linear ones, as chords.",
        0.0,
        heading="Quadratic cost ($/MW²h)",
        least=0,
    )
    fast_start: bool | None = attribute(
        as_flag,
        "",
        "Whether the rule `fast-start` relaxes it.",
        None,
        heading="Starts fast",
        unset="yes if both minimum times are at most an hour",
    )
    status: Sequence[str | None] = attribute(
        None, "", 'For each period: "off" (an outage), "on" (a self-schedule) or None.', ()
    )
    period_curves: Sequence[Sequence[tuple[float, float]] | None] = attribute(
        None, "", "For each period: a cost curve, or None where the usual costs apply.", ()
    )
    shutdown_ceiling: float | None = attribute(
        as_limit,
        "MW",
        "The most output plus reserve in the last period of a run, if that is more.",
        None,
        heading="Most with reserve before a stop (MW)",
        least=0,
        unset="`shutdown_ramp`",
    )
    energy_limit: float = attribute(
        as_limit,
        "MWh",
        "The most output over the whole horizon. Reserve does not count.",
        math.inf,
        heading="Most energy (MWh)",
        least=0,
    )

    def __repr__(self) -> str:
        """Fields after `startup_costs` show only if set: stored studies know a case by this."""
        names = list(attributes(Generator))
        always = names[: names.index("startup_costs") + 1]
        shown = {name: getattr(self, name) for name in always} | given(self)
        return f"Generator({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def __post_init__(self) -> None:
        keep_times(self, BY_PERIOD)
        check_record(
            self,
            "generator",
            self._normalise_pairs,
            self._normalise_periods,
            self._check_output_limits,
            self._check_initial_state,
            self._check_cost_curves,
            self._check_startup_costs,
        )

    def _normalise_pairs(self) -> None:
        object.__setattr__(self, "cost_curve", sorted_pairs(self.cost_curve, "cost_curve"))
        pairs = enumerate(sorted_pairs(self.startup_costs, "startup_costs"))
        categories = tuple((whole(rest, "periods_off", 0, k), cost) for k, (rest, cost) in pairs)
        object.__setattr__(self, "startup_costs", categories)

    def _normalise_periods(self) -> None:
        for field, read in (("status", _state), ("period_curves", _period_curve)):
            if isinstance(entries := getattr(self, field), str) or not np.iterable(entries):
                raise InputError(f"{field} must be a list with one entry for each period", field)
            values = tuple(read(value, t) for t, value in enumerate(in_order(entries, field)))
            object.__setattr__(self, field, values if any(values) else ())
            limits = [mw for mw in (self.p_min, self.p_max) if isinstance(mw, tuple)]
            if any(values) and any(len(mw) != len(values) for mw in limits):
                raise InputError(f"{field}, p_min and p_max must cover the same periods", field)

    def _check_output_limits(self) -> None:
        low, high = np.atleast_1d(self.p_min), np.atleast_1d(self.p_max)
        if 0 in (low.size, high.size) or (low.size != high.size and min(low.size, high.size) > 1):
            raise InputError("p_min and p_max must each have one value, or one for each period")
        free = self.must_run and all(getattr(self, field) == math.inf for field in RAMP_FIELDS)
        for field, values in (("p_max", high), ("p_min", low)):
            if values.min() < 0 and not free:
                raise InputError(
                    f"{field} must be at least 0, not {values.min():g}"
                    " (only a must-run unit without ramp limits may absorb power)",
                    field,
                    int(values.argmin()),
                )
        out = (high == 0) & isinstance(self.p_max, tuple)  # below p_min, that marks an outage
        if self.status:
            states = np.array(self.status)
            for t in np.flatnonzero((states == "on") & out & (low > 0)).tolist():
                message = f"the status in period {t + 1} must not be on, since p_max is 0 there"
                raise InputError(message, "status", t)
        if ((low > high) & ~out).any():
            low, high = np.broadcast_arrays(low, high)
            t = int(np.argmax((low > high) & ~out))
            when = f" in period {t + 1}" if low.size > 1 else ""
            message = f"p_min ({low[t]:g}) must not exceed p_max ({high[t]:g}){when}"
            raise InputError(message, "p_min", t)

    def _check_initial_state(self) -> None:
        if self.initial_periods == 0:
            message = "initial_periods must be above 0 (on), below 0 (off) or empty, not 0"
            raise InputError(message, "initial_periods")
        if not self.initial_output:
            return
        if (self.initial_periods or 0) <= 0:
            message = "initial_output is above 0, so initial_periods must be above 0 too (on)"
            raise InputError(message, "initial_output")
        if isinstance(self.p_max, float) and self.initial_output > self.p_max + rounding(
            self.p_max
        ):
            message = f"initial_output ({self.initial_output:g}) must not exceed p_max"
            raise InputError(f"{message} ({self.p_max:g})", "initial_output")

    def _check_cost_curves(self) -> None:
        count = max(np.size(self.p_min), np.size(self.p_max), len(self.period_curves))
        low, high = (np.broadcast_to(mw, count) for mw in (self.p_min, self.p_max))
        usual = low <= high  # the periods that need the usual curve
        for t, curve in enumerate(self.period_curves):
            if curve and usual[t]:
                field, when, usual[t] = f"period_curves[{t}]", f" of period {t + 1}", False
                check_curve(tuple(curve), low[t], high[t], field, when)
        if self.cost_curve and usual.any():
            check_curve(tuple(self.cost_curve), low[usual].min(), high[usual].max(), "cost_curve")

    def _check_startup_costs(self) -> None:
        for k, ((_, warm), (periods, cold)) in enumerate(pairwise(self.startup_costs), start=1):
            if cold < warm:
                raise InputError(
                    f"a start must not get cheaper with time off, but its cost falls from {warm:g}"
                    f" to {cold:g} after {periods} periods",
                    "startup_costs",
                    k,
                )


PROFILE_FIELDS = tuple(
    sorted(
        (name for name, row in attributes(Generator).items() if row.kind is as_profile),
        key=lambda name: name != "p_min",  # as in profiles.csv
    )
)
BY_PERIOD = (*PROFILE_FIELDS, "status", "period_curves")  # each is a tuple if it varies


def _state(value: Any, t: int) -> str | None:
    word = "" if value is None or value != value else str(value).strip().lower()  # NaN is empty
    if word not in ("on", "off", ""):
        raise InputError(f"status must be on, off or empty, not {value!r}", "status", t)
    return word or None


def _period_curve(points: Any, t: int) -> Any:
    return None if points is None else sorted_pairs(points, f"period_curves[{t}]") or None


@tabled
@dataclass(frozen=True)
class Line:
    """A transmission line. Its flow counts positive from `from_bus` to `to_bus`.

    Parameters
    ----------

    Raises
    ------
    InputError
        If its ends are the same bus, or its limits leave room for no flow.

    Examples
    --------
    >>> convhp.Line("tie", "north", "south", reactance=0.1, limit=50, flow_min=0).bounds
    (0.0, 50.0)
    """

    name: str = attribute(as_name, "", "A name that no other line has.")
    from_bus: str = attribute(as_name, "", "Where it begins.", heading="From")
    to_bus: str = attribute(as_name, "", "Where it ends.", heading="To")
    reactance: float = attribute(
        number,
        "p.u.",
        "0 gives both ends the same angle, as a closed switch does.",
        heading="Reactance (p.u.)",
    )
    limit: float = attribute(
        as_limit, "MW", "The most flow either way.", math.inf, heading="Limit (MW)", least=0
    )
    flow_min: float | None = attribute(
        as_limit, "MW", "The least flow.", None, unset="minus `limit`"
    )
    flow_max: float | None = attribute(as_limit, "MW", "The most flow.", None, unset="`limit`")
    flow_offset: float = attribute(
        number,
        "MW",
        "The flow when both ends have the same angle, for a phase shifter.",
        0.0,
        heading="Flow at equal angles (MW)",
    )

    def __post_init__(self) -> None:
        check_record(self, "line", self._check)

    def _check(self) -> None:
        if 0 < abs(self.reactance) < 1e-12:
            raise InputError("reactance must be 0, or at least 1e-12 in size", "reactance")
        if self.flow_offset and not self.reactance:
            raise InputError("a line of zero reactance cannot shift the phase", "flow_offset")
        if self.from_bus == self.to_bus:
            raise InputError(f"both ends must not be the same bus, {self.to_bus!r}", "to_bus")
        low, high = self.bounds
        if low > high or low == math.inf or high == -math.inf:
            message = f"flow_min ({low:g}) and flow_max ({high:g}) must leave room for a flow"
            raise InputError(message, "flow_min")

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest flow in MW, which (B6) and (B7) allow."""
        return (
            -self.limit if self.flow_min is None else self.flow_min,
            self.limit if self.flow_max is None else self.flow_max,
        )
