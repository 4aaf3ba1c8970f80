"""The master of a long horizon or a large network: the cheapest arc flow over pieces of plans.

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
from .pieces import PlanSplitter, StepGraph
from .stabilised_master import MasterLP, Proposal, StabilisedMaster


class ArcFlowMaster(StabilisedMaster):
    """Its state is kept by step, so that a basis survives the splitting and merging of arcs."""

    least_radius = 0.01

    def __init__(self, system: FastSystem, known: Pieces | Plans) -> None:
        super().__init__(system, known)
        self.split = PlanSplitter(system)
        if isinstance(known, Plans):
            steps = self.split(known)
            count = known.output.size
            known = Pieces(
                steps=steps,
                decisions=known.decisions,
                weight=np.ones(count),
                basic=np.ones(count, bool),
                idle=np.zeros(count, bool),
                held=self.monitored,
                status=self.status,
                slack_nodes=steps.tail[:0],
            )
        self.steps = known.steps
        self.decisions = known.decisions
        self.weight = known.weight
        self.basic = known.basic
        self.idle = known.idle
        self.slack_nodes = known.slack_nodes

    def columns(self) -> Pieces:
        return Pieces(
            self.steps, self.decisions, self.weight, self.basic, self.idle,
            self.monitored, self.status, self.slack_nodes,
        )  # fmt: skip

    def learn(self, plans: Plans, profit: Array, multipliers: Array, margin: float) -> bool:
        return self._add(plans)

    def _add(self, plans: Plans) -> bool:
        """A step into a new node starts as basic, and one that rejoins the graph does not."""
        steps = self.split(plans, first_source=len(self.decisions))
        known = np.isin(steps.name, self.steps.name)
        new = steps[~known]
        self.basic = np.append(self.basic, ~np.isin(new.head, self.steps.head) & (new.head != 0))
        self.weight = np.pad(self.weight, (0, len(new.name)))
        self.idle = np.pad(self.idle, (0, len(new.name)))
        steps = self.steps + new
        sources, source = np.unique(steps.source, return_inverse=True)
        self.decisions = np.vstack([self.decisions, plans.decisions])[sources]
        self.steps = dataclasses.replace(steps, source=source)
        return not known.all()

    def _keep(self, which: Array) -> None:
        self.steps = self.steps[which]
        self.weight = self.weight[which]
        self.basic = self.basic[which]
        self.idle = self.idle[which]

    def forget_idle_plans(self) -> None:
        """At once: a small LP saves more than the rounds that finding a piece again costs."""
        self._keep(~self.idle)

    def restrict(self, fixed: Array, plans: Plans) -> None:
        periods = self.system.periods
        owner = np.zeros(len(self.decisions), int)
        owner[self.steps.source] = self.steps.place // periods
        source, k = np.nonzero((fixed[owner] != FREE) & (fixed[owner] != self.decisions))
        barred = np.zeros((len(owner), periods), bool)
        barred[source, self.system.decision_periods[owner[source], k]] = True
        self._keep(~barred[self.steps.source, self.steps.place % periods])
        self._add(plans)

    def _solve_monitored(self, centre: Array, radius: Array, clock: Clock | None) -> Proposal:
        system = self.system
        while (graph := StepGraph(self.steps, system.periods)).on_no_path.any():
            self._keep(~graph.on_no_path)

        # Each period carries a flow of 1, so a step may count by how it differs from the heaviest.
        steps = self.steps
        shape = self.split.cost.shape
        order = np.argsort(self.weight)
        heaviest = np.zeros(self.split.cost.size, int)
        heaviest[steps.place[order]] = order
        key = heaviest[steps.place]
        of_output, of_reserve = system.row_matrices(self.monitored)
        shared = of_output @ graph.by_arc(steps.output - steps.output[key])
        shared += of_reserve @ graph.by_arc(steps.reserve - steps.reserve[key])
        flow_rows, sides = graph.flow_rows(self.weight)
        matrix = sparse.vstack([shared, flow_rows], "csc")
        forks = graph.nodes[graph.is_fork]
        problem = MasterLP(
            costs=np.bincount(graph.arc, steps.cost - steps.cost[key]),
            starts=matrix.indptr[:-1],
            rows=matrix.indices,
            entries=matrix.data,
            base=system.activity(
                steps.output[heaviest].reshape(shape), steps.reserve[heaviest].reshape(shape)
            ),
            lower=sides,
            upper=sides,
            column_basic=np.bincount(graph.arc, ~self.basic) == 0,
            row_status=np.isin(forks, self.slack_nodes),
        )
        found = self._run(problem, centre, radius, clock)

        basic = found.column_basic[graph.arc]
        self.weight = found.weights[graph.arc]
        self.basic = basic | ~graph.ends_its_arc
        self.idle = ~basic
        self.slack_nodes = forks[found.row_basic]
        flow = Flow(steps, self.weight, self.decisions, system.decision_periods)
        return self._proposal(found, flow)
