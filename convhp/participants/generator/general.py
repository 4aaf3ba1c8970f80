"""The general path for a generator: SCIP answers every question, from the unit's definition."""

import math
from functools import cached_property

import numpy as np
from pyscipopt import Model

from ...appendix.participant import Variables, add_set
from ...appendix.plans import FREE
from ...appendix.unit import Unit, add_unit
from ...appendix.unit_model import UnitModel
from ...errors import InfeasibleError, InputError
from ...inputs.case import Case
from ...inputs.checks import Array
from ...inputs.components import Generator
from ...solvers.scale import Scale
from ..base import MW_TOLERANCE, FastParticipant, Limits, keep_below
from .check import CheckingModel, amounts
from .status_conflict import status_conflict

# The order in which a plan's faults are named. Any other label comes last.
RULES = ("status", "B12", "B11", "B9", "B10", "initial", "B14", "B15")


class GeneralUnit(Unit, FastParticipant):
    """Its decisions z are its on/off states."""

    kind = "generator"
    switches_by_period = True

    def __init__(self, generator: Generator, case: Case) -> None:
        super().__init__(generator, case)
        self.record = generator
        self.case = case
        self.is_load = bool(self.p_max.max() <= 0)
        self.least_cycle = generator.min_up + generator.min_down
        quick = max(generator.min_up, generator.min_down) * case.period_minutes <= 60 + 1e-9
        self.fast_start = quick if generator.fast_start is None else generator.fast_start

    @property
    def decision_count(self) -> int:  # type: ignore[override]
        return self.periods

    @property
    def capacity(self) -> Array:
        return np.asarray(self.p_max)

    def limits(self) -> Limits:
        forced = self.forced()
        least = np.where(forced == 1, self.p_min, 0)
        most = np.where(forced == 0, 0, self.p_max)
        return Limits(least, most, (most - least) * self.offers_reserve, most)

    def average_cost(self) -> Array:
        cost = self._running_cost(np.ones(self.periods), self.p_max)
        return np.asarray(cost / np.where(self.p_max > 0, self.p_max, 1))

    def typical_prices(self, peak: float) -> list[float]:
        t = int(self.p_max.argmax())
        if not (output := min(self.p_max[t], peak) or self.p_min[t]):
            return []
        running = self.no_load[t] + self.marginal[t] * output
        running += sum(
            rise * max(output - knot, 0) for knot, rise in self.breakpoints[self.curve_of[t]]
        )
        switching = (abs(self.startup[t]) + abs(self.shutdown[t])) / self.periods
        return [cost / output / self.hours for cost in (running, abs(running) + switching)]

    def branching_weights(self) -> Array:
        return self.capacity

    def forced(self) -> Array:
        fixed = self.status.astype(np.int32)
        owed = (self.min_up if self.was_on else self.min_down) - self.initial_periods
        fixed[: max(owed, 0)] = self.was_on
        return fixed

    def hold_below(
        self, model: Model, v: Variables, decisions: Array, may_stop_first: bool = False
    ) -> None:
        assert isinstance(v, UnitModel)
        starts, stops = self._switches(decisions)
        stops[0] |= may_stop_first
        keep_below(model, [*v.on, *v.start, *v.stop], np.concatenate([decisions, starts, stops]))

    def decisions_for(self, commitment: Array | None) -> Array:
        if commitment is None:
            raise InputError(f"the commitment must have values for {self.name!r}")
        if not np.isin(commitment, (0, 1)).all():
            raise InputError(f"a commitment must hold only 0 and 1, also for {self}")
        for t in np.flatnonzero((self.status != FREE) & (self.status != commitment)).tolist():
            rule = "outage" if commitment[t] else "must_run" if self.must_run else "self-schedule"
            when = f"in period {self.case.periods[t]}"
            raise InfeasibleError(f"the commitment of {self} goes against its {rule} {when}")
        return commitment

    def commitment(self, decisions: Array, output: Array) -> Array:
        return decisions

    def _switches(self, on: Array) -> tuple[Array, Array]:
        """The periods in which the unit starts, and those in which it is newly off."""
        change = np.diff(on.astype(int), prepend=int(self.was_on))
        return change > 0, change < 0

    def _running_cost(self, on: Array, output: Array) -> Array:
        cost = self.no_load * on + self.marginal * output
        for curve, breakpoints in enumerate(self.breakpoints):
            when = self.curve_of == curve if len(self.breakpoints) > 1 else slice(None)
            for knot, rise in breakpoints:
                cost[..., when] += rise * on[..., when] * np.maximum(output[..., when] - knot, 0)
        return np.asarray(cost)

    @property
    def idles_for_nothing(self) -> Array:
        cost = self._running_cost(np.ones(self.periods), np.zeros(self.periods))
        return np.asarray((self.p_min == 0) & (cost == 0) & (self.status != 0))

    def tie_broken(self, decisions: Array, output: Array) -> Array:
        wider = decisions | self.idles_for_nothing
        if (wider == decisions).all() or self.broken_rule(wider, output):
            return decisions
        before = self.cost_of(decisions, output, 0 * output)
        after = self.cost_of(wider, output, 0 * output)
        if before is None or after is None or after.sum() > before.sum():
            return decisions
        return wider

    def decision_periods(self) -> Array:
        return np.arange(self.periods)

    @cached_property
    def ramps_bind(self) -> Array:
        """Whether a ramp can tie each period to the next."""
        rise, fall = self.p_max[1:] - self.p_min[:-1], self.p_max[:-1] - self.p_min[1:]
        return np.append((self.ramp_up < rise) | (self.ramp_down < fall), False)

    def cost_limit(self) -> float:
        return math.inf  # an attribute may add any cost

    def _usual_cost_limit(self) -> float:
        steepest = max(sum(rise for _, rise in curve) for curve in self.breakpoints)
        slope = np.abs(self.marginal) + steepest
        fixed = np.abs([self.no_load, self.startup, self.shutdown]).sum(axis=0)
        surcharges = sum(extra for _, extra in self.startup_categories)
        return float((slope * self.span + fixed + surcharges).sum())

    def dearest_price(self) -> float:
        return self._usual_cost_limit() / (self.span or 1)

    def rescale(self, scale: Scale) -> None:
        super().rescale(scale)
        power, money, price = scale.power.data, scale.money.data, scale.price.data
        self.span = power(self.span)
        self.marginal = price(self.marginal)
        self.no_load = money(self.no_load)
        self.startup = money(self.startup)
        self.shutdown = money(self.shutdown)
        self.breakpoints = [
            [(power(mw), price(rise)) for mw, rise in curve] for curve in self.breakpoints
        ]
        self.startup_categories = [
            (periods, money(extra)) for periods, extra in self.startup_categories
        ]

    def add_fixed(self, model: Model, fixed: Array, tight: bool = False) -> Variables:
        v = add_set(model, self, fixed)
        assert isinstance(v, UnitModel)
        for switch in (*v.start, *v.stop):
            model.chgVarType(switch, "C")  # whole if the states are, so no search branches on it
        return v

    def _broken_rules(
        self, on: Array, output: Array, reserve: Array | None = None
    ) -> list[tuple[str, int]]:
        """Each constraint of the definition that a plan breaks, and the period in which it does."""
        starts, stops = self._switches(on)
        values = {
            "on": on.tolist(),
            "start": starts.tolist(),
            "stop": stops.tolist(),
            "output": amounts(output, on),
        }
        if reserve is not None:
            values["reserve"] = amounts(reserve, on)
        model = CheckingModel(values, tolerance=10 * MW_TOLERANCE * max(1.0, self.span))
        add_unit(model, self)
        order = {label: place for place, label in enumerate(RULES)}
        model.broken.sort(key=lambda fault: order.get(fault[0], len(order)))
        return [(self._rule(label, on[t], starts[t], stops[t]), t) for label, t in model.broken]

    def _rule(self, label: str, on: bool, start: bool, stop: bool) -> str:
        """A constraint by the attribute that sets it."""
        duty = "must_run" if self.must_run else "the self-schedule"
        return {
            "status": "the outage" if on else duty,
            "B12": "p_min (B12)",
            "B11": "p_max (B11)",
            "B9": "startup_ramp (B9)" if start else "ramp_up (B9)",
            "B10": "shutdown_ramp (B10)" if stop else "ramp_down (B10)",
            "initial": "min_up (B14)" if self.was_on else "min_down (B15)",
            "B14": "min_up (B14)",
            "B15": "min_down (B15)",
        }.get(label, label)

    def broken_rule(
        self, decisions: Array, output: Array, reserve: Array | None = None
    ) -> str | None:
        faults = self._broken_rules(decisions, output, reserve)
        return next((f"{rule} in period {t + 1}" for rule, t in faults), None)

    def obstacle(self, decisions: Array, output: Array, t: int, direction: int) -> str | None:
        on = decisions.copy()
        moved = output.copy()
        moved[t] += direction * 1e-3 * max(1.0, self.span)
        if direction > 0:
            on[t] = 1
            moved[t] = max(moved[t], self.p_min[t])
        elif moved[t] < self.p_min[t]:
            on[t] = moved[t] = 0
        faults = self._broken_rules(on, moved)
        broken = [rule for rule, when in faults if when == t or rule in self.unhandled]
        if on[t] != decisions[t] and self.p_min[t]:
            broken.append("p_min (B12)")
        return broken[0] if broken and broken[0] not in ("p_max (B11)", "must_run") else None

    def no_plan(self) -> InfeasibleError:
        if conflict := status_conflict(self.record, self.case):
            return InfeasibleError(f"the case is infeasible: {self} has no plan: it {conflict}")
        others = "".join(f"{name}, " for name in self.unhandled)
        return InfeasibleError(
            f"the case is infeasible: {self} has no plan that meets its {others}must_run,"
            " initial state, status, minimum times, output limits and ramps"
        )
