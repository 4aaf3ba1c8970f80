"""The search for a cheap schedule, and for the bound that proves it cheap.

A small case goes to SCIP whole. A large one starts from the hull, whose value is a strong bound
and whose mix is almost a schedule. Dives round the mix; SCIP then searches the decisions that the
hull prices make closest to a tie, and more of them each time, until it holds all that matter.
Effort is counted in steps and nodes, not seconds, so that a finished search is repeatable.
"""

import math

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from .checks import Array
from .clock import Clock, relative_gap
from .errors import InfeasibleError
from .hull import Hull, maximise_dual
from .hull_pricing import TOLERANCE
from .lower_level import DynamicLowerLevel
from .market import LinearSolution, Market, solve_linear
from .scip_run import ScipRun
from .system import System
from .tight_model import add_tight_unit
from .unit import FREE

FIRST_NEIGHBOURHOOD, NEIGHBOURHOOD_NODES = 200, 300
FINE_DIVE_UP_TO = 20_000  # unit-periods


class Search:
    def __init__(self, system: System, clock: Clock, gap: float) -> None:
        self.system, self.clock, self.gap = system, clock, gap
        self.best: tuple[Array, LinearSolution] | None = None
        self.bound = -math.inf
        self.hull: Hull | None = None
        self.held = system.unmonitored()  # and the lines that have overloaded so far
        self.stopped_early = False

    @property
    def cost(self) -> float:
        return self.best[1].cost if self.best else math.inf

    def over(self) -> bool:
        """Whether the gap is reached, the case is proven infeasible, or the time is up."""
        self.clock.report("schedule cost", self.bound, self.cost)
        if relative_gap(self.bound, self.cost) <= max(self.gap, 1e-9) or self.bound == math.inf:
            return True
        self.stopped_early |= not self.clock.remaining
        return self.stopped_early

    def offer(self, on: Array, margin: float = 0.0) -> None:
        """Dispatch a commitment, and keep it if it is the best so far."""
        if solution := solve_linear(self.system, on, self.held):
            self.held = solution.held
            if solution.cost < self.cost + margin:
                self.best = on, solution

    def keep_free_units_on(self) -> None:
        """Break ties towards on. A unit that idles for nothing can then set the LMP."""
        assert self.best is not None
        on, output = self.best[0].copy(), self.best[1].output
        for unit, z, x in zip(self.system.units, on, output):
            wider = z | ((unit.p_min == 0) & (unit.running_cost(np.ones(len(z)), 0 * x) == 0))
            allowed = (wider != z).any() and not unit.broken_rule(wider, x)
            if allowed and unit.cost(wider, x).sum() <= unit.cost(z, x).sum():
                z[:] = wider
        if (on != self.best[0]).any():
            self.offer(on, margin=1e-9 * max(abs(self.cost), 1))

    def solve_whole(self) -> None:
        limited = np.isfinite(self.system.lower) | np.isfinite(self.system.upper)
        if limited.sum() * len(self.system.units) < 50_000:
            self.held = limited
        self.run_scip(self.system.forced())

    def solve_from_hull(self) -> None:
        lower_level = DynamicLowerLevel(self.system)
        self.hull = hull = maximise_dual(lower_level, self.clock, TOLERANCE)
        self.bound, self.held = hull.lower, hull.master.held.copy()
        for fine in (False, True) if lower_level.fixed.size <= FINE_DIVE_UP_TO else (False,):
            if not (self.over() and self.best):
                self.dive(hull, fine)
        if self.over():
            return
        preferred, regret = _regrets(lower_level, hull.multipliers)
        size = FIRST_NEIGHBOURHOOD
        while not self.over():
            # A schedule against a preference costs at least the hull value plus that regret.
            matters = regret < self.cost - hull.lower
            free = matters & (regret <= np.sort(regret, axis=None)[:size][-1])
            if self.best:
                free |= self.best[0] != preferred
            last = free[matters].all()
            outside = hull.lower + regret[~free].min(initial=math.inf)
            fixed = np.where(free, FREE, preferred)
            self.run_scip(fixed, outside, -1 if last else NEIGHBOURHOOD_NODES)
            if last:
                return
            size *= 2

    def dive(self, hull: Hull, fine: bool) -> None:
        """Fix fractional decisions and solve the hull again, until its mix is one commitment.

        A coarse dive turns on each fractional unit where it is most on. A fine one rounds only
        the decision with the most capacity at stake.
        """
        system = self.system
        fixed, latest = system.forced(), None
        while hull.mix and hull.lower < self.cost:
            on, latest = hull.mix.average(hull.mix.plans.on), hull
            if self.over():
                break
            fractional = (on > 1e-6) & (on < 1 - 1e-6)
            if not fractional.any():
                self.offer(on.round().astype(np.int8))
                return
            stake = np.where(fractional, system.p_max * np.maximum(on, 1 - on), -1)
            one = np.arange(on.size).reshape(on.shape) == stake.argmax()
            choices = [(one, on.round()), (one, 1 - on.round())]
            if not fine:
                most = (on * fractional).max(axis=1, keepdims=True)
                choices.insert(0, (fractional & (on >= most - 1e-9), np.ones(on.shape)))
            for where, state in choices:
                trial = np.where(where, state, fixed).astype(np.int8)
                try:
                    lower_level = DynamicLowerLevel(system, trial)
                    hull = maximise_dual(lower_level, self.clock, 1e-5, hull, self.cost)
                except InfeasibleError:
                    continue
                fixed = trial
                break
            else:
                break
        if self.best is None and latest is not None:
            self.round_up(latest)

    def round_up(self, hull: Hull) -> None:
        """A last resort: turn on all that the mix uses, and let each unit mend its own plan."""
        assert hull.mix is not None
        used = hull.mix.average(hull.mix.plans.on) > 1e-6
        lower_level = DynamicLowerLevel(self.system, np.where(used, 1, FREE))
        plans, profit = lower_level.solve(*self.system.unit_prices(hull.multipliers))
        if np.isfinite(profit).all():
            self.offer(plans.on)

    def run_scip(self, fixed: Array, outside: float = math.inf, nodes: int = -1) -> None:
        """Search the FREE decisions. No schedule that goes against `fixed` is below `outside`."""

        def bound(run: ScipRun) -> float:
            return max(self.bound, min(run.bound, outside))

        def watch(run: ScipRun) -> None:
            self.clock.report("schedule cost", bound(run), min(run.cost, self.cost))

        market = Market(self.system, fixed, add_tight_unit)
        model = market.model
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setParam("limits/totalnodes", nodes)
        model.setParam("limits/gap", self.gap if nodes < 0 else self.gap / 10)
        while not self.over():
            market.add_system_rows(self.held)
            if self.bound > 0:
                model.setParam("limits/primal", self.bound / (1 - self.gap))
            if self.best:
                market.suggest(self.best[0])
            run = ScipRun(market, self.clock, watch)
            self.bound, self.stopped_early = bound(run), not run.finished
            if run.best is None:
                return
            overloaded = market.overloads(run.best[1])
            self.held = self.held | overloaded
            if run.cost < self.cost:
                self.offer(run.best[0])
            if not overloaded.any() or not run.finished:
                return
            model.freeTransform()


def _regrets(lower_level: DynamicLowerLevel, multipliers: Array) -> tuple[Array, Array]:
    """Each unit's preferred commitment, and the profit it loses by the opposite in each period."""
    prices = lower_level.system.unit_prices(multipliers)
    plans, profit = lower_level(*prices)
    regret = np.empty(plans.on.shape)
    for t in range(lower_level.system.periods):
        lower_level.fixed[:, t] = 1 - plans.on[:, t]
        regret[:, t] = profit - lower_level.solve(*prices)[1]
        lower_level.fixed[:, t] = FREE
    return plans.on, regret
