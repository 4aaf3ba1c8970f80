"""The search for a cheap schedule, and for the bound that proves it cheap, by SCIP alone."""

import dataclasses
import math

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from ..appendix.plans import FREE
from ..clearing.completion import complete
from ..clearing.market import LazyMarket, LinearSolution, solve_linear
from ..clearing.scip_run import ScipRun
from ..clearing.system import FastSystem
from ..inputs.checks import Array
from ..results.gap import relative_gap
from ..results.hull import Hull
from ..solvers.clock import Clock


def within_gap(bound: float, cost: float, gap: float) -> bool:
    """An infinite bound, which proves that there is no schedule, ends a search too."""
    return bound == math.inf or relative_gap(bound, cost) <= max(gap, 1e-9)


class Search:
    def __init__(
        self, system: FastSystem, clock: Clock, gap: float, of_supply: bool = False
    ) -> None:
        """With `of_supply`, the gap is a share of no more than the sellers' cost."""
        self.system = system
        self.clock = clock
        self.of_supply = of_supply
        self.asked = self.gap = gap
        self.best: LinearSolution | None = None
        self.bound = -math.inf
        self.hull: Hull | None = None
        self.monitored = system.unmonitored()  # and the lines that have overloaded so far
        self.stopped_early = False

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    def over(self) -> bool:
        """Whether the gap is reached, the case is proven infeasible, or the time is up."""
        self.clock.report("schedule cost", self.bound, self.cost)
        if within_gap(self.bound, self.cost, self.gap):
            return True
        self.stopped_early |= not self.clock.remaining
        return self.stopped_early

    def offer(self, decisions: Array, margin: float = 0.0) -> None:
        """Dispatch a commitment, and keep it if it is the best so far."""
        if solution := solve_linear(self.system, decisions, self.monitored):
            self.monitored = solution.monitored
            if not self.best or solution.cost < self.best.cost + margin:
                if self.of_supply:
                    self.tighten_gap(complete(self.system, solution.point)[0].cost)
                self.best = solution

    def tighten_gap(self, costs: Array) -> None:
        """High bids or a shortage can make the total so large that any schedule would pass.

        Bids can also cancel the total, so it counts as at least a tenth of the sellers' cost.
        """
        if self.of_supply:
            supply = abs(costs[[not member.is_load for member in self.system.participants]].sum())
            total = max(abs(costs.sum()), 1)
            gap = float(min(self.asked * np.clip(total, supply / 10, supply) / total, 0.5))
            self.gap = min(gap, self.gap) if self.cost < math.inf else gap

    def keep_free_units_on(self) -> None:
        """Break ties towards on. A unit that idles for nothing can then set the LMP."""
        assert self.best is not None
        self.of_supply = False  # the search is over, so its target stands
        system = self.system
        point = self.best.point
        wider = system.tie_broken(point.decisions, point.output)
        margin = 1e-9 * max(abs(self.cost), 1)
        if (wider != point.decisions).any():
            self.offer(wider, margin)
        if system.loose.any():
            self._relax_batteries(margin)

    def _relax_batteries(self, margin: float) -> None:
        """Let an LP choose when each battery charges, and keep that choice if it is no dearer.

        If it costs no more than the LP, the LP's duals are LMPs too, and no battery regrets them.
        """
        assert self.best is not None
        system = self.system
        loose = system.relaxed_binaries(self.best.point.decisions)
        if relaxed := solve_linear(system, loose, self.monitored):
            self.monitored = relaxed.monitored
            self.offer(system.rounded(loose, relaxed.point.output), margin)
            if relative_gap(relaxed.cost, self.cost) < 1e-9:
                self.best = dataclasses.replace(self.best, multipliers=relaxed.multipliers)

    def solve_whole(self, fixed: Array) -> None:
        if FREE not in fixed:
            self.offer(fixed)
            self.bound = self.cost
            return
        limited = np.isfinite(self.system.lower) | np.isfinite(self.system.upper)
        if limited.sum() * len(self.system.participants) < 50_000:
            self.monitored = limited
        self.run_scip(fixed)

    def run_scip(self, fixed: Array) -> None:
        """Search the FREE decisions."""

        def watch(run: ScipRun) -> None:
            self.clock.report("schedule cost", max(self.bound, run.bound), min(run.cost, self.cost))

        market = LazyMarket(self.system, fixed, tight=True)
        model = market.model
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        if not self.gap and self.system.case.shortage_price:
            model.setParam("numerics/feastol", 1e-8)  # at that price, 1e-6 MW shows in the bound
        while not self.over():
            gap = self.gap  # which a new schedule may tighten
            model.setParam("limits/gap", gap)
            market.add_system_rows(self.monitored)
            if self.bound > 0:
                model.setParam("limits/primal", self.bound / (1 - self.gap))
            if self.best:
                market.suggest(self.best.point.decisions)
            run = ScipRun(market, self.clock, watch)
            self.bound = max(self.bound, run.bound)
            self.stopped_early = not run.finished
            if run.best is None:
                return
            overloaded = self.system.overloads(run.best.output, market.monitored)
            self.monitored = self.monitored | overloaded
            if run.cost < self.cost:
                self.offer(run.best.decisions)
            if not (overloaded.any() or self.gap < gap) or not run.finished:
                return
            model.freeTransform()
