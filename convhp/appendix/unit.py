"""A generating unit as a participant: its data, and the list of its constraints."""

import math
from itertools import pairwise

import numpy as np
from pyscipopt import Model

from ..inputs.by_period import outages, running_costs, self_schedules
from ..inputs.case import Case
from ..inputs.components import Generator
from . import extensions, unit_model
from .participant import Participant
from .plans import FREE

LONG_AGO = 10**13  # periods; longer than any minimum time or start-up category


class Unit(Participant):
    """The constants of (B8)-(B17). The output limits and the four costs are arrays by period."""

    def __init__(self, generator: Generator, case: Case) -> None:
        self.name, self.bus = generator.name, generator.bus
        self.periods, self.hours = len(case.periods), case.hours
        table = np.empty((4, self.periods))
        for row, field in zip(table, ("p_min", "p_max", "startup_cost", "shutdown_cost")):
            row[:] = getattr(generator, field)
        self.p_min, self.p_max, self.startup, self.shutdown = table
        self.min_up, self.min_down = generator.min_up, generator.min_down
        out, on = outages(generator, self.periods), self_schedules(generator, self.periods)
        self.status, self.must_run = np.where(out, 0, np.where(on, 1, FREE)), generator.must_run
        self.p_min[out] = self.p_max[out] = 0
        self.offers_reserve = generator.offers_reserve and any(case.reserve)
        self._read_costs(generator)

        # The period before the first, which (B9), (B10) and (B13) mention.
        initial, known = generator.initial_periods or -LONG_AGO, generator.initial_output
        self.was_on, self.initial_periods = initial > 0, abs(initial)
        self.initial_output = (math.nan if known is None else known) if self.was_on else 0.0

        # A ramp multiplies a binary, so "no limit" must be a number: one too wide to bind.
        self.span = float(max(self.p_max.max(), known or 0) - min(self.p_min.min(), 0))
        self.ramp_up = min(generator.ramp_up, self.span)
        self.ramp_down = min(generator.ramp_down, self.span)
        self.startup_ramp = min(generator.startup_ramp, self.span)
        self.shutdown_ramp = min(generator.shutdown_ramp, self.span)
        self.shutdown_ceiling = min(generator.shutdown_ceiling or 0.0, self.span)
        self.literal_ramp_down = case.literal_ramp_down and bool(self.p_min.min() >= 0)

    def _read_costs(self, generator: Generator) -> None:
        """A cost curve is its first piece, which is (B8), plus a rise in slope at each knot."""
        costs = running_costs(generator, self.periods, self.hours)
        self.marginal, self.no_load, self.curve_of, self.kinks = costs
        if categories := generator.startup_costs:
            self.startup[:] = categories[0][1]
        self.cold_steps = [(n, b - a) for (_, a), (n, b) in pairwise(categories) if b > a]

    @property
    def last_output(self) -> float:
        """The most output in the last period of a run, under the case's form of (B10)."""
        return self.shutdown_ramp + (self.ramp_down if self.literal_ramp_down else 0)

    @property
    def last_reach(self) -> float:
        """The most output plus reserve in that period."""
        return max(self.last_output, self.shutdown_ceiling)

    def add_to(self, model: Model) -> unit_model.UnitModel:
        return add_unit(model, self)


def add_unit(model: Model, unit: Unit) -> unit_model.UnitModel:
    """A unit's set V_i: (B8)-(B17) in unit commitment, and (B28)-(B37) in the lower level."""
    v = unit_model.add_variables(model, unit)
    unit_model.add_linear_cost(v)
    unit_model.add_ramp_up(v)
    unit_model.add_ramp_down(v)
    unit_model.add_output_limits(v)
    unit_model.add_state_logic(v)
    unit_model.add_minimum_times(v)
    extensions.add_history(v)
    extensions.add_cost_curve(v)
    extensions.add_cold_starts(v)
    extensions.add_reserve(v)
    return v
