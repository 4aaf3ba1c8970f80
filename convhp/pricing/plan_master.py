"""The upper level of the fast path, in its dual form: the cheapest mix of the known plans.

A cut of the upper level is a column here. Each participant's heaviest plan is its key, and its
other plans enter as differences from the key. Differences are sparse, and a participant with a
single plan needs no row at all.
"""

import numpy as np

from ..appendix.plans import FREE, Plans
from ..clearing.system import FastSystem
from ..inputs.checks import Array
from ..results.hull import Columns, Mix
from ..solvers.clock import Clock
from .stabilised_master import AT_UPPER, BASIC, MasterLP, Proposal, StabilisedMaster

IDLE_ROUNDS = 8  # a plan that has not been basic for longer may be dropped


class PlanMaster(StabilisedMaster):
    def __init__(self, system: FastSystem, known: Columns | Plans) -> None:
        """Go on from earlier columns, or begin with one plan for each participant."""
        super().__init__(system, known)
        if isinstance(known, Plans):
            count = len(known.cost)
            known = Columns(
                owner=np.arange(count),
                plans=known,
                weight=np.ones(count),
                basic=np.ones(count, bool),
                idle=np.zeros(count, int),
                held=self.monitored,
                status=self.status,
            )
        self.owner = known.owner
        self.plans = known.plans
        self.weight = known.weight.copy()
        self.basic = known.basic.copy()
        self.idle = known.idle

    def columns(self) -> Columns:
        return Columns(
            self.owner, self.plans, self.weight, self.basic, self.idle, self.monitored, self.status
        )

    def learn(self, plans: Plans, profit: Array, multipliers: Array, margin: float) -> bool:
        prices, reserve_prices = self.system.prices_from(multipliers)
        known = np.full(len(profit), -np.inf)
        np.maximum.at(known, self.owner, self.plans.profit(prices[self.owner], reserve_prices))
        better = np.flatnonzero(profit > known + margin)
        self._add(better, plans[better])
        return bool(better.size)

    def _add(self, owners: Array, plans: Plans) -> None:
        zeros = np.zeros(len(owners), int)
        self.owner = np.append(self.owner, owners)
        self.plans = self.plans + plans
        self.weight = np.append(self.weight, zeros)
        self.basic = np.append(self.basic, zeros.astype(bool))
        self.idle = np.append(self.idle, zeros)

    def _keep(self, which: Array) -> None:
        self.owner = self.owner[which]
        self.plans = self.plans[which]
        self.weight = self.weight[which]
        self.basic = self.basic[which]
        self.idle = self.idle[which]

    def forget_idle_plans(self) -> None:
        self._keep(self.idle <= IDLE_ROUNDS)

    def restrict(self, fixed: Array, plans: Plans) -> None:
        wanted = fixed[self.owner]
        self._keep(((wanted == FREE) | (wanted == self.plans.decisions)).all(axis=1))
        changed = np.flatnonzero(np.bincount(self.owner, self.weight, len(fixed)) < 1 - 1e-9)
        self._add(changed, plans[changed])

    def _solve_monitored(self, centre: Array, radius: Array, clock: Clock | None) -> Proposal:
        system = self.system
        self._keep(np.lexsort((~self.basic, -self.weight, self.owner)))
        is_key = np.diff(self.owner, prepend=-1) > 0
        keys = self.plans[is_key]
        others = self.plans[~is_key]
        owner = self.owner[~is_key]
        # An owner of several plans gets a convexity row, in which the key is the slack.
        contested, own_row = np.unique(owner, return_inverse=True)
        rows, periods = np.nonzero(self.monitored)
        count = len(owner)
        size = len(rows)

        block = np.ones((count, size + 1))  # by plan: the monitored rows, then its convexity row
        block[:, :size] = (others.output - keys.output[owner])[:, periods]
        block[:, :size] *= system.coefficients(rows).T[owner]
        reserve = np.flatnonzero(rows == system.reserve_row)
        block[:, reserve] = (others.reserve - keys.reserve[owner])[:, periods[reserve]]
        column, row = np.nonzero(np.abs(block) > 1e-9)
        problem = MasterLP(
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

        self.basic[is_key] = True
        self.basic[~is_key] = found.column_basic
        self.basic[np.flatnonzero(is_key)[contested]] = found.row_basic
        self.weight[~is_key] = found.weights
        self.weight[is_key] = 1 - np.bincount(owner, found.weights, len(system.participants))
        self.idle = np.where(self.basic, 0, self.idle + 1)
        used = self.weight > 1e-13
        mix = Mix(self.owner[used], self.weight[used], self.plans[used])
        return self._proposal(found, mix)
