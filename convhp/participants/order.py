"""An order to buy or to sell, as a participant."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pyscipopt import Model

from ..appendix.participant import Variables
from ..appendix.plans import FREE, Plans
from ..errors import InputError
from ..inputs.attributes import values_of
from ..inputs.case import Case
from ..inputs.checks import Array
from ..inputs.orders import Order
from ..solvers.scale import Scale
from .base import MW_TOLERANCE, BatchedResponse, FastParticipant, Limits


class GeneralOrder(FastParticipant):
    """Its output is a share of `full`. Its one decision is whether that share may be above 0."""

    kind = "order"
    decision_count = 1

    def __init__(self, order: Order, case: Case) -> None:
        vars(self).update(values_of(order))
        self.record = order
        self.least_share = order.min_acceptance
        self.periods = len(case.periods)
        self.hours = case.hours
        self.is_load = order.side == "buy"
        self.full = np.array(order.quantity) * (-1 if self.is_load else 1) + 0.0
        self.price = np.array(order.price) * case.hours
        self.largest = int(np.argmax(order.quantity))
        self.span = max(order.quantity)

    @property
    def capacity(self) -> Array:
        return np.asarray(np.maximum(self.full, 0))

    @property
    def intake(self) -> Array:
        return np.asarray(np.maximum(-self.full, 0))

    def limits(self) -> Limits:
        return Limits(-self.intake, self.capacity, 0 * self.full, self.capacity)

    def cost_limit(self) -> float:
        return np.inf  # an attribute may add any cost

    def average_cost(self) -> Array:
        return self.price

    def typical_prices(self, peak: float) -> list[float]:
        return [self.price[self.largest] / self.hours] * 2

    def dearest_price(self) -> float:
        return abs(float(self.price @ self.full)) / (self.span or 1)

    def branching_weights(self) -> Array:
        return np.array([self.span])

    def rescale(self, scale: Scale) -> None:
        super().rescale(scale)
        self.full = scale.power.data(self.full)
        self.span = abs(float(self.full[self.largest]))

    def add_to(self, model: Model) -> Variables:
        return self._add(model, model.addVar(vtype="B"))

    def add_fixed(self, model: Model, fixed: Array, tight: bool = False) -> Variables:
        if (state := int(fixed[0])) == FREE and self.least_share:
            return self.add_to(model)
        return self._add(model, int(state != 0))

    def _add(self, model: Model, accepted: Any) -> Variables:
        output: list[Any] = [0.0] * self.periods
        if self.span and not (np.isscalar(accepted) and accepted == 0):
            # The variable is in MW, not a share, so that its rows are scaled like all others.
            full = float(self.full[self.largest])
            low, high = sorted((self.least_share * full, full))
            if np.isscalar(accepted):
                lead = model.addVar(lb=low, ub=high)
            else:
                lead = model.addVar(lb=min(low, 0), ub=max(high, 0))
                model.addConss([lead >= low * accepted, lead <= high * accepted])
            for t in np.flatnonzero(self.full).tolist():
                output[t] = lead if t == self.largest else model.addVar(lb=None)
                if t != self.largest:
                    model.addCons(output[t] == float(self.full[t]) / full * lead)
        cost = [price * x for price, x in zip(self.price.tolist(), output)]
        v = Variables(output, cost, [0.0] * self.periods, [accepted] * self.periods)
        v.decisions = [accepted]
        return v

    def forced(self) -> Array:
        return np.array([FREE if self.least_share else 1], np.int32)

    def decisions_for(self, commitment: Array | None) -> Array:
        if commitment is None:
            return self.forced()
        states = set(commitment[self.full != 0].tolist()) or {0}
        if states not in ({0}, {1}):
            raise InputError(f"the commitment of {self} must be 0 in all its periods, or 1 in all")
        return np.array([*states], np.int32)

    def _share(self, output: Array) -> float:
        return float(output[self.largest] / self.full[self.largest]) if self.span else 0.0

    def commitment(self, decisions: Array, output: Array) -> Array:
        return np.asarray((self.full != 0) * int(self._share(output) > 1e-9))

    def obstacle(self, decisions: Array, output: Array, t: int, direction: int) -> str | None:
        rising, share = direction * self.full[t], self._share(output)
        at_gap = share < 1e-9 if rising > 0 else 1e-9 < share < self.least_share + 1e-9
        return "min_acceptance" if rising and self.least_share and at_gap else None

    def decision_periods(self) -> Array:
        return np.array([self.largest])


class FastOrder(GeneralOrder):
    """The short cuts, which need no solver."""

    handles = "name bus side quantity price min_acceptance"

    def cost_limit(self) -> float:
        return abs(float(self.price @ self.full))

    def cost_of(self, decisions: Array, output: Array, reserve: Array) -> Array:
        return np.asarray(self.price * output)

    def broken_rule(self, decisions: Array, output: Array, reserve: Array) -> str | None:
        share = min(max(self._share(output), self.least_share), 1) * decisions[0]
        slack = 10 * MW_TOLERANCE * max(1.0, self.span)
        return "its shares" if np.abs(output - share * self.full).max() > slack else None

    @classmethod
    def batched_response(cls, members: Sequence[Self]) -> BatchedResponse:
        full = np.array([order.full for order in members])
        cost = np.array([order.price @ order.full for order in members])
        least = np.array([order.least_share for order in members])

        def answer(prices: Array, reserve_prices: Array, fixed: Array) -> tuple[Plans, Array]:
            surplus = np.einsum("jt,jt->j", prices, full) - cost
            accepted = np.where(fixed[:, 0] == FREE, (surplus > 0) | (least == 0), fixed[:, 0])
            share = accepted * np.where(surplus > 0, 1.0, least)
            z = accepted[:, None].astype(np.int32)
            return Plans(z, share[:, None] * full, 0 * full, share * cost), share * surplus

        return answer
