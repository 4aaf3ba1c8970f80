"""The master of a long horizon or a large network: the cheapest flow through pieces of plans.

A mix of whole plans must wait for a plan that is right on every day at once. Pieces recombine, so
the rounds that this master needs hardly grow with the horizon.
"""

import dataclasses

import numpy as np
from scipy import sparse

from ..appendix.plans import FREE, Plans
from ..clearing.system import FastSystem
from ..inputs.checks import Array
from ..results.flow import Flow
from ..results.hull import Pieces
from ..solvers.clock import Clock
from .boxed_lp import BoxedLP, Problem, Proposal
from .pieces import Cutter, Graph


class PieceMaster(BoxedLP):
    """Its state is kept by step, so that a basis survives the splitting and merging of arcs."""

    least_radius = 0.01

    def __init__(self, system: FastSystem, known: Pieces | Plans) -> None:
        self.cut = Cutter(system)
        if isinstance(known, Plans):
            super().__init__(system, None)
            steps, count = self.cut(known), known.output.size
            state = np.ones(count), np.ones(count, bool), np.zeros(count, bool)
            known = Pieces(steps, known.decisions, *state, self.held, self.status, steps.tail[:0])
        else:
            super().__init__(system, known)
        self.steps, self.decisions, self.slack_nodes = (
            known.steps,
            known.decisions,
            known.slack_nodes,
        )
        self.weight, self.basic, self.idle = known.weight, known.basic, known.idle

    def columns(self) -> Pieces:
        return Pieces(*(getattr(self, field.name) for field in dataclasses.fields(Pieces)))

    def learn(self, plans: Plans, profit: Array, multipliers: Array, margin: float) -> bool:
        return self._add(plans)

    def _add(self, plans: Plans) -> bool:
        """A step into a new node starts as basic, and one that rejoins the graph does not."""
        steps = self.cut(plans, first_source=len(self.decisions))
        known = np.isin(steps.name, self.steps.name)
        new = steps[~known]
        self.basic = np.append(self.basic, ~np.isin(new.head, self.steps.head) & (new.head != 0))
        self.weight, self.idle = (np.pad(x, (0, len(new.name))) for x in (self.weight, self.idle))
        steps = self.steps + new
        sources, source = np.unique(steps.source, return_inverse=True)
        self.decisions = np.vstack([self.decisions, plans.decisions])[sources]
        self.steps = dataclasses.replace(steps, source=source)
        return not known.all()

    def _keep(self, which: Array) -> None:
        self.steps, self.weight = self.steps[which], self.weight[which]
        self.basic, self.idle = self.basic[which], self.idle[which]

    def forget_idle_plans(self) -> None:
        """At once: a small LP saves more than the rounds that finding a piece again costs."""
        self._keep(~self.idle)

    def restrict(self, fixed: Array, plans: Plans) -> None:
        owner, periods = np.zeros(len(self.decisions), int), self.system.periods
        owner[self.steps.source] = self.steps.place // periods
        source, k = np.nonzero((fixed[owner] != FREE) & (fixed[owner] != self.decisions))
        barred = np.zeros((len(owner), periods), bool)
        barred[source, self.system.decision_periods[owner[source], k]] = True
        self._keep(~barred[self.steps.source, self.steps.place % periods])
        self._add(plans)

    def _solve_held_rows(self, centre: Array, radius: Array, clock: Clock | None) -> Proposal:
        system, shape = self.system, self.cut.cost.shape
        while (graph := Graph(self.steps, system.periods)).on_no_path.any():
            self._keep(~graph.on_no_path)

        # Each period carries a flow of 1, so a step may count by how it differs from the heaviest.
        steps, key, order = self.steps, np.zeros(self.cut.cost.size, int), np.argsort(self.weight)
        key[steps.place[order]] = order
        output, reserve, cost = (
            x - x[key][steps.place] for x in (steps.output, steps.reserve, steps.cost)
        )
        of_output, of_reserve = system.row_matrices(self.held)
        flow_rows, sides = graph.flow_rows(self.weight)
        shared = of_output @ graph.by_arc(output) + of_reserve @ graph.by_arc(reserve)
        matrix, forks = sparse.vstack([shared, flow_rows], "csc"), graph.nodes[graph.is_fork]
        base = system.activity(*(x[key].reshape(shape) for x in (steps.output, steps.reserve)))
        problem = Problem(
            np.bincount(graph.arc, cost), matrix.indptr[:-1], matrix.indices, matrix.data,
            base, sides, sides,
            column_basic=np.bincount(graph.arc, ~self.basic) == 0,
            row_status=np.isin(forks, self.slack_nodes),
        )  # fmt: skip
        found = self._run(problem, centre, radius, clock)

        self.weight, basic = found.weights[graph.arc], found.column_basic[graph.arc]
        self.basic, self.idle = basic | ~graph.ends_its_arc, ~basic
        self.slack_nodes = forks[found.row_basic]
        return self._proposal(
            found, Flow(steps, self.weight, self.decisions, self.system.decision_periods)
        )
