"""Plans cut into steps of one period, which join wherever two plans are in the same state.

The steps form a graph with a node for each participant, moment and state. Every path through it
is a plan, so k plans that differ on each of n days stand for k to the power n of them.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ..appendix.plans import Plans
from ..clearing.system import FastSystem
from ..inputs.checks import Array
from ..participants.stages import label
from ..results.flow import Flow, Steps


class PlanSplitter:
    """Splits one plan for each participant into steps, and remembers the unchanged ones."""

    def __init__(self, system: FastSystem) -> None:
        self.system = system
        shape = len(system.participants), system.periods
        self.state = np.zeros(shape, np.uint64)  # after each period
        self.cost = np.zeros(shape)
        self.shown = np.zeros(shape, int)  # the commitment
        self.last: Plans | None = None

    def __call__(self, plans: Plans, first_source: int = 0) -> Steps:
        self._update_stages(plans)
        system = self.system
        count, periods = self.cost.shape
        place = np.arange(count * periods)
        tail = label(np.pad(self.state[:, :-1], ((0, 0), (1, 0))).ravel(), place)
        head = np.where(place % periods == periods - 1, np.uint64(0), np.roll(tail, -1))
        choice = np.zeros(len(place), np.uint64)
        places = np.arange(count)[:, None] * periods + system.decision_periods
        np.add.at(choice, places, label(plans.decisions, np.arange(places.shape[1])))
        output = plans.output.ravel()
        reserve = (plans.reserve * system.needs_reserve).ravel()
        return Steps(
            label(tail, head, choice, output, reserve),
            place,
            tail,
            head,
            first_source + place // periods,
            self.shown.flatten(),
            output,
            reserve,
            self.cost.flatten(),
        )

    def _update_stages(self, plans: Plans) -> None:
        """Ask each participant whose plan has changed for its states and costs by period."""
        system = self.system
        changed = np.full(len(self.cost), self.last is None)
        for old, new in zip(vars(self.last or plans).values(), vars(plans).values()):
            changed |= (old != new).any(axis=tuple(range(1, new.ndim)))
        for i in np.flatnonzero(changed).tolist():
            own = slice(i, i + 1)
            z = plans.decisions[own, : system.decision_counts[i]]
            plan = Plans(z, plans.output[own], plans.reserve[own], plans.cost[own])
            self.state[own], self.cost[own] = system.participants[i].stages(plan)
            self.shown[i] = system.participants[i].commitment(z[0], plans.output[i])
        self.last = plans


class StepGraph:
    """Steps, merged into one arc for each stretch that no other step joins or leaves."""

    def __init__(self, steps: Steps, periods: int) -> None:
        self.steps = steps
        self.periods = periods
        count = len(steps.place)
        self.nodes, ends = np.unique(np.append(steps.tail, steps.head), return_inverse=True)
        tail, head = np.split(ends, 2)
        leaving = np.bincount(tail, minlength=len(self.nodes))
        entering = np.bincount(head, minlength=len(self.nodes))
        inner = (leaving == 1) & (entering == 1)
        self.is_fork = ~inner & (leaving > 0)

        # Pointer jumping leads from each step back to the first step of its arc.
        into = np.zeros(len(self.nodes), int)
        into[head] = np.arange(count)
        root = np.where(inner[tail], into[tail], np.arange(count))
        while (root != (further := root[root])).any():
            root = further
        first = np.flatnonzero(~inner[tail])
        first = first[np.argsort(steps.place[first], kind="stable")]
        number = np.zeros(count, int)
        number[first] = np.arange(len(first))

        # By step.
        self.arc = number[root]
        self.ends_its_arc = ~inner[head]
        t = steps.place % periods
        stranded = ((entering[tail] == 0) & (t > 0)) | ((leaving[head] == 0) & (t < periods - 1))
        self.on_no_path = np.isin(self.arc, self.arc[stranded])

        # By arc.
        self.first = first
        self.tail = tail[first]
        self.head = np.zeros(len(first), int)
        self.head[self.arc[self.ends_its_arc]] = head[self.ends_its_arc]

    def flow_rows(self, weight: Array) -> tuple[Any, Array]:
        """One unit of flow runs through each participant's arcs: matrix @ flow == sides.

        A row says that what enters a node leaves it. But at each moment, the heaviest node's row
        says instead that all the flow adds up to 1. That is the same, and keeps a pivot local.
        """
        place = self.steps.place
        arcs = np.arange(len(self.first))
        row = np.cumsum(self.is_fork) - 1
        order = np.argsort(-weight[self.first], kind="stable")
        moments, heaviest = np.unique(place[self.first][order], return_index=True)
        totals = self.tail[order[heaviest]]
        conserved = self.is_fork.copy()
        conserved[totals] = False
        out = conserved[self.tail]
        into = conserved[self.head]
        crossing = np.isin(place, moments)
        nodes = self.tail[out], totals[np.searchsorted(moments, place[crossing])], self.head[into]
        columns = np.concatenate([arcs[out], self.arc[crossing], arcs[into]])
        entries = np.repeat([1.0, 1.0, -1.0], [len(part) for part in nodes])
        shape = self.is_fork.sum(), len(arcs)
        matrix = sparse.csr_array((entries, (row[np.concatenate(nodes)], columns)), shape)
        return matrix, 1.0 - conserved[self.is_fork]

    def by_arc(self, values: Array) -> Any:
        """A value for each step, as a matrix by place and arc."""
        used = np.abs(values) > 1e-10
        place = self.steps.place
        shape = place.max() + 1, len(self.first)
        return sparse.csr_array((values[used], (place[used], self.arc[used])), shape)

    def fork_owners(self) -> Array:
        """The participant to whom each of the flow's rows belongs."""
        owner = np.zeros(len(self.nodes), int)
        owner[self.tail] = self.steps.place[self.first] // self.periods
        return np.asarray(owner[self.is_fork])


def flow_of(system: FastSystem, plans: Plans) -> Flow:
    """The flow in which each participant follows one plan."""
    steps = PlanSplitter(system)(plans)
    return Flow(steps, np.ones(plans.output.size), plans.decisions, system.decision_periods)
