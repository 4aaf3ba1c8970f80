"""Say where a case fails: the period, the row, the shortfall, and what stands in the way."""

from typing import Any

import numpy as np

from ..errors import InfeasibleError
from ..inputs.checks import Array
from ..solvers.clock import Clock, OutOfTime
from .lower_level import FastLowerLevel
from .market import LazyMarket, Point
from .scip_run import ScipRun
from .system import FastSystem

DIAGNOSIS_SECONDS = 20


class EmptyHullError(InfeasibleError):
    """Not even a mix of plans meets the rows."""


def describe(system: FastSystem, missed: Array, cause: str, obstacles: str = "") -> str:
    """Describe MW by row and period that are short (+) or over (-), earliest period first."""
    periods, rows = np.nonzero(missed.T)
    places = [
        f"in period {system.case.periods[t]}, {_describe_row(system, row, missed[row, t])}"
        for t, row in zip(periods[:3].tolist(), rows.tolist())
    ]
    if len(rows) > 3:
        places.append(f"and {len(rows) - 3} more")
    problem = f"{'; '.join(places)} ({cause}){obstacles}"
    return f"the case is infeasible: {problem}{_way_out(system, missed)}"


def _describe_row(system: FastSystem, row: int, missed: float) -> str:
    case = system.case
    amount = f"{system.scale.power.to_case(abs(missed)):,.6g} MW"
    if row > system.reserve_row:
        line = case.lines[row - system.reserve_row - 1]
        return f"line {line.name!r} is {amount} beyond its limit"
    if row == system.reserve_row:
        return f"reserve has a shortfall of {amount}"
    fault = "has a shortfall of" if missed > 0 else "exceeds demand by"
    problem = f"supply {fault} {amount}"
    if system.reserve_row > 1:
        problem += f" on the island of bus {case.buses[system.network.references[row]]!r}"
    return problem


def _way_out(system: FastSystem, missed: Array) -> str:
    case = system.case
    balance = missed[system.balance_rows]
    ways = []
    if case.shortage_price is None and ((balance > 0).any() or missed[system.line_rows].any()):
        ways.append("To let demand go unserved at a price, set shortage_price in the settings")
    if case.reserve_shortage_price is None and missed[system.reserve_row].any():
        ways.append("To let reserve fall short, set reserve_shortage_price in the settings")
    if (balance < 0).any():
        ways.append("No shortage_price helps with a surplus, but a buy order can take one")
    return "".join(f". {way}" for way in ways)


def check_capacity(system: FastSystem) -> None:
    """Refuse at once a case that the participants' output limits alone rule out."""
    limits = zip(*(participant.limits() for participant in system.participants))
    least, most, reserve, both = map(np.array, limits)
    spare = np.minimum(reserve.sum(axis=0), both.sum(axis=0) - system.demand.sum(axis=0))
    short = np.maximum(system.missed(system.activity(most, spare[None])), 0)
    over = np.minimum(system.missed(system.activity(least, spare[None])), 0)
    short[system.line_rows] = over[system.line_rows] = 0
    short[system.reserve_row] *= ~short[system.balance_rows].any(axis=0)
    if short.any():
        raise InfeasibleError(describe(system, short, "with every available unit at p_max"))
    if over.any():
        raise InfeasibleError(describe(system, over, "with the units that must run at p_min"))


def diagnose(system: FastSystem, clock: Clock, fixed: Array | None = None) -> str | None:
    """Find the first period that no schedule gets through, and describe the closest attempt."""
    try:  # a participant may contradict itself
        FastLowerLevel(system, fixed).evaluate_dual(np.zeros(system.lower.shape))
    except InfeasibleError as error:
        return str(error)
    except OutOfTime:
        return None
    market = ElasticMarket(system, system.forced() if fixed is None else fixed)
    clock.limit = clock.elapsed + min(clock.remaining, DIAGNOSIS_SECONDS) + 1
    found = None
    while (point := market.closest(clock)) is not None:
        missed = system.missed(system.activity(point.output, point.reserve))
        first = missed.any(axis=0).argmax()
        if not missed.any() or first < market.strict_periods:
            break
        found = point, missed
        market.strict_periods = int(first) + 1  # perhaps it can be met, at a later one's expense
    if found is None:
        return None
    cause = "in the closest schedule that the units' own limits allow"
    return describe(system, found[1], cause, _obstacles(system, *found))


class ElasticMarket(LazyMarket):
    """A market that may miss its rows, and misses them by as few MW as it can."""

    def __init__(self, system: FastSystem, fixed: Array) -> None:
        super().__init__(system, fixed, tight=True)
        self.model.setObjective(0)
        self.misses: dict[tuple[int, int], list[Any]] = {}
        self.strict_periods = 0  # the first so many may miss nothing

    def closest(self, clock: Clock) -> Point | None:
        while clock.remaining:
            self._allow_misses()
            run = ScipRun(self, clock)
            if run.best is None or not run.finished:
                return run.best
            self.model.freeTransform()
            overloaded = self.system.overloads(run.best.output, self.monitored)
            if not overloaded.any():
                return run.best
            self.add_system_rows(overloaded)
        return None

    def _allow_misses(self) -> None:
        """Give each new row a shortfall and an excess, and hold those of strict periods at 0."""
        for row, t in sorted(set(self.rows) - set(self.misses)):
            self.misses[row, t] = [self.model.addVar(obj=self._penalty(row)) for _ in range(2)]
            for miss, sign in zip(self.misses[row, t], (1, -1)):
                self.model.addConsCoeff(self.rows[row, t], miss, sign)
        for (_, t), misses in self.misses.items():
            if t < self.strict_periods:
                for miss in misses:
                    self.model.chgVarUb(miss, 0)

    def _penalty(self, row: int) -> float:
        """Giving up reserve is the mildest miss, and breaking the balance the gravest."""
        if row == self.system.reserve_row:
            return 0.5
        return 1 if row > self.system.reserve_row else 100


def _obstacles(system: FastSystem, point: Point, missed: Array) -> str:
    """The limits that keep the participants from closing the first miss."""
    t, row = (int(index[0]) for index in np.nonzero(missed.T))
    effect = system.coefficients(np.array([row]))[0] + (row == system.reserve_row)
    directions = np.sign(effect * missed[row, t]).astype(int)
    rows = zip(system.participants, system.unpadded(point.decisions), point.output, directions)
    limits = [
        f"{rule} of {participant}"
        for participant, z, x, direction in rows
        if direction and (rule := participant.obstacle(z, x, t, direction))
    ]
    limits.sort(key=lambda text: text.startswith("p_min"))  # any idle unit has one
    if not limits:
        return ""
    periods = system.case.periods
    when = f"in period {periods[t]}"
    if t > 0:
        when += f", after period {periods[t - 1]}"
    if len(limits) > 3:
        limits[3:] = [f"and {len(limits) - 3} more"]
    return f". In the way {when}: {', '.join(limits)}"
