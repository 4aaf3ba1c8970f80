"""A generator in the form that the models use: arrays by period, and money in $ per period."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .case import Case
from .checks import Array
from .components import MW_TOLERANCE, PROFILE_FIELDS, Generator

FREE = -1  # in an array of fixed commitments: neither on (1) nor off (0)
LONG_AGO = 10**13  # periods; longer than any minimum time or start-up category


@dataclass(frozen=True)
class Plans:
    """One point (c, x, z) of V_i for each of several units. Arrays are (plan, period)."""

    on: Array
    output: Array
    reserve: Array
    cost: Array  # $ over the horizon, one number a plan

    def __getitem__(self, which: Array) -> "Plans":
        return Plans(self.on[which], self.output[which], self.reserve[which], self.cost[which])

    def profit(self, prices: Array, reserve_prices: Array) -> Array:
        """Each plan's revenue less its cost. `prices` has a row for each plan."""
        revenue = np.einsum("jt,jt->j", prices, self.output) + self.reserve @ reserve_prices
        return np.asarray(revenue - self.cost)

    def __add__(self, other: "Plans") -> "Plans":
        return Plans(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


class Unit:
    """The data of (B8)-(B17) for one generator.

    A period on at output x costs no_load + marginal * x + the sum over `kinks` of
    rise * max(x - knot, 0). A start costs `startup`, plus each `cold_steps` surcharge whose
    number of periods off has been reached.
    """

    def __init__(self, generator: Generator, case: Case) -> None:
        self.name = generator.name
        self.periods = len(case.periods)
        values = np.empty((len(PROFILE_FIELDS), self.periods))
        for row, field in zip(values, PROFILE_FIELDS):
            row[:] = getattr(generator, field)
        self.p_min, self.p_max, self.marginal, self.no_load, self.startup, self.shutdown = values

        self.kinks: list[tuple[float, float]] = []
        if curve := generator.cost_curve:
            slopes = [(c1 - c0) / (x1 - x0) for (x0, c0), (x1, c1) in pairwise(curve)] or [0.0]
            self.marginal[:] = slopes[0]
            self.no_load[:] = curve[0][1] - slopes[0] * curve[0][0]
            rises = zip(curve[1:], pairwise(slopes))
            self.kinks = [(x, (b - a) * case.hours) for (x, _), (a, b) in rises if b > a]
        self.marginal *= case.hours
        self.no_load *= case.hours

        if categories := generator.startup_costs:
            self.startup[:] = categories[0][1]
        self.cold_steps = [(n, b - a) for (_, a), (n, b) in pairwise(categories) if b > a]

        self.min_up, self.min_down = generator.min_up, generator.min_down
        self.must_run = generator.must_run
        self.offers_reserve = generator.offers_reserve and any(case.reserve)
        initial = generator.initial_periods or -LONG_AGO
        self.was_on, self.initial_periods = initial > 0, abs(initial)
        known = generator.initial_output
        self.initial_output = (math.nan if known is None else known) if self.was_on else 0.0

        # "No limit" becomes a finite ramp that is too wide to bind.
        self.literal_ramp_down = case.literal_ramp_down
        self.span = float(max(self.p_max.max(), known or 0) - min(self.p_min.min(), 0))
        self.ramp_up = min(generator.ramp_up, self.span)
        self.ramp_down = min(generator.ramp_down, self.span)
        self.startup_ramp = min(generator.startup_ramp, self.span)
        self.shutdown_ramp = min(generator.shutdown_ramp, self.span)

    @property
    def last_output(self) -> float:
        """The most output in the last period of a run, under the case's form of (B10)."""
        return self.shutdown_ramp + (self.ramp_down if self.literal_ramp_down else 0)

    def forced(self) -> Array:
        """The commitment that must_run and the initial state leave no choice about."""
        fixed = np.full(self.periods, 1 if self.must_run else FREE, dtype=np.int8)
        owed = (self.min_up if self.was_on else self.min_down) - self.initial_periods
        fixed[: max(owed, 0)] = self.was_on
        return fixed

    def switches(self, on: Array) -> tuple[Array, Array]:
        """The periods in which the unit starts, and those in which it is newly off."""
        change = np.diff(on.astype(int), prepend=int(self.was_on))
        return change > 0, change < 0

    def running_cost(self, on: Array, output: Array) -> Array:
        """The cost of a plan in each period, without its starts and stops."""
        cost = self.no_load * on + self.marginal * output
        for knot, rise in self.kinks:
            cost += rise * on * np.maximum(output - knot, 0)
        return np.asarray(cost)

    def cost(self, on: Array, output: Array) -> Array:
        """(B8): the cost of a plan in each period."""
        starts, stops = self.switches(on)
        cost = self.running_cost(on, output) + self.startup * starts + self.shutdown * stops
        for t in np.flatnonzero(starts):
            off_since = max(np.flatnonzero(stops[:t]), default=-self.initial_periods)
            cost[t] += sum(extra for n, extra in self.cold_steps if t - off_since >= n)
        return np.asarray(cost)

    def cost_limit(self) -> float:
        """A bound on the size of any plan's cost."""
        slope = np.abs(self.marginal) + sum(rise for _, rise in self.kinks)
        fixed = np.abs([self.no_load, self.startup, self.shutdown]).sum(axis=0)
        return float((slope * self.span + fixed + sum(extra for _, extra in self.cold_steps)).sum())

    def ceiling(self, on: Array, output: Array) -> Array:
        """The most that output plus reserve may be in each period of a plan."""
        starts, stops = self.switches(on)
        before = np.append(self.initial_output, output[:-1])
        reach = np.where(starts, self.startup_ramp, before + self.ramp_up)
        last = np.where(np.append(stops[1:], False), self.last_output, np.inf)
        return np.asarray(on * np.fmin(np.minimum(self.p_max, last), reach))

    def broken_rule(self, on: Array, output: Array) -> str | None:
        """Name the first of the unit's constraints that a plan breaks, if any."""
        starts, stops = self.switches(on)
        slack = 10 * MW_TOLERANCE * max(1.0, self.span)
        fall = np.append(self.initial_output, output[:-1]) - output
        switches = np.flatnonzero(starts | stops)
        too_soon = np.zeros(self.periods, dtype=bool)
        lengths = np.diff(switches, prepend=-self.initial_periods)
        too_soon[switches] = lengths < np.where(stops[switches], self.min_up, self.min_down)
        broken = {
            "must_run": self.must_run & (on == 0),
            "p_min (B12)": output < self.p_min * on - slack,
            "p_max (B11)": output > self.p_max * on + slack,
            "a ramp limit (B9)-(B10)": (output > self.ceiling(on, output) + slack)
            | (fall > np.where(stops, self.last_output, self.ramp_down) + slack),
            "a minimum time (B14)-(B15)": too_soon,
        }
        for rule, periods in broken.items():
            if periods.any():
                return f"{rule} in period {periods.argmax() + 1}"
        return None
