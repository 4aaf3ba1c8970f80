"""A participant of the user's own, checked and put into the solvers' units."""

import contextlib
import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pyscipopt import Model, quicksum

from ...appendix.participant import Participant, Variables, read_plan
from ...appendix.plans import FREE, Plan, Plans
from ...appendix.scip import optimise
from ...errors import InputError
from ...inputs.case import Case
from ...inputs.checks import Array, label
from ...solvers.clock import OutOfTime
from ...solvers.scale import Scale
from ...solvers.timed_model import timed_model
from ..base import (
    Answer,
    BatchedResponse,
    FastParticipant,
    Limits,
    one_by_one,
    profit_of,
    response_clock,
)
from .extent import extent_of
from .linear_set import read_set


class OwnParticipant(FastParticipant):
    def __init__(self, given: Any, case: Case) -> None:
        self.name, self.bus, self.given = given.name, given.bus, given.joined(case)
        with contextlib.suppress(TypeError):  # so that what add_to stores does not pile up
            self.given = copy.deepcopy(self.given)
        self.periods, self.hours = len(case.periods), case.hours
        try:
            label(self.name, "name")
            for field in {"periods", "hours"} & set(vars(given)):
                if not np.array_equal(getattr(given, field), getattr(self, field)):
                    raise InputError(f"the case sets self.{field}, so give yours another name")
            self.rows = read_set(self.given)
            self.extent = extent_of(self.rows)
        except InputError as error:
            raise InputError(f"{self}: {error}") from None
        except OutOfTime:
            raise OutOfTime(f"had read the set of {self}") from None
        self.decision_count = len(self.rows.decisions)
        self.has_states = bool(self.rows.columns["on"].size)
        self.has_own_response = type(given).best_response is not Participant.best_response
        self._latest: tuple[bytes, Plan | None] = b"", None
        self._checked: dict[bytes, Plan | None] = {}
        self.rescale(Scale())

    def rescale(self, scale: Scale) -> None:
        self.scale, extent = scale, self.extent
        power, money = scale.power.to_case(1.0), scale.money.to_case(1.0)
        self.units = self.rows.market_units(extent.units, power, money)
        self.least, self.most, self.most_reserve = (
            scale.power.to_solver(mw) for mw in (extent.least, extent.most, extent.reserve)
        )
        self.span = float(max(self.most.max(), 0) - min(self.least.min(), 0))
        traded = extent.full_output if abs(extent.full_output) > 1e-9 * extent.most.max() else 0
        self.full_price = scale.price.to_solver(extent.full_cost / traded if traded else 0.0)

    @property
    def capacity(self) -> Array:
        return np.asarray(np.maximum(self.most, 0))

    def limits(self) -> Limits:
        return Limits(self.least, self.most, self.most_reserve, self.most + self.most_reserve)

    def cost_limit(self) -> float:
        return float(self.scale.money.to_solver(max(self.extent.cost_limit, 0)))

    def average_cost(self) -> Array:
        return np.full(self.periods, self.full_price)

    def typical_prices(self, peak: float) -> list[float]:
        return [self.full_price / self.hours] * 2

    def dearest_price(self) -> float:
        dearest = self.cost_limit() / (self.span or 1)
        return float(dearest if np.isfinite(dearest) else 1e3 * abs(self.full_price) * self.periods)

    def branching_weights(self) -> Array:
        return np.full(self.decision_count, self.span)

    def fingerprint(self) -> str:
        return self.rows.fingerprint

    def add_to(self, model: Model) -> Variables:
        return self.rows.add_to(model, self.units)

    def add_fixed(self, model: Model, fixed: Array, tight: bool = False) -> Variables:
        return self.rows.add_to(model, self.units, fixed)

    def decisions_for(self, commitment: Array | None) -> Array:
        fixed = self.forced()
        if commitment is not None and self.has_states:
            if (commitment % 1).any() or np.abs(commitment).max() > 1e9:
                raise InputError(f"the commitment of {self} must hold whole numbers")
            fixed[: self.periods] = commitment
        return fixed

    def commitment(self, decisions: Array, output: Array) -> Array:
        return decisions[: self.periods] if self.has_states else 1 * (np.abs(output) > 1e-6)

    @classmethod
    def batched_response(cls, members: Sequence[Self]) -> BatchedResponse:
        return one_by_one(members, cls.answer)

    def answer(self, prices: Array, reserve_prices: Array, fixed: Array) -> Answer:
        question = prices.tobytes() + reserve_prices.tobytes() + fixed.tobytes()
        if question == self._latest[0]:
            return Answer(self._latest[1])
        answer = None
        if self.has_own_response and (fixed == FREE).all():
            with contextlib.suppress(OutOfTime):
                answer = Answer(self._own_response(prices, reserve_prices))
        answer = answer or self.answer_in_time(prices, reserve_prices, fixed)
        if not answer.margin:
            self._latest = question, answer.plan
        return answer

    def some_plan(self, prices: Array, reserve_prices: Array, fixed: Array) -> Plan | None:
        known = np.where(fixed == FREE, self.extent.decisions, fixed)
        return self.respond(prices, reserve_prices, known)

    def _own_response(self, prices: Array, reserve_prices: Array) -> Plan:
        """The user's answer, once SCIP has found it in V_i, and with it its decisions."""
        answer = self.given.best_response(*map(self.scale.price.to_case, (prices, reserve_prices)))
        try:
            claimed = self.scale.to_solver(Plans.of([answer]))
            amounts = np.append(claimed.output, claimed.reserve).reshape(2 * self.periods)
            np.asarray_chkfinite([*amounts, *claimed.cost])
        except (AttributeError, TypeError, ValueError):
            wanted = f"a convhp.Plan with a cost, and an output for {self.periods} periods"
            raise InputError(f"{self}: best_response must return {wanted}") from None
        if (key := amounts.tobytes()) not in self._checked:
            v = self.add_to(model := timed_model())
            model.clock = response_clock(self.forced())
            for term, value in zip([*v.output, *v.reserve], amounts):
                model.addCons(quicksum([term]) == value)
            allowed = optimise(model, quicksum(v.cost), "minimize")
            self._checked[key] = read_plan(model, v) if allowed else None
        if (plan := self._checked[key]) is None:
            raise InputError(f"{self}: best_response returned a plan that add_to does not allow")
        if abs(plan.cost - claimed.cost[0]) > 1e-6 * max(abs(plan.cost), 100):
            cost = self.scale.money.to_case(plan.cost)
            raise InputError(
                f"{self}: best_response gave the cost {answer.cost:,.8g} for an output that by"
                f" add_to costs {cost:,.8g}"
            )
        return plan

    def confirm(self, prices: Array, reserve_prices: Array) -> float:
        if not self.has_own_response:
            return 0.0
        own, _ = self.answer(prices, reserve_prices, self.forced())
        best, margin = self.answer_in_time(prices, reserve_prices, self.forced())
        assert own is not None and best is not None  # the set is not empty
        most = profit_of(best, prices, reserve_prices)
        missed = most - profit_of(own, prices, reserve_prices)
        checked = self._latest[1] is own  # and not SCIP's stand-in for the user's answer
        if checked and missed > 1e-7 * max(abs(most), abs(own.cost), abs(best.cost), 100):
            raise InputError(
                f"{self}: best_response is not the best; SCIP found a plan that earns"
                f" {self.scale.money.to_case(missed):,.6g} $ more"
            )
        return max(missed + margin, 0.0) if margin else 0.0
