"""The set of optimal multipliers, where they are not unique.

Multipliers are optimal exactly when they support the primal solution: each participant's point in
it is a best response, and no row with room to spare has a price. That is an LP over the
multipliers, whose rows are cuts from the lower level.
"""

import math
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
from ..solvers.highs import new_highs, run_highs
from .pieces import Cutter, Graph


class OptimalFace:
    """The optimal multipliers, as steps away from known ones in the rows that are tight."""

    def __init__(
        self, lower_level: FastLowerLevel, known: Array, point: Plans, clock: Clock
    ) -> None:
        self.lower_level, self.known, self.point, self.clock = lower_level, known, point, clock
        self.system = system = lower_level.system
        self.known_prices = system.bus_prices(system.sigma(known))
        activity = system.activity(point.output, point.reserve)
        at_lower = activity - system.lower <= MW_TOLERANCE
        at_upper = system.upper - activity <= MW_TOLERANCE
        self.tight = at_lower | at_upper
        self.rows, self.periods = np.nonzero(self.tight)
        self.least = np.where(at_upper, -np.inf, np.minimum(-known, 0))[self.tight]
        self.most = np.where(at_lower, np.inf, np.maximum(-known, 0))[self.tight]
        self.of_output, self.of_reserve = system.row_matrices(self.tight)
        distinct, self.effect_of = np.unique(self.rows, return_inverse=True)
        impulses = 1.0 * (np.arange(len(known))[:, None] == distinct)
        self.effects = system.bus_prices(system.sigma(impulses))  # of each tight row on each bus
        self.movable = np.ones(self.known_prices.shape, bool)
        self.highs = new_highs()
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self.highs.addVars(len(self.rows), self.least, self.most)

    def extreme(self, bus: int, t: int, sign: int) -> float:
        """The greatest (sign 1) or the least (sign -1) optimal price, in $ per MW and period."""
        if not self.movable[bus, t]:
            return float(self.known_prices[bus, t])
        columns = np.arange(len(self.rows))
        direction = self.effects[bus, self.effect_of] * (self.periods == t)
        self.highs.changeColsCost(len(columns), columns, -sign * direction)
        reached = 0.0
        radius = 1e-5 * self.system.typical_price  # of a box around the known multipliers
        while (radius := 10 * radius) < self.system.price_limit / 2:
            box = np.maximum(self.least, -radius), np.minimum(self.most, radius)
            self.highs.changeColsBounds(len(columns), columns, *box)
            step = self._furthest_step(direction, 1e-7 * radius)
            before, reached = reached, float(direction @ step)
            # The reach is concave in the radius, so once a wider box adds nothing, none will.
            if abs(reached - before) <= 1e-7 * radius or np.abs(step).max() < radius / 2:
                return float(self.known_prices[bus, t]) + reached
        return sign * math.inf

    def _furthest_step(self, direction: Array, negligible: float) -> Array:
        system, before = self.system, np.empty(0)
        while run_highs(self.highs, self.clock):
            self.clock.check()
            step = np.array(self.highs.getSolution().col_value[: len(self.rows)])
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
        raise SolverError("the LP solver lost precision; check the scale of the case's numbers")

    def _cuts(self, plans: Plans, owners: Array | None = None) -> tuple[Any, Array]:
        """No plan may overtake its owner's point: change @ step <= lead."""
        owners, periods = (
            np.arange(len(plans.cost)) if owners is None else owners,
            self.system.periods,
        )
        point, place = self.point[owners], (owners[:, None] * periods + np.arange(periods)).ravel()
        output, reserve = plans.output - point.output, plans.reserve - point.reserve
        cut = np.repeat(np.arange(len(owners)), periods)
        return self._scaled_cuts(
            cut, place, output.ravel(), reserve.ravel(), plans.cost - point.cost
        )

    def _scaled_cuts(
        self, cut: Array, place: Array, output: Array, reserve: Array, cost: Array
    ) -> tuple[Any, Array]:
        """From what each cut adds in MW at some places, and in cost, to rows of unit size."""
        shape = self.point.output.size, len(cost)
        output, reserve = (sparse.csr_array((x, (place, cut)), shape) for x in (output, reserve))
        change = (self.of_output @ output + self.of_reserve @ reserve).T.tocsr()
        change.data[np.abs(change.data) < 1e-7] = 0
        change.eliminate_zeros()
        prices, reserve_prices = self.system.prices_from(self.known)
        lead = cost - prices.ravel() @ output - np.tile(reserve_prices, len(prices)) @ reserve
        size = np.maximum(abs(change).max(axis=1).toarray().ravel(), 1)
        return sparse.diags_array(1 / size).tocsr() @ change, np.maximum(lead, 0) / size

    def _add_rows(self, matrix: Any, lower: Any, upper: Any) -> None:
        used = np.diff(matrix.indptr) > 0
        lower, upper = (np.broadcast_to(side, len(used))[used] for side in (lower, upper))
        rows = matrix[used]
        self.highs.addRows(
            len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )


