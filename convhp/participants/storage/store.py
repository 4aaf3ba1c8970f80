"""A store's short cuts, which cost, check and optimise its plans without a solver."""

from collections.abc import Sequence
from functools import partial
from typing import Self

import numpy as np

from ...appendix.plans import FREE, Plans
from ...errors import InfeasibleError
from ...inputs.checks import Array
from ...inputs.storage import gains
from ...solvers.background import Background
from ...solvers.clock import Clock, OutOfTime
from ...solvers.compiled import Program
from ..base import MW_TOLERANCE, RESPONSE_SECONDS, BatchedResponse, response_clock
from ..stages import Stages, label
from . import dynamic_program as store_program
from .general import GeneralStore

PROGRAM = Program(store_program.respond, store_program.HELPERS)
COMPILE_FROM = 200  # store-periods
MODES = np.array([[0, 0], [1, 0], [0, 1]])  # resting, charging and discharging, as decisions


class FastStore(GeneralStore):
    handles = (
        "name bus charge_min charge_max discharge_min discharge_max charge_efficiency"
        " discharge_efficiency energy_min energy_max initial_energy final_energy discharge_cost"
    )

    def cost_limit(self) -> float:
        return float(abs(self.wear) * self.capacity.sum())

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

    def tie_broken(self, decisions: Array, output: Array) -> Array:
        """A resting store stands ready to discharge, or else to charge, if that has no minimum."""
        state = self.commitment(decisions, output)
        ready = 1 if not self.discharge[0] else -1 if not self.charge[0] else 0
        state = np.where(state == 0, ready, state)
        return np.append(state < 0, state > 0).astype(np.int32)

    def relaxed_binaries(self, decisions: Array) -> Array:
        return decisions if self.has_minimums else self.forced()

    def stages(self, plans: Plans) -> Stages:
        energy = gains(self.record, plans.output).cumsum(axis=1)
        return Stages(label(energy), self.cost_of(plans.decisions, plans.output, plans.reserve))

    @classmethod
    def batched_response(cls, members: Sequence[Self]) -> BatchedResponse:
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
        if np.isfinite(self.batched_response([self])(zeros, zeros[0], self.forced()[None])[1][0]):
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
