"""Check a plan against a generator's definition, by stating its constraints on the plan's numbers.

It needs no solver, and a constraint that is added to `appendix.unit.add_unit` is checked too.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

from pyscipopt import Expr, ExprCons

from ...inputs.checks import Array


class Excess(float):
    """By how much a constraint is broken."""


class Amount(float):
    """A number that compares by giving its `Excess`, so that a check can allow for round-off."""

    __array_ufunc__ = None  # NumPy's numbers then leave the arithmetic to this class

    def __le__(self, other: float) -> Any:
        return Excess(float(self) - _number(other))

    def __ge__(self, other: float) -> Any:
        return Excess(_number(other) - float(self))

    def __eq__(self, other: Any) -> Any:
        return Excess(abs(float(self) - _number(other)))

    def __neg__(self) -> float:
        return Amount(float.__neg__(self))


def _number(term: Any) -> float:
    """quicksum makes an expression even of numbers."""
    return float(sum(term.terms.values()) if type(term) is Expr else term)


def _giving_an_amount(operation: Callable[[float, float], float]) -> Callable[..., Amount]:
    return lambda amount, other: Amount(operation(amount, _number(other)))


for _name in ("add", "radd", "sub", "rsub", "mul", "rmul", "truediv"):
    setattr(Amount, f"__{_name}__", _giving_an_amount(getattr(float, f"__{_name}__")))

UNKNOWN = Amount(math.nan)  # which breaks no constraint


def amounts(series: Array, on: Array) -> list[float]:
    """A plain 0 is quicker where the unit is off. Only the initial output could bring round-off."""
    plain = (on == 0) & (series == 0)
    plain[0] = False
    return [0.0 if zero else Amount(mw) for mw, zero in zip(series.tolist(), plain.tolist())]


class CheckingModel:
    """Stands in for a SCIP model. Its variables are a plan's values, and it notes what they break.

    `values` has those of each period, by the variable's name. Any other variable is unknown.
    """

    def __init__(self, values: dict[str, Iterable[float]], tolerance: float) -> None:
        self.values = {name: iter(series) for name, series in values.items()}
        self.tolerance = tolerance
        self.broken: list[tuple[str, int]] = []  # each constraint's label, and its period

    def addVar(self, name: str = "", **_: Any) -> float:
        series = self.values.get(name.partition("[")[0])
        return next(series) if series else UNKNOWN

    def addCons(self, constraint: Any, name: str = "a constraint[,1]") -> None:
        if self._breaks(constraint):
            label = name.partition("[")[0]
            period = name.rstrip("]").rpartition(",")[2]
            self.broken.append((label, int(period) - 1 if period.isdigit() else 0))

    def _breaks(self, constraint: Any) -> bool:
        if isinstance(constraint, Excess):
            return constraint > self.tolerance
        if isinstance(constraint, ExprCons):  # as from quicksum: its sides have all the numbers
            least, most = constraint._lhs or 0, constraint._rhs or 0  # noqa: SLF001
            return bool(least > self.tolerance or most < -self.tolerance)
        return not constraint
