"""The units of power and money in which the solvers work.

Solvers' tolerances are absolute, and suit figures like 100 MW and 50 $/MWh. So a case is shifted
by powers of ten until its typical size and price are near those, and the results are shifted back.
"""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..appendix.plans import Plans
from ..results.flow import Steps

DECADE_FROM = 1.35  # a typical figure lands between 10 to this power and ten times that
DIGITS = 14
Amounts = TypeVar("Amounts", Plans, Steps)


class Factor(NamedTuple):
    """One of the solvers' units is 10 to the `exponent` of the case's."""

    exponent: int = 0

    def to_case(self, values: Any) -> Any:
        """From the solvers' units to the case's."""
        size = 10.0 ** abs(self.exponent)
        return values * size if self.exponent >= 0 else values / size

    def to_solver(self, values: Any) -> Any:
        """From the case's units to the solvers'."""
        return Factor(-self.exponent).to_case(values)

    def data(self, values: Any) -> Any:
        """Like `to_solver`, but without the round-off that would turn 35 into 34.99999999999999."""
        shifted = self.to_solver(values)
        if not self.exponent:
            return shifted
        if np.isscalar(shifted):
            return float(f"{shifted:.{DIGITS}g}")  # type: ignore[str-bytes-safe]
        size = np.where(np.isfinite(shifted) & (shifted != 0), np.abs(shifted), 1)
        grid = 10.0 ** np.clip(DIGITS - 1 - np.floor(np.log10(size)), 0, 22)
        return np.round(shifted * grid) / grid


class Scale(NamedTuple):
    power: Factor = Factor()
    money: Factor = Factor()

    @property
    def price(self) -> Factor:
        return Factor(self.money.exponent - self.power.exponent)

    def of_unit(self, unit: str) -> Factor:
        """For an attribute's unit, such as "$/MWh"."""
        above, _, below = unit.partition("/")
        power = above.count("MW") - below.count("MW") - below.count("²")
        return Factor(power * self.power.exponent + above.count("$") * self.money.exponent)

    @classmethod
    def suiting(cls, sizes: Sequence[float], prices: Sequence[float]) -> "Scale":
        power = _exponent(sizes)
        return cls(Factor(power), Factor(power + _exponent(prices)))

    def to_case(self, plans: Amounts) -> Amounts:
        output, reserve = self.power.to_case(plans.output), self.power.to_case(plans.reserve)
        return dataclasses.replace(
            plans, output=output, reserve=reserve, cost=self.money.to_case(plans.cost)
        )

    def to_solver(self, plans: Plans) -> Plans:
        return Scale(Factor(-self.power.exponent), Factor(-self.money.exponent)).to_case(plans)


def _exponent(figures: Sequence[float]) -> int:
    """The median is of logarithms, so that one huge penalty beside one cost meets it half way."""
    logarithms = [math.log10(abs(figure)) for figure in figures if abs(figure) > 1e-100]
    return math.floor(np.median(logarithms) - DECADE_FROM) if logarithms else 0
