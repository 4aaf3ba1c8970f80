"""The upper level of the fast path, in its dual form: the cheapest mix of the known plans.

A cut of the upper level is a column here. Each participant's heaviest plan is its key, and its
other plans enter as differences from the key. Differences are sparse, and a participant with a
single plan needs no row at all.
"""

import dataclasses

import numpy as np

from ..appendix.plans import FREE, Plans
from ..clearing.system import FastSystem
from ..inputs.checks import Array
from ..results.hull import Columns, Mix
from ..solvers.clock import Clock
from .boxed_lp import AT_UPPER, BASIC, BoxedLP, Problem, Proposal

IDLE_ROUNDS = 8  # a plan that has not been basic for longer may be dropped


class Master(BoxedLP):
    def __init__(self, system: FastSystem, known: Columns | Plans) -> None:
        """Go on from earlier columns, or begin with one plan for each participant."""
        if isinstance(known, Plans):
            super().__init__(system, None)
            count = len(known.cost)
            state = np.ones(count), np.ones(count, bool), np.zeros(count, int)
            known = Columns(np.arange(count), known, *state, self.held, self.status)
        else:
            super().__init__(system, known)
        self.plans, self.owner, self.idle = known.plans, known.owner, known.idle
        self.weight, self.basic = known.weight.copy(), known.basic.copy()

    def columns(self) -> Columns:
        return Columns(*(getattr(self, field.name) for field in dataclasses.fields(Columns)))

    def learn(self, plans: Plans, profit: Array, multipliers: Array, margin: float) -> bool:
        prices, reserve_prices = self.system.prices_from(multipliers)
        known = np.full(len(profit), -np.inf)
        np.maximum.at(known, self.owner, self.plans.profit(prices[self.owner], reserve_prices))
        better = np.flatnonzero(profit > known + margin)
        self._add(better, plans[better])
        return bool(better.size)

    def _add(self, owners: Array, plans: Plans) -> None:
        self.owner, self.plans = np.append(self.owner, owners), self.plans + plans
        self.weight, self.basic, self.idle = (
            np.append(old, np.zeros(len(owners), old.dtype))
            for old in (self.weight, self.basic, self.idle)
        )

    def _keep(self, which: Array) -> None:
        self.owner, self.plans = self.owner[which], self.plans[which]
        self.weight, self.basic, self.idle = self.weight[which], self.basic[which], self.idle[which]

    def forget_idle_plans(self) -> None:
        self._keep(self.idle <= IDLE_ROUNDS)

    def restrict(self, fixed: Array, plans: Plans) -> None:
        wanted = fixed[self.owner]
        self._keep(((wanted == FREE) | (wanted == self.plans.decisions)).all(axis=1))
        changed = np.flatnonzero(np.bincount(self.owner, self.weight, len(fixed)) < 1 - 1e-9)
        self._add(changed, plans[changed])

    def _solve_held_rows(self, centre: Array, radius: Array, clock: Clock | None) -> Proposal:
        system = self.system
        self._keep(np.lexsort((~self.basic, -self.weight, self.owner)))
        is_key = np.diff(self.owner, prepend=-1) > 0
        keys, others = self.plans[is_key], self.plans[~is_key]
        owner = self.owner[~is_key]
        contested, own_row = np.unique(owner, return_inverse=True)
        rows, periods = np.nonzero(self.held)
        count, size = len(owner), len(rows)

        block = np.ones((count, size + 1))
        block[:, :size] = (others.output - keys.output[owner])[:, periods]
        block[:, :size] *= system.coefficients(rows).T[owner]
        reserve = np.flatnonzero(rows == system.reserve_row)
        block[:, reserve] = (others.reserve - keys.reserve[owner])[:, periods[reserve]]
        column, row = np.nonzero(np.abs(block) > 1e-9)
        problem = Problem(
            costs=others.cost - keys.cost[owner],
            starts=np.searchsorted(column, range(count)),
            rows=np.where(row == size, size + own_row[column], row),
            entries=block[column, row],
            base=system.activity(keys.output, keys.reserve),
            lower=np.full(len(contested), -np.inf),
            upper=np.ones(len(contested)),
            column_basic=self.basic[~is_key],
            row_status=np.where(self.basic[is_key][contested], BASIC, AT_UPPER),
        )
        found = self._run(problem, centre, radius, clock)

        self.basic[is_key], self.basic[~is_key] = True, found.column_basic
        self.basic[np.flatnonzero(is_key)[contested]] = found.row_basic
        self.weight[~is_key] = found.weights
        self.weight[is_key] = 1 - np.bincount(owner, found.weights, len(system.participants))
        self.idle = np.where(self.basic, 0, self.idle + 1)
        used = self.weight > 1e-13
        mix = Mix(self.owner[used], self.weight[used], self.plans[used])
        return self._proposal(found, mix)
