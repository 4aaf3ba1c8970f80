"""Figures of cases, schedules and prices, in one colour-blind-safe style.

Each function returns a matplotlib figure that a notebook shows with alt text, and that
`figure.savefig("name.png")` saves.
"""

from .canvas import COLOURS, RULE_COLOURS, RULE_NAMES, figure, unit_colours
from .maps import case_map, network
from .of_prices import convergence, prices, uplift
from .of_schedules import commitment, dispatch, stored

__all__ = [
    "COLOURS", "RULE_COLOURS", "RULE_NAMES", "case_map", "commitment", "convergence", "dispatch",
    "figure", "network", "prices", "stored", "unit_colours", "uplift",
]  # fmt: skip
