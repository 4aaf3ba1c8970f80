"""A generator that costs, checks and optimises its plans without a solver."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from pyscipopt import Model

from ...appendix.participant import Variables
from ...appendix.plans import FREE, Plans
from ...appendix.unit import Unit
from ...appendix.unit_model import UnitModel
from ...errors import InfeasibleError, InputError
from ...inputs.case import Case
from ...inputs.checks import Array
from ...inputs.components import RAMP_FIELDS, Generator
from ...solvers.scale import Scale
from ..base import MW_TOLERANCE, FastParticipant, Limits, Team, keep_below
from ..block import Block
from ..stages import Stages, label
from .fleet import Fleet
from .lean_rows import add_lean_unit
from .status_conflict import status_conflict
from .tight_rows import tight_block


class FastUnit(Unit, FastParticipant):
    """Its decisions z are its on/off states. Its reserve follows from those and its output."""

    kind, switches_by_period = "generator", True

    def __init__(self, generator: Generator, case: Case) -> None:
        super().__init__(generator, case)
        self.generator, self.case = generator, case
        self.is_load = bool(self.p_max.max() <= 0)
        self.least_cycle = self.min_up + self.min_down
        quick = max(self.min_up, self.min_down) * case.period_minutes <= 60 + 1e-9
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

    def cost_limit(self) -> float:
        slope = np.abs(self.marginal) + max(sum(rise for _, rise in k) for k in self.kinks)
        fixed = np.abs([self.no_load, self.startup, self.shutdown]).sum(axis=0)
        return float((slope * self.span + fixed + sum(extra for _, extra in self.cold_steps)).sum())

    def average_cost(self) -> Array:
        cost = self._running_cost(np.ones(self.periods), self.p_max)
        return np.asarray(cost / np.where(self.p_max > 0, self.p_max, 1))

    def typical_prices(self, peak: float) -> list[float]:
        t = int(self.p_max.argmax())
        if not (output := min(self.p_max[t], peak) or self.p_min[t]):
            return []
        running = self.no_load[t] + self.marginal[t] * output
        running += sum(rise * max(output - knot, 0) for knot, rise in self.kinks[self.curve_of[t]])
        switching = (abs(self.startup[t]) + abs(self.shutdown[t])) / self.periods
        return [cost / output / self.hours for cost in (running, abs(running) + switching)]

    def dearest_price(self) -> float:
        return self.cost_limit() / (self.span or 1)

    def stakes(self) -> Array:
        return self.capacity

    def rescale(self, scale: Scale) -> None:
        power, money, price = scale.power.data, scale.money.data, scale.price.data
        self.p_min, self.p_max = power(np.array([self.p_min, self.p_max]))
        costs = money(np.array([self.no_load, self.startup, self.shutdown]))
        (self.no_load, self.startup, self.shutdown), self.marginal = costs, price(self.marginal)
        for field in ("span", "initial_output", "shutdown_ceiling", *RAMP_FIELDS):
            setattr(self, field, power(getattr(self, field)))
        self.kinks = [[(power(knot), price(rise)) for knot, rise in kinks] for kinks in self.kinks]
        self.cold_steps = [(periods, money(extra)) for periods, extra in self.cold_steps]

    def add_fixed(self, model: Model, fixed: Array, tight: bool = False) -> Variables:
        return add_lean_unit(model, self, fixed)

    @classmethod
    def block(cls, members: Sequence[Self]) -> Block:
        return tight_block(members, np.array([unit.forced() for unit in members]))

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

    def _ages(self, on: Array) -> Array:
        """For how many periods, this one included, the unit has been in its state."""
        now = np.arange(self.periods)
        since = np.where(np.logical_or(*self._switches(on)), now, -self.initial_periods)
        return np.asarray(now + 1 - np.maximum.accumulate(since, axis=-1))

    def _running_cost(self, on: Array, output: Array) -> Array:
        cost = self.no_load * on + self.marginal * output
        for curve, kinks in enumerate(self.kinks):
            when = np.flatnonzero(self.curve_of == curve) if len(self.kinks) > 1 else slice(None)
            for knot, rise in kinks:
                cost[..., when] += rise * on[..., when] * np.maximum(output[..., when] - knot, 0)
        return np.asarray(cost)

    def cost_of(self, decisions: Array, output: Array, reserve: Array | None = None) -> Array:
        """(B8), for a plan that `broken_rule` allows."""
        starts, stops = self._switches(decisions)
        cost = self._running_cost(decisions, output) + self.startup * starts + self.shutdown * stops
        if self.cold_steps and starts.any():
            rested = np.roll(self._ages(decisions), 1, axis=-1)
            rested[..., 0] = self.initial_periods
            cost += starts * sum(extra * (rested >= n) for n, extra in self.cold_steps)
        return np.asarray(cost)

    cost = cost_of  # the name in the students' kit of 0.1

    def _ceiling(self, on: Array, output: Array) -> Array:
        """The most that output plus reserve may be in each period of a plan."""
        starts, stops = self._switches(on)
        before = np.append(self.initial_output, output[:-1])
        reach = np.where(starts, self.startup_ramp, before + self.ramp_up)
        last = np.where(np.append(stops[1:], False), self.last_reach, np.inf)
        return np.asarray(on * np.fmin(np.minimum(self.p_max, last), reach))

    def reserve_of(self, decisions: Array, output: Array, reserve: Array) -> Array:
        """All of its spare capacity."""
        spare = self._ceiling(decisions, output) - output if self.offers_reserve else 0 * output
        return np.asarray(np.maximum(spare, 0))

    def _breaches(self, on: Array, output: Array) -> dict[str, Array]:
        """The periods in which a plan breaks each rule."""
        starts, stops = self._switches(on)
        slack = 10 * MW_TOLERANCE * max(1.0, self.span)
        rise = output - np.append(self.initial_output, output[:-1])
        switches = np.flatnonzero(starts | stops)
        lasted = np.full(self.periods, np.inf)
        lasted[switches] = np.diff(switches, prepend=-self.initial_periods)
        return {
            "must_run" if self.must_run else "the self-schedule": (self.status == 1) & (on == 0),
            "the outage": (self.status == 0) & (on == 1),
            "p_min (B12)": output < self.p_min * on - slack,
            "p_max (B11)": output > self.p_max * on + slack,
            "ramp_up (B9)": ~starts & (rise > self.ramp_up + slack),
            "startup_ramp (B9)": starts & (rise > self.startup_ramp + slack),
            "ramp_down (B10)": ~stops & (-rise > self.ramp_down + slack),
            "shutdown_ramp (B10)": stops & (-rise > self.last_output + slack),
            "min_up (B14)": stops & (lasted < self.min_up),
            "min_down (B15)": starts & (lasted < self.min_down),
        }

    def broken_rule(
        self, decisions: Array, output: Array, reserve: Array | None = None
    ) -> str | None:
        for rule, periods in self._breaches(decisions, output).items():
            if periods.any():
                return f"{rule} in period {periods.argmax() + 1}"
        return None

    @property
    def idles_for_nothing(self) -> Array:
        cost = self._running_cost(np.ones(self.periods), np.zeros(self.periods))
        return np.asarray((self.p_min == 0) & (cost == 0) & (self.status != 0))

    def idling(self, decisions: Array, output: Array) -> Array:
        wider = decisions | self.idles_for_nothing
        if (wider == decisions).all() or self.broken_rule(wider, output):
            return decisions
        dearer = self.cost_of(wider, output).sum() > self.cost_of(decisions, output).sum()
        return decisions if dearer else wider

    def obstacle(self, decisions: Array, output: Array, t: int, direction: int) -> str | None:
        on, moved = decisions.copy(), output.copy()
        moved[t] += direction * 1e-3 * max(1.0, self.span)
        if direction > 0:
            on[t], moved[t] = 1, max(moved[t], self.p_min[t])
        elif moved[t] < self.p_min[t]:
            on[t] = moved[t] = 0
        broken = [rule for rule, periods in self._breaches(on, moved).items() if periods[t]]
        broken += ["p_min (B12)"] * bool(on[t] != decisions[t] and self.p_min[t])
        return broken[0] if broken and broken[0] not in ("p_max (B11)", "must_run") else None

    def decision_periods(self) -> Array:
        return np.arange(self.periods)

    @cached_property
    def ramps_bind(self) -> Array:
        """Whether a ramp can tie each period to the next."""
        rise, fall = self.p_max[1:] - self.p_min[:-1], self.p_max[:-1] - self.p_min[1:]
        return np.append((self.ramp_up < rise) | (self.ramp_down < fall), False)

    def stages(self, plans: Plans) -> Stages:
        """A state holds the next decision too, since a coming stop limits output and reserve."""
        on = plans.decisions[:, : self.periods]
        coldest = max([self.min_down, *(periods for periods, _ in self.cold_steps)])
        age = np.minimum(self._ages(on), np.where(on, self.min_up, coldest))
        then = np.roll(on, -1, axis=1)
        state = label(on + 2 * then + 4 * age, plans.output * then * self.ramps_bind)
        return Stages(state, self.cost_of(on, plans.output))

    @classmethod
    def team(cls, members: Sequence[Self]) -> Team:
        return Fleet(members).respond

    def no_plan(self) -> InfeasibleError:
        if conflict := status_conflict(self.generator, self.case):
            return InfeasibleError(f"the case is infeasible: {self} has no plan: it {conflict}")
        return InfeasibleError(
            f"the case is infeasible: {self} has no plan that meets its must_run, initial state,"
            " status, minimum times, output limits and ramps"
        )
