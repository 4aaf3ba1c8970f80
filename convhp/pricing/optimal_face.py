"""The set of optimal multipliers, where they are not unique.

Multipliers are optimal exactly when they support the primal solution: each participant's point in
it is a best response, and no row with room to spare has a price. That is an LP over the
multipliers, whose rows are cuts from the lower level.
"""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import sparse

from ..appendix.plans import Plans
from ..clearing.lower_level import FastLowerLevel
from ..errors import SolverError
from ..inputs.checks import Array
from ..participants.base import MW_TOLERANCE
from ..results.flow import Flow
from ..results.hull import Mix
from ..solvers.clock import Clock
from ..solvers.highs import LOST_PRECISION, add_rows, new_highs, run_highs
from .pieces import PlanSplitter, StepGraph


class OptimalFace(ABC):
    """The optimal multipliers, as steps away from known ones in the rows that are tight."""

    def __init__(
        self, lower_level: FastLowerLevel, known: Array, point: Plans, clock: Clock
    ) -> None:
        self.lower_level = lower_level
        self.known = known
        self.point = point
        self.clock = clock
        self.system = system = lower_level.system
        self.known_prices = system.bus_prices(system.sigma(known))
        activity = system.activity(point.output, point.reserve)
        at_lower = activity - system.lower <= MW_TOLERANCE
        at_upper = system.upper - activity <= MW_TOLERANCE
        self.tight = at_lower | at_upper
        rows, self.periods = np.nonzero(self.tight)
        self.columns = np.arange(len(rows))  # of the LP: a step for each tight row
        self.least = np.where(at_upper, -np.inf, np.minimum(-known, 0))[self.tight]
        self.most = np.where(at_lower, np.inf, np.maximum(-known, 0))[self.tight]
        self.of_output, self.of_reserve = system.row_matrices(self.tight)
        distinct, self.effect_of = np.unique(rows, return_inverse=True)
        impulses = 1.0 * (np.arange(len(known))[:, None] == distinct)
        self.effects = system.bus_prices(system.sigma(impulses))  # of each tight row on each bus
        self.movable = np.ones(self.known_prices.shape, bool)
        self.highs = new_highs()
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.highs.addVars(len(rows), self.least, self.most)

    def extreme(self, bus: int, t: int, sign: int) -> float:
        """The greatest (sign 1) or the least (sign -1) optimal price, in $ per MW and period."""
        if not self.movable[bus, t]:
            return float(self.known_prices[bus, t])
        columns = self.columns
        direction = self.effects[bus, self.effect_of] * (self.periods == t)
        self.highs.changeColsCost(len(columns), columns, -sign * direction)
        reached = 0.0
        radius = 1e-5 * self.system.typical_price  # of a box around the known multipliers
        while (radius := 10 * radius) < self.system.price_limit / 2:
            box = np.maximum(self.least, -radius), np.minimum(self.most, radius)
            self.highs.changeColsBounds(len(columns), columns, *box)
            step = self._furthest_step(direction, 1e-7 * radius)
            before = reached
            reached = float(direction @ step)
            # The reach is concave in the radius, so once a wider box adds nothing, none will.
            if abs(reached - before) <= 1e-7 * radius or np.abs(step).max() < radius / 2:
                return float(self.known_prices[bus, t]) + reached
        return sign * math.inf

    def _furthest_step(self, direction: Array, negligible: float) -> Array:
        system = self.system
        before = np.empty(0)
        while run_highs(self.highs, self.clock):
            self.clock.check()
            step = np.array(self.highs.getSolution().col_value[: len(self.columns)])
            if abs(direction @ step) <= negligible:  # more cuts could only hold it back further
                return 0 * step
            multipliers = self.known.copy()
            multipliers[self.tight] += step
            prices = system.prices_from(system.signed(multipliers))
            change, lead = self._cuts(self.lower_level(*prices)[0])
            tempted = change @ step > lead + 1e-8
            if not tempted.any() or np.array_equal(step, before):
                system.confirm(*prices)
                self.clock.check()  # or the answers may not have been the best
                return step
            self._add_rows(change[tempted], -np.inf, lead[tempted])
            before = step
        raise SolverError(LOST_PRECISION)

    @abstractmethod
    def _cuts(self, plans: Plans) -> tuple[Any, Array]:
        """No plan may overtake its owner's point: change @ step <= lead."""

    def _scaled_cuts(
        self, cut: Array, place: Array, output: Array, reserve: Array, cost: Array
    ) -> tuple[Any, Array]:
        """From what each cut adds in MW at some places, and in cost, to rows of unit size."""
        shape = self.point.output.size, len(cost)
        output = sparse.csr_array((output, (place, cut)), shape)
        reserve = sparse.csr_array((reserve, (place, cut)), shape)
        change = (self.of_output @ output + self.of_reserve @ reserve).T.tocsr()
        change.data[np.abs(change.data) < 1e-7] = 0
        change.eliminate_zeros()
        prices, reserve_prices = self.system.prices_from(self.known)
        lead = cost - prices.ravel() @ output - np.tile(reserve_prices, len(prices)) @ reserve
        size = np.maximum(abs(change).max(axis=1).toarray().ravel(), 1)
        return sparse.diags_array(1 / size).tocsr() @ change, np.maximum(lead, 0) / size

    def _add_rows(self, matrix: Any, lower: float, upper: Array) -> None:
        used = np.diff(matrix.indptr) > 0
        add_rows(self.highs, matrix[used], np.full(used.sum(), lower), upper[used])


