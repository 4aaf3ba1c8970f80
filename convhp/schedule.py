"""A schedule: the operator's instructions to the units, x^D and c^D in the appendix."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .case import Case
from .checks import Array
from .clock import relative_gap
from .errors import InputError, SolverError
from .hull import Hull
from .system import System
from .unit import Plans


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """A commitment with its cheapest dispatch. `commit` and `dispatch` make one.

    No schedule costs less than `bound`. `status` is "optimal", "within_gap", "time_limit" (which
    is also what Ctrl-C gives, with `interrupted` set) or, from `dispatch`, "given".
    """

    _system: System
    _plans: Plans
    _multipliers: Array  # of the dispatch LP
    status: str
    bound: float
    interrupted: bool = False
    _hull: Hull | None = None  # if the search computed it

    def __post_init__(self) -> None:
        system, plans = self._system, self._plans
        for unit, on, output in zip(system.units, plans.on, plans.output):
            if rule := unit.broken_rule(on, output):
                raise SolverError(f"the solver's plan for generator {unit.name!r} breaks {rule}")
        missed = np.abs(system.missed(self._activity)).max()
        if missed > 1e-7 * np.abs(system.demand).sum(axis=0).max() + 1e-5:
            raise SolverError(f"the solver's schedule misses a row of (B2) by {missed:g} MW")

    @property
    def _activity(self) -> Array:
        return self._system.activity(self._plans.output, self._plans.reserve)

    @property
    def case(self) -> Case:
        """The case that was scheduled."""
        return self._system.case

    @property
    def cost(self) -> float:
        """The total cost (B4), in $."""
        return float(self._plans.cost.sum())

    @property
    def gap(self) -> float:
        """(cost - bound) / cost: the most that a better schedule could save."""
        return relative_gap(self.bound, self.cost)

    @property
    def commitment(self) -> pd.DataFrame:
        """1 where a generator is on, by period and generator."""
        return self._system.table(self._plans.on.astype(int), "generator")

    @property
    def output(self) -> pd.DataFrame:
        """MW by period and generator."""
        return self._system.table(self._plans.output, "generator")

    @property
    def reserve(self) -> pd.DataFrame:
        """MW that each generator could still add, in the periods that require reserve."""
        return self._system.table(self._plans.reserve, "generator")

    @property
    def costs(self) -> pd.DataFrame:
        """(B8): $ by period and generator."""
        rows = zip(self._system.units, self._plans.on, self._plans.output)
        return self._system.table(np.array([u.cost(z, x) for u, z, x in rows]), "generator")

    @property
    def flows(self) -> pd.DataFrame:
        """MW from `from_bus` to `to_bus`, by period and line."""
        system = self._system
        return system.table(self._activity[system.line_rows] + system.load_flow, "line")

    def __repr__(self) -> str:
        text = f"Schedule for {self.case.name}: cost {self.cost:,.2f} $"
        if self.status in ("optimal", "given"):
            return f"{text}, {'optimal' if self.status == 'optimal' else 'commitment as given'}"
        if self.status == "time_limit":
            text += f", STOPPED EARLY by {'Ctrl-C' if self.interrupted else 'the time limit'}"
        if np.isinf(self.bound):
            return f"{text}, with no bound on the optimum"
        return f"{text}, within {100 * self.gap:.3g}% of optimal (bound {self.bound:,.2f} $)"


def require_schedule(schedule: object) -> Schedule:
    if not isinstance(schedule, Schedule):
        raise InputError(
            f"expected a Schedule, not {type(schedule).__name__}; convhp.commit makes one"
        )
    return schedule
