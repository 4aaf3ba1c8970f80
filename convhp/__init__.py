"""Unit commitment, locational marginal prices and exact convex hull prices.

    case = convhp.load("ramping")
    result = convhp.solve(case)
    result.table

The public interface is `__all__` here, in `convhp.plots` and in `convhp.teaching`. All else may
change.
"""

from .case import Case
from .commitment import commit, dispatch
from .compact_form import ptdf, system_rows
from .components import Generator, Line
from .design import Design
from .errors import (
    ConvHPError,
    DesignError,
    InfeasibleError,
    InputError,
    InputWarning,
    LimitError,
    SolverError,
)
from .files.load import cases, load
from .files.save import save
from .hull_pricing import hull_prices
from .prices import Prices
from .ranges import price_ranges
from .result import Result, solve
from .rules import lmp, price
from .schedule import Schedule
from .settlement import Response, Settlement, best_response, settle
from .studies import study

__all__ = [
    "Case", "ConvHPError", "Design", "DesignError", "Generator", "InfeasibleError", "InputError",
    "InputWarning", "LimitError", "Line", "Prices", "Response", "Result", "Schedule", "Settlement",
    "SolverError", "best_response", "cases", "commit", "dispatch", "hull_prices", "lmp", "load",
    "price", "price_ranges", "ptdf", "save", "settle", "solve", "study", "system_rows",
]  # fmt: skip