class MixFace(OptimalFace):
    """Here a cut is a whole plan."""

    def __init__(self, lower_level: FastLowerLevel, known: Array, mix: Mix, clock: Clock) -> None:
        super().__init__(lower_level, known, mix.mean(), clock)
        change, lead = self._cuts_of(mix.plans, mix.owner)  # the ties, which often leave one point
        self._add_rows(change, -np.inf, lead)

    def _cuts(self, plans: Plans) -> tuple[Any, Array]:
        return self._cuts_of(plans, np.arange(len(plans.cost)))

    def _cuts_of(self, plans: Plans, owners: Array) -> tuple[Any, Array]:
        periods = self.system.periods
        point = self.point[owners]
        return self._scaled_cuts(
            cut=np.repeat(np.arange(len(owners)), periods),
            place=(owners[:, None] * periods + np.arange(periods)).ravel(),
            output=(plans.output - point.output).ravel(),
            reserve=(plans.reserve - point.reserve).ravel(),
            cost=plans.cost - point.cost,
        )


class ArcFlowFace(OptimalFace):
    """Here a cut is one detour from a used path, so that a plan gives a cut for every day."""

    def __init__(self, lower_level: FastLowerLevel, known: Array, flow: Flow, clock: Clock) -> None:
        super().__init__(lower_level, known, flow.mean(), clock)
        paths = flow.paths_through(0)
        heaviest = np.unique(flow.steps.place[paths[:, 0]], return_index=True)[1]
        self.path = flow.steps[paths[heaviest].ravel()]
        self.split = PlanSplitter(self.system)
        self._add_ties(flow)
        self._find_movable()

    def _add_ties(self, flow: Flow) -> None:
        """All used paths go on earning the same, so an arc gains a difference of potentials."""
        used = flow.weight > 1e-9
        steps = flow.steps[used]
        path = self.path
        graph = StepGraph(steps, self.system.periods)
        gains = self.of_output @ graph.by_arc(steps.output - path.output[steps.place])
        gains += self.of_reserve @ graph.by_arc(steps.reserve - path.reserve[steps.place])
        potentials = graph.flow_rows(flow.weight[used])[0]
        count, arcs = potentials.shape
        self.highs.addVars(count, np.full(count, -np.inf), np.full(count, np.inf))
        self._add_rows(sparse.vstack([gains, potentials]).T.tocsr(), 0.0, np.zeros(arcs))

    def _find_movable(self) -> None:
        """The ties alone hold most prices. The others all move at a corner of a random box."""
        random = np.random.default_rng(0)
        columns = self.columns
        self.highs.changeColsCost(len(columns), columns, random.normal(size=len(columns)))
        box = random.uniform(1, 2, (2, len(columns))) * [[-1], [1]]
        self.highs.changeColsBounds(len(columns), columns, *box)
        if run_highs(self.highs, self.clock):
            step = np.zeros(self.known.shape)
            step[self.tight] = self.highs.getSolution().col_value[: len(columns)]
            self.movable = np.abs(self.system.bus_prices(self.system.sigma(step))) > 1e-10

    def _cuts(self, plans: Plans) -> tuple[Any, Array]:
        steps = self.split(plans)
        path = self.path
        away = steps.name != path.name
        detour = np.cumsum(steps.tail == path.tail)[away]
        cut = np.unique(detour, return_inverse=True)[1]
        return self._scaled_cuts(
            cut=cut,
            place=steps.place[away],
            output=(steps.output - path.output)[away],
            reserve=(steps.reserve - path.reserve)[away],
            cost=np.bincount(cut, (steps.cost - path.cost)[away], 1),
        )
