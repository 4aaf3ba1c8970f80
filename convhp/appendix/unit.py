"""A generating unit as a participant: its data, and the list of its constraints."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from pyscipopt import Model

from ..inputs.attributes import values_of
from ..inputs.by_period import outages, running_costs, self_schedules
from ..inputs.case import Case
from ..inputs.components import Generator
from . import extensions, unit_model
from .participant import Participant
from .plans import FREE

LONG_AGO = 10**13  # periods; longer than any minimum time or start-up category


class Unit(Participant):
    """The constants of (B8)-(B17).

    It has each attribute of its `Generator` under the same name, in the form that the constraints
    need. The output limits and the four costs are arrays by period.
    """

    def __init__(self, generator: Generator, case: Case) -> None:
        vars(self).update(values_of(generator))
        self.periods = len(case.periods)
        self.hours = case.hours
        self.offers_reserve = generator.offers_reserve and any(case.reserve)
        self._read_limits(generator)
        self._read_costs(generator)
        self._read_initial_state(generator)
        self._read_ramps(generator)
        self.literal_ramp_down = case.literal_ramp_down and bool(self.p_min.min() >= 0)

    if TYPE_CHECKING:

        def __getattr__(self, attribute: str) -> Any: ...

    def _read_limits(self, generator: Generator) -> None:
        """`status` is 0 in an outage, 1 where the unit must be on, and FREE elsewhere."""
        out = outages(generator, self.periods)
        self.p_min = np.where(out, 0.0, generator.p_min)
        self.p_max = np.where(out, 0.0, generator.p_max)
        self.status = np.where(self_schedules(generator, self.periods), 1, FREE)
        self.status[out] = 0

    def _read_costs(self, generator: Generator) -> None:
        """A cost curve is its first piece, which is (B8), plus a rise in slope at each breakpoint.

        Likewise a start costs `startup`, plus a surcharge for each category of time off.
        """
        costs = running_costs(generator, self.periods, self.hours)
        self.marginal = costs.marginal
        self.no_load = costs.no_load
        self.curve_of = costs.curve_of
        self.breakpoints = costs.breakpoints
        self.shutdown = np.full(self.periods, generator.shutdown_cost)
        self.startup = np.full(self.periods, generator.startup_cost)
        self.startup_categories = []
        if generator.startup_costs:
            self.startup[:] = generator.startup_costs[0][1]
        for (_, warmer), (periods_off, colder) in pairwise(generator.startup_costs):
            if colder > warmer:
                self.startup_categories.append((periods_off, colder - warmer))

    def _read_initial_state(self, generator: Generator) -> None:
        """The period before the first, which (B9), (B10) and (B13) mention. NaN is unknown."""
        signed_periods = generator.initial_periods or -LONG_AGO
        self.was_on = signed_periods > 0
        self.initial_periods = abs(signed_periods)
        self.initial_output = generator.initial_output or 0.0
        if self.was_on and generator.initial_output is None:
            self.initial_output = math.nan

    def _read_ramps(self, generator: Generator) -> None:
        """A ramp multiplies a binary, so "no limit" must be a number: one too wide to bind."""
        highest = max(self.p_max.max(), generator.initial_output or 0)
        lowest = min(self.p_min.min(), 0)
        self.span = float(highest - lowest)
        self.ramp_up = min(generator.ramp_up, self.span)
        self.ramp_down = min(generator.ramp_down, self.span)
        self.startup_ramp = min(generator.startup_ramp, self.span)
        self.shutdown_ramp = min(generator.shutdown_ramp, self.span)
        self.shutdown_ceiling = min(generator.shutdown_ceiling or 0.0, self.span)

    @property
    def last_output(self) -> float:
        """The most output in the last period of a run, under the case's form of (B10)."""
        if self.literal_ramp_down:
            return self.shutdown_ramp + self.ramp_down
        return self.shutdown_ramp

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
    extensions.add_energy_limit(v)
    extensions.add_reserve(v)
    return v
