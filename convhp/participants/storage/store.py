"""A store of energy as a participant."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from pyscipopt import Model

from ...appendix.participant import Variables
from ...appendix.plans import FREE, Plans
from ...errors import InfeasibleError, InputError
from ...inputs.case import Case
from ...inputs.checks import Array
from ...inputs.storage import Storage, first_and_last, gains
from ...solvers.background import Background
from ...solvers.clock import Clock, OutOfTime
from ...solvers.compiled import Program
from ...solvers.scale import Scale
from ..base import MW_TOLERANCE, RESPONSE_SECONDS, FastParticipant, Limits, Team, response_clock
from ..stages import Stages, label
from . import dynamic_program as store_program

PROGRAM = Program(store_program.respond, store_program.HELPERS)
COMPILE_FROM = 200  # store-periods
MODES = np.array([[0, 0], [1, 0], [0, 1]])  # resting, charging and discharging, as decisions


class Store(FastParticipant):
    """Its decisions are whether it charges in each period, and then whether it discharges.

    Energy is in MW times periods, and counts from the initial level.
    """

    kind = "store"

    def __init__(self, record: Storage, case: Case) -> None:
        self.name, self.bus, self.record = record.name, record.bus, record
        self.periods, self.hours = len(case.periods), case.hours
        self.decision_count, self.wear = 2 * self.periods, record.discharge_cost * case.hours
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

    def cost_limit(self) -> float:
        return float(abs(self.wear) * self.capacity.sum())

    def average_cost(self) -> Array:
        return np.zeros(self.periods)  # what it asks depends on what it paid

    def typical_prices(self, peak: float) -> list[float]:
        return []

    def dearest_price(self) -> float:
        return abs(self.wear)

    def stakes(self) -> Array:
        return np.repeat([self.charge[1], self.discharge[1]], self.periods)

    def rescale(self, scale: Scale) -> None:
        for field in ("levels", "charge", "discharge", "span"):
            setattr(self, field, scale.power.inner(getattr(self, field)))
        self.wear = scale.price.data(self.wear)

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

    def cost_of(self, decisions: Array, output: Array, reserve: Array) -> Array:
        return np.asarray(self.wear * np.maximum(output, 0))

    def _breaches(self, decisions: Array, output: Array) -> dict[str, Array]:
        charging, discharging = decisions.reshape(2, -1)
        slack, (low, high, final) = 10 * MW_TOLERANCE * max(1.0, self.span), self.levels
        energy = gains(self.record, output).cumsum()
        least = self.discharge[0] * discharging - self.charge[1] * charging
        most = self.discharge[1] * discharging - self.charge[0] * charging
        outside = (output < least - slack) | (output > most + slack)
        return {
            "energy_min": energy < low - slack,
            "energy_max": energy > high + slack,
            "final_energy": np.full(self.periods, energy[-1] < final - slack),
            "the limits on its rates": outside | (charging + discharging > 1),
        }

    def broken_rule(self, decisions: Array, output: Array, reserve: Array) -> str | None:
        breaches = self._breaches(decisions, output)
        return next((rule for rule, periods in breaches.items() if periods.any()), None)

    def obstacle(self, decisions: Array, output: Array, t: int, direction: int) -> str | None:
        moved = output + direction * 1e-3 * max(1.0, self.span) * (np.arange(self.periods) == t)
        rule = self.broken_rule(np.append(moved < 0, moved > 0).astype(int), moved, 0 * moved)
        return rule if rule and "energy" in rule else None

    def idling(self, decisions: Array, output: Array) -> Array:
        """A resting store stands ready to discharge, or else to charge, if that has no minimum."""
        state = self.commitment(decisions, output)
        ready = 1 if not self.discharge[0] else -1 if not self.charge[0] else 0
        state = np.where(state == 0, ready, state)
        return np.append(state < 0, state > 0).astype(np.int32)

    def loosened(self, decisions: Array) -> Array:
        return decisions if self.has_minimums else self.forced()

    def decision_periods(self) -> Array:
        return np.tile(np.arange(self.periods), 2)

    def stages(self, plans: Plans) -> Stages:
        energy = gains(self.record, plans.output).cumsum(axis=1)
        return Stages(label(energy), self.cost_of(plans.decisions, plans.output, plans.reserve))

    @classmethod
    def team(cls, members: Sequence[Self]) -> Team:
        periods, levels = members[0].periods, np.array([store.levels for store in members])
        wear = np.array([[store.wear] for store in members])
        kept_in = np.array([[store.record.charge_efficiency] for store in members])
        kept_out = np.array([[store.record.discharge_efficiency] for store in members])
        template = np.zeros((len(members), periods, 3, 3))
        template[:, :, 1, :2] = (np.array([store.charge for store in members]) * kept_in)[:, None]
        template[:, :, 2, :2] = (np.array([-s.discharge[::-1] for s in members]) / kept_out)[
            :, None
        ]
        step = np.abs(template).max(axis=(1, 2, 3))[:, None, None]

        def answer(prices: Array, reserve_prices: Array, fixed: Array) -> tuple[Plans, Array]:
            moves, z = template.copy(), fixed[:, : 2 * periods].reshape(-1, 2, periods, 1)
            moves[:, :, 1, 2], moves[:, :, 2, 2] = -prices / kept_in, (wear - prices) * kept_out
            barred = ((z != FREE) & (z != MODES.T[:, None])).any(axis=1)
            moves[..., 0] = np.where(barred, 2 * step + 1e-200, moves[..., 0])
            chosen, gained, exact = _best_moves(moves, levels, response_clock(z))
            output = -np.where(gained > 0, gained / kept_in, gained * kept_out)
            decisions = np.hstack([chosen == 1, chosen == 2]).astype(np.int32)
            cost = (wear * np.maximum(output, 0)).sum(axis=1)
            plans = Plans(decisions, output, np.zeros(prices.shape), cost)
            stuck = chosen[:, 0] < 0
            profit = np.where(stuck, -np.inf, plans.profit(prices, reserve_prices))
            if (stuck & ~exact).any():
                raise OutOfTime
            for i in np.flatnonzero(~exact).tolist():
                bound = _profit_without_minimums(moves[i], levels[i])
                if bound is None:
                    bound = members[i].relaxed_profit(prices[i], reserve_prices, z[i].ravel())
                profit[i] = bound
            return plans, profit

        return answer

    def no_plan(self) -> InfeasibleError:
        zeros = np.zeros((1, self.periods))
        if np.isfinite(self.team([self])(zeros, zeros[0], self.forced()[None])[1][0]):
            return super().no_plan()
        return InfeasibleError(
            f"the case is infeasible: {self} cannot reach its final_energy within its limits on"
            " charging and energy"
        )


def _best_moves(moves: Array, levels: Array, clock: Clock) -> tuple[Array, Array, Array]:
    """Run the dynamic program in a thread, and hurry it at the deadline or on an abort."""
    chosen = np.full(moves.shape[:2], -1)
    gained = np.zeros(chosen.shape)
    exact = np.ones(len(moves), bool)
    hurry = np.zeros(1, bool)
    run = PROGRAM.compiled if chosen.size >= COMPILE_FROM else PROGRAM
    worker = Background(partial(run, moves, levels, hurry, chosen, gained, exact))
    try:
        worker.wait(clock)
    finally:
        hurry[0] = True
    worker.result(Clock())
    return chosen, gained, exact


def _profit_without_minimums(moves: Array, levels: Array) -> float | None:
    """An upper bound on one store's best profit, if the dynamic program finds it quickly."""
    relaxed = moves.copy()
    allowed = moves[..., 0] <= moves[..., 1]
    relaxed[allowed, 0] = np.minimum(moves[allowed, 0], 0)
    relaxed[allowed, 1] = np.maximum(moves[allowed, 1], 0)
    (chosen,), (gained,), (exact,) = _best_moves(
        relaxed[None], levels[None], Clock(RESPONSE_SECONDS)
    )
    return float(gained @ moves[np.arange(len(moves)), chosen, 2]) if exact else None