class MixFace(OptimalFace):
    def __init__(self, lower_level: FastLowerLevel, known: Array, mix: Mix, clock: Clock) -> None:
        super().__init__(lower_level, known, mix.mean(), clock)
        change, lead = self._cuts(mix.plans, mix.owner)  # the ties, which often leave one point
        self._add_rows(change, -np.inf, lead)


class FlowFace(OptimalFace):
    """Here a cut is one detour from a used path, so that a plan gives a cut for every day."""

    def __init__(self, lower_level: FastLowerLevel, known: Array, flow: Flow, clock: Clock) -> None:
        super().__init__(lower_level, known, flow.mean(), clock)
        paths = flow.paths_through(0)
        heaviest = np.unique(flow.steps.place[paths[:, 0]], return_index=True)[1]
        self.path, self.cut = flow.steps[paths[heaviest].ravel()], Cutter(self.system)
        self._add_ties(flow)
        self._find_movable()

    def _add_ties(self, flow: Flow) -> None:
        """All used paths go on earning the same, so an arc gains a difference of potentials."""
        used = flow.weight > 1e-9
        graph, path = Graph(steps := flow.steps[used], self.system.periods), self.path
        gains = self.of_output @ graph.by_arc(steps.output - path.output[steps.place])
        gains += self.of_reserve @ graph.by_arc(steps.reserve - path.reserve[steps.place])
        potentials = graph.flow_rows(flow.weight[used])[0]
        self.highs.addVars(
            count := potentials.shape[0], *np.full((count, 2), [-np.inf, np.inf]).T.copy()
        )
        self._add_rows(sparse.vstack([gains, potentials]).T.tocsr(), 0.0, 0.0)

    def _find_movable(self) -> None:
        """The ties alone hold most prices. The others all move at a corner of a random box."""
        random, columns = np.random.default_rng(0), np.arange(len(self.rows))
        self.highs.changeColsCost(len(columns), columns, random.normal(size=len(columns)))
        box = random.uniform(1, 2, (2, len(columns))) * [[-1], [1]]
        self.highs.changeColsBounds(len(columns), columns, *box)
        if run_highs(self.highs, self.clock):
            step = np.zeros(self.known.shape)
            step[self.tight] = self.highs.getSolution().col_value[: len(columns)]
            self.movable = np.abs(self.system.bus_prices(self.system.sigma(step))) > 1e-10

    def _cuts(self, plans: Plans, owners: Array | None = None) -> tuple[Any, Array]:
        steps, path = self.cut(plans), self.path
        away = steps.name != path.name
        detour = np.cumsum(steps.tail == path.tail)[away]
        cut = np.unique(detour, return_inverse=True)[1]
        output, reserve, cost = (
            (getattr(steps, field) - getattr(path, field))[away]
            for field in ("output", "reserve", "cost")
        )
        return self._scaled_cuts(cut, steps.place[away], output, reserve, np.bincount(cut, cost, 1))
