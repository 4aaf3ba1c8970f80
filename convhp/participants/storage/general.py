"""The definition of a store's set, from which the general path answers every question."""

import math
from typing import Any

import numpy as np
from pyscipopt import Model

from ...appendix.participant import Variables
from ...appendix.plans import FREE
from ...errors import InputError
from ...inputs.attributes import values_of
from ...inputs.case import Case
from ...inputs.checks import Array
from ...inputs.storage import Storage, first_and_last
from ...solvers.scale import Scale
from ..base import MW_TOLERANCE, FastParticipant, Limits


class GeneralStore(FastParticipant):
    """Its decisions are whether it charges in each period, and then whether it discharges.

    It has each attribute of its `Storage`. Its `levels` are the least, the most and the least final
    energy, in MW times periods, counted from the initial level.
    """

    kind = "store"

    def __init__(self, record: Storage, case: Case) -> None:
        vars(self).update(values_of(record))
        self.record = record
        self.periods = len(case.periods)
        self.hours = case.hours
        self.decision_count = 2 * self.periods
        self.wear = record.discharge_cost * case.hours
        first, last = first_and_last(record)
        self.levels = (np.array([record.energy_min, record.energy_max, last]) - first) / case.hours
        room = self.levels[1] - self.levels[0]  # no period can move more than this
        most_in = min(record.charge_max, room / record.charge_efficiency)
        most_out = min(record.discharge_max, room * record.discharge_efficiency)
        self.charge = np.array([record.charge_min, most_in])
        self.discharge = np.array([record.discharge_min, most_out])
        for rates in (self.charge, self.discharge):  # a minimum that just fits, but for round-off
            rates[1] = rates[0] if 0 < rates[0] - rates[1] <= 1e-12 * rates[0] else rates[1]
        self.span = most_in + most_out
        self.has_minimums = bool(record.charge_min or record.discharge_min)

    @property
    def capacity(self) -> Array:
        return np.full(self.periods, self.discharge[1])

    def limits(self) -> Limits:
        least = np.full(self.periods, -self.charge[1])
        return Limits(least, self.capacity, 0 * least, self.capacity)

    def average_cost(self) -> Array:
        return np.zeros(self.periods)  # what it asks depends on what it paid

    def typical_prices(self, peak: float) -> list[float]:
        return []

    def dearest_price(self) -> float:
        return abs(self.wear)

    def branching_weights(self) -> Array:
        return np.repeat([self.charge[1], self.discharge[1]], self.periods)

    def add_to(self, model: Model) -> Variables:
        return self.add_fixed(model, self.forced())

    def add_fixed(self, model: Model, fixed: Array, tight: bool = False) -> Variables:
        z = [
            model.addVar(vtype="B") if state == FREE else model.addVar(lb=state, ub=state)
            for state in fixed.tolist()
        ]
        charging, discharging = z[: self.periods], z[self.periods :]
        low, high, final = self.levels.tolist()
        before: Any = 0.0
        output, cost = [], []
        for t in range(self.periods):
            taken, given, x = model.addVar(), model.addVar(), model.addVar(lb=None)
            energy = model.addVar(lb=low if t + 1 < self.periods else final, ub=high)
            for mw, mode, (least, most) in (
                (taken, charging[t], self.charge.tolist()),
                (given, discharging[t], self.discharge.tolist()),
            ):
                model.addConss([mw >= least * mode, mw <= most * mode])
            model.addCons(charging[t] + discharging[t] <= 1)
            model.addCons(x == given - taken)
            rise = self.record.charge_efficiency * taken
            fall = given / self.record.discharge_efficiency
            model.addCons(energy == before + rise - fall)
            if tight:  # it does only one of the two, so each must fit alone
                model.addConss([before + rise <= high, before - fall >= low])
            output.append(x)
            cost.append(self.wear * given)
            before = energy
        v = Variables(output, cost, [0.0] * self.periods, discharging)
        v.decisions = z
        return v

    def decisions_for(self, commitment: Array | None) -> Array:
        if commitment is None:
            return self.forced()
        if not np.isin(commitment, (-1, 0, 1)).all():
            raise InputError(f"the commitment of {self} must hold only -1 (charging), 0 and 1")
        return np.append(commitment < 0, commitment > 0)

    def commitment(self, decisions: Array, output: Array) -> Array:
        return np.asarray(np.sign(output) * (np.abs(output) > MW_TOLERANCE))

    def decision_periods(self) -> Array:
        return np.tile(np.arange(self.periods), 2)

    def cost_limit(self) -> float:
        return math.inf  # an attribute may add any cost

    def rescale(self, scale: Scale) -> None:
        super().rescale(scale)
        for field in ("levels", "charge", "discharge", "span"):
            setattr(self, field, scale.power.to_solver(getattr(self, field)))
        self.wear = scale.price.data(self.wear)
