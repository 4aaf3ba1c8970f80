"""A mix of plans as a flow through their pieces, which stays small however long the horizon."""

from dataclasses import dataclass

import numpy as np

from ..appendix.plans import Plans
from ..inputs.checks import Array


@dataclass(frozen=True)
class Steps:
    """Plans cut into single periods. A step leads from one state, its tail, to the next."""

    name: Array  # a hash of all that it does
    place: Array  # its owner times the periods, plus its period
    tail: Array
    head: Array
    source: Array  # the plan that it was cut from
    shown: Array  # as its commitment
    output: Array
    reserve: Array
    cost: Array

    def __getitem__(self, which: Array) -> "Steps":
        return Steps(*(array[which] for array in vars(self).values()))

    def __add__(self, other: "Steps") -> "Steps":
        return Steps(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


@dataclass(frozen=True)
class Flow:
    """Weights on steps that add up to 1 in each period, and that every state passes on."""

    steps: Steps
    weight: Array
    decisions: Array  # of the steps' sources
    decision_periods: Array  # by participant and decision

    @property
    def cost(self) -> float:
        return float(self.weight @ self.steps.cost)

    @property
    def periods(self) -> int:
        return int(self.steps.place.max() + 1) // len(self.decision_periods)

    def mean(self) -> Plans:
        """Each participant's point of its hull."""
        steps = self.steps
        count = len(self.decision_periods)
        output, reserve, cost = (
            np.bincount(steps.place, self.weight * x).reshape(count, -1)
            for x in (steps.output, steps.reserve, steps.cost)
        )
        owner = np.zeros(len(self.decisions), int)  # of each source
        owner[steps.source] = steps.place // self.periods
        carried = np.zeros((len(self.decisions), self.periods))  # weight by source and period
        carried[steps.source, steps.place % self.periods] = self.weight
        shares = np.take_along_axis(carried, self.decision_periods[owner], 1)
        z = np.zeros(self.decision_periods.shape)
        np.add.at(z, owner, self.decisions * shares)
        return Plans(z, output, reserve, cost.sum(axis=1))

    def paths_through(self, t: int) -> Array:
        """For each used step of a period, the steps of the heaviest way there and onwards."""
        steps = self.steps
        periods = self.periods
        chosen = np.flatnonzero((steps.place % periods == t) & (self.weight > 1e-9))
        paths = np.zeros((periods, len(chosen)), int)
        paths[t] = chosen[np.lexsort((-self.weight[chosen], steps.place[chosen]))]
        for near, far, later in (
            (steps.tail, steps.head, range(t + 1, periods)),
            (steps.head, steps.tail, range(t - 1, -1, -1)),
        ):
            order = np.lexsort((-self.weight, near))
            neighbour = order[np.searchsorted(near[order], far).clip(max=len(order) - 1)]
            for k in later:
                paths[k] = neighbour[paths[k - later.step]]
        return paths.T

    def plans(self, paths: Array) -> Plans:
        steps = self.steps
        owner = steps.place[paths[:, 0]] // self.periods
        source = np.take_along_axis(steps.source[paths], self.decision_periods[owner], 1)
        z = np.take_along_axis(self.decisions, source, 0)
        return Plans(z, steps.output[paths], steps.reserve[paths], steps.cost[paths].sum(axis=1))
