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


class Cutter:
    """Cuts one plan for each participant into steps. It remembers those that have not changed."""

    def __init__(self, system: FastSystem) -> None:
        self.system, shape = system, (len(system.participants), system.periods)
        self.state, self.cost = np.zeros(shape, np.uint64), np.zeros(shape)
        self.shown = np.zeros(shape, int)
        self.last: Plans | None = None

    def __call__(self, plans: Plans, first_source: int = 0) -> Steps:
        system, (count, periods) = self.system, self.cost.shape
        changed = np.full(count, self.last is None)
        for old, new in zip(vars(self.last or plans).values(), vars(plans).values()):
            changed |= (old != new).any(axis=tuple(range(1, new.ndim)))
        for i in np.flatnonzero(changed).tolist():
            own = slice(i, i + 1)
            z = plans.decisions[own, : system.decision_counts[i]]
            plan = Plans(z, plans.output[own], plans.reserve[own], plans.cost[own])
            self.state[own], self.cost[own] = system.participants[i].stages(plan)
            self.shown[i] = system.participants[i].commitment(z[0], plans.output[i])
        self.last = plans

        place = np.arange(count * periods)
        tail = label(np.pad(self.state[:, :-1], ((0, 0), (1, 0))).ravel(), place)
        choice = np.zeros(len(place), np.uint64)
        places = np.arange(count)[:, None] * periods + system.decision_periods
        np.add.at(choice, places, label(plans.decisions, np.arange(places.shape[1])))
        output, reserve = plans.output.ravel(), (plans.reserve * system.needs_reserve).ravel()
        head = np.where(place % periods == periods - 1, np.uint64(0), np.roll(tail, -1))
        name, source = label(tail, head, choice, output, reserve), first_source + place // periods
        return Steps(
            name,
            place,
            tail,
            head,
            source,
            self.shown.flatten(),
            output,
            reserve,
            self.cost.flatten(),
        )


class Graph:
    """Steps, merged into one arc for each stretch that no other step joins or leaves."""

    def __init__(self, steps: Steps, periods: int) -> None:
        self.steps, self.periods, count = steps, periods, len(steps.place)
        nodes, ends = np.unique(np.append(steps.tail, steps.head), return_inverse=True)
        tail, head, t = ends[:count], ends[count:], steps.place % periods
        leaving, entering = (np.bincount(x, minlength=len(nodes)) for x in (tail, head))
        inner = (leaving == 1) & (entering == 1)
        into = np.zeros(len(nodes), int)
        into[head] = np.arange(count)
        root = np.where(inner[tail], into[tail], np.arange(count))
        while (root != (further := root[root])).any():
            root = further
        first = np.flatnonzero(~inner[tail])
        self.first = first = first[np.argsort(steps.place[first], kind="stable")]  # of each arc
        number = np.zeros(count, int)
        number[first] = np.arange(len(first))
        self.arc, self.ends_its_arc = number[root], ~inner[head]  # of each step
        self.tail, self.head = tail[first], np.zeros(len(first), int)
        self.head[self.arc[self.ends_its_arc]] = head[self.ends_its_arc]
        self.nodes, self.is_fork = nodes, ~inner & (leaving > 0)
        stranded = ((entering[tail] == 0) & (t > 0)) | ((leaving[head] == 0) & (t < periods - 1))
        self.on_no_path = np.isin(self.arc, self.arc[stranded])

    def flow_rows(self, weight: Array) -> tuple[Any, Array]:
        """One unit of flow runs through each participant's arcs: matrix @ flow == sides.

        A row says that what enters a node leaves it. But at each moment, the heaviest node's row
        says instead that all the flow adds up to 1. That is the same, and keeps a pivot local.
        """
        place, arcs = self.steps.place, np.arange(len(self.first))
        row = np.cumsum(self.is_fork) - 1
        order = np.argsort(-weight[self.first], kind="stable")
        moments, heaviest = np.unique(place[self.first][order], return_index=True)
        totals = self.tail[order[heaviest]]
        conserved = self.is_fork.copy()
        conserved[totals] = False
        out, into, crossing = conserved[self.tail], conserved[self.head], np.isin(place, moments)
        nodes = self.tail[out], totals[np.searchsorted(moments, place[crossing])], self.head[into]
        columns = np.concatenate([arcs[out], self.arc[crossing], arcs[into]])
        entries = np.repeat([1.0, 1.0, -1.0], [len(part) for part in nodes])
        shape = self.is_fork.sum(), len(arcs)
        matrix = sparse.csr_array((entries, (row[np.concatenate(nodes)], columns)), shape)
        return matrix, 1.0 - conserved[self.is_fork]

    def by_arc(self, values: Array) -> Any:
        """A value for each step, as a matrix by place and arc."""
        used, place = np.abs(values) > 1e-10, self.steps.place
        shape = place.max() + 1, len(self.first)
        return sparse.csr_array((values[used], (place[used], self.arc[used])), shape)

    def fork_owners(self) -> Array:
        """The participant to whom each of the flow's rows belongs."""
        owner = np.zeros(len(self.nodes), int)
        owner[self.tail] = self.steps.place[self.first] // self.periods
        return np.asarray(owner[self.is_fork])


def flow_of(system: FastSystem, plans: Plans) -> Flow:
    """The flow in which each participant follows one plan."""
    steps = Cutter(system)(plans)
    return Flow(steps, np.ones(plans.output.size), plans.decisions, system.decision_periods)
