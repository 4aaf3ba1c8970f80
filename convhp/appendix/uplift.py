"""The two terms of (A7) and (B23), whose sum is the uplift of a schedule at given prices."""

import numpy as np

from ..inputs.checks import Array
from .plans import Plans
from .system import Rows, System


def lost_opportunity_cost(
    dispatch: Plans, answers: Plans, prices: Array, reserve_prices: Array
) -> Array:
    """LOC: each participant's profit on its best answer, less its profit on the dispatch."""
    lost = answers.profit(prices, reserve_prices) - dispatch.profit(prices, reserve_prices)
    return np.asarray(np.maximum(lost, 0))  # obeying is one of its choices


def revenue_shortfall(system: System, dispatch: Plans, sigma: Rows) -> Rows:
    """PRS: each row's price, times the room that the dispatch leaves in that row."""
    return sigma.times(system.slack(dispatch.output, dispatch.reserve))
