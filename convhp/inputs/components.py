"""Generators and lines: immutable records that check their own values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from .checks import flag, in_order, label, number, series, whole
from .curves import check_curve, rounding, sorted_pairs
from .times import keep_times

PerPeriod = float | Sequence[float]
PROFILE_FIELDS = (
    "p_min",
    "p_max",
    "marginal_cost",
    "no_load_cost",
    "startup_cost",
    "shutdown_cost",
)
RAMP_FIELDS = ("ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp")
BY_PERIOD = (*PROFILE_FIELDS, "status", "period_curves")  # each is a tuple if it varies


@dataclass(frozen=True, repr=False)
class Generator:
    """A generating unit, in MW, $, $/MWh and $/h. The fields are the columns of generators.csv.

    `p_min`, `p_max` and the four costs take one number, or one for each period.
    `cost_curve` holds (output, $/h) points and replaces `marginal_cost` and `no_load_cost`.
    `startup_costs` holds (periods off, $) pairs and replaces `startup_cost`.
    `period_curves` holds a cost curve for each period, or None where the usual costs apply.
    `status` holds "off" (an outage), "on" (a self-schedule) or None for each period.
    `quadratic_cost`, in $/MW²h, adds to the linear costs as chords; a cost curve replaces it.
    `fast_start` is for the rule of that name. By default it is true if both minimum times are at
    most an hour. `shutdown_ceiling` is the most output plus reserve in the last period of a run,
    if that is more than `shutdown_ramp`.
    """

    name: str
    p_max: PerPeriod
    bus: str = "system"
    p_min: PerPeriod = 0.0
    marginal_cost: PerPeriod = 0.0
    no_load_cost: PerPeriod = 0.0
    startup_cost: PerPeriod = 0.0
    shutdown_cost: PerPeriod = 0.0
    ramp_up: float = math.inf
    ramp_down: float = math.inf
    startup_ramp: float = math.inf
    shutdown_ramp: float = math.inf
    min_up: int = 1
    min_down: int = 1
    must_run: bool = False
    initial_periods: int | None = None
    initial_output: float | None = None
    offers_reserve: bool = True
    cost_curve: Sequence[tuple[float, float]] = ()
    startup_costs: Sequence[tuple[int, float]] = ()
    quadratic_cost: float = 0.0
    fast_start: bool | None = None
    status: Sequence[str | None] = ()
    period_curves: Sequence[Sequence[tuple[float, float]] | None] = ()
    shutdown_ceiling: float | None = None

    def __repr__(self) -> str:
        """Fields after `startup_costs` show only if set: stored studies know a case by this."""
        first, later = fields(self)[:20], fields(self)[20:]
        shown = [*first, *(f for f in later if getattr(self, f.name) != f.default)]
        return f"Generator({', '.join(f'{f.name}={getattr(self, f.name)!r}' for f in shown)})"

    def __post_init__(self) -> None:
        try:
            self._normalise()
            self._normalise_periods()
            self._check_output_limits()
            self._check_initial_state()
            self._check_cost_curves()
            self._check_startup_costs()
        except InputError as error:
            raise InputError(f"generator {self.name!r}: {error}", error.field, error.item) from None

    def _normalise(self) -> None:
        put = partial(object.__setattr__, self)
        for field in ("name", "bus"):
            put(field, label(getattr(self, field), field))
        keep_times(self, BY_PERIOD)
        for field in PROFILE_FIELDS:
            value = getattr(self, field)
            lone = isinstance(value, str) or not np.iterable(value)
            put(field, number(value, field) if lone else series(value, field))
        for field in RAMP_FIELDS:
            value = getattr(self, field)
            put(field, math.inf if value is None else number(value, field, 0, unlimited=True))
        for field in ("min_up", "min_down"):  # a run or a rest lasts a period, so 0 means 1
            put(field, max(whole(getattr(self, field), field, 0), 1))
        for field in ("must_run", "offers_reserve"):
            put(field, flag(getattr(self, field), field))
        put("quadratic_cost", number(self.quadratic_cost, "quadratic_cost", 0))
        if self.fast_start is not None:
            put("fast_start", flag(self.fast_start, "fast_start"))
        if self.shutdown_ceiling is not None:
            ceiling = number(self.shutdown_ceiling, "shutdown_ceiling", 0, unlimited=True)
            put("shutdown_ceiling", ceiling)
        if self.initial_periods is not None:
            put("initial_periods", whole(self.initial_periods, "initial_periods"))
        if self.initial_output is not None:
            put("initial_output", number(self.initial_output, "initial_output", 0))
        put("cost_curve", sorted_pairs(self.cost_curve, "cost_curve"))
        categories = enumerate(sorted_pairs(self.startup_costs, "startup_costs"))
        put("startup_costs", tuple((whole(n, "periods_off", 0, k), c) for k, (n, c) in categories))

    def _normalise_periods(self) -> None:
        for field, read in (("status", _state), ("period_curves", _period_curve)):
            if isinstance(given := getattr(self, field), str) or not np.iterable(given):
                raise InputError(f"{field} must be a list with one entry for each period", field)
            values = tuple(read(value, t) for t, value in enumerate(in_order(given, field)))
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


def _state(value: Any, t: int) -> str | None:
    word = "" if value is None or value != value else str(value).strip().lower()  # NaN is empty
    if word not in ("on", "off", ""):
        raise InputError(f"status must be on, off or empty, not {value!r}", "status", t)
    return word or None


def _period_curve(points: Any, t: int) -> Any:
    return None if points is None else sorted_pairs(points, f"period_curves[{t}]") or None


@dataclass(frozen=True)
class Line:
    """A transmission line. Its flow, in MW, counts positive from `from_bus` to `to_bus`.

    `flow_min` and `flow_max` default to `-limit` and `limit`. `flow_offset` is the flow when both
    ends have the same angle, which is not 0 for a phase shifter. A `reactance` of 0 gives both
    ends the same angle, as a closed switch does.
    """

    name: str
    from_bus: str
    to_bus: str
    reactance: float
    limit: float = math.inf
    flow_min: float | None = None
    flow_max: float | None = None
    flow_offset: float = 0.0

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)
        try:
            for field in ("name", "from_bus", "to_bus"):
                put(field, label(getattr(self, field), field))
            for field in ("reactance", "flow_offset"):
                put(field, number(getattr(self, field), field))
            limit = math.inf if self.limit is None else self.limit
            put("limit", number(limit, "limit", 0, unlimited=True))
            for field in ("flow_min", "flow_max"):
                if (value := getattr(self, field)) is not None:
                    put(field, number(value, field, unlimited=True))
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
        except InputError as error:
            raise InputError(f"line {self.name!r}: {error}", error.field) from None

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest flow: the right-hand sides of (B6) and (B7)."""
        return (
            -self.limit if self.flow_min is None else self.flow_min,
            self.limit if self.flow_max is None else self.flow_max,
        )
