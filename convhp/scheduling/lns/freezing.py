"""Which columns a neighbourhood leaves as they are, so that its LPs stay small."""

import numpy as np

from ...inputs.checks import Array
from . import parameters as tuned
from .guide import Guide
from .matrix_market import Candidate, MatrixMarket
from .windows import widened


def frozen_columns(
    market: MatrixMarket,
    guide: Guide,
    schedule: Candidate,
    free: Array,
    window: Array,
    multipliers: Array,
    most: float,
) -> Array:
    """Mark the columns of the generators that are far from the window or from the margin.

    About `most` unit-periods may move, beside those next to a `free` decision.
    """
    block = market.block
    window = widened(window, tuned.WINDOW_MARGIN, tuned.WINDOW_MARGIN)
    live = np.ones((len(free), len(window)), bool)
    if guide.fleet:
        moving = _moving(market, guide, schedule, window, multipliers, most)
        live[guide.units] = moving | widened(free[guide.units], 1, 1)
    in_period = widened(window, 0, 1)[block.period]
    deciding = np.asarray(free.any(axis=1))[block.owner]
    moves = np.choose(block.moves, [live[block.owner, block.period], in_period, deciding, True])
    return np.asarray(~moves)


def _moving(
    market: MatrixMarket,
    guide: Guide,
    schedule: Candidate,
    window: Array,
    multipliers: Array,
    most: float,
) -> Array:
    """The generators' periods in the widest band of prices in which not too many move."""
    counted = guide.ramping & (schedule.decisions[guide.units] == 1)
    moving = np.tile(window, (len(counted), 1))
    if (moving & counted).sum() <= most:
        return moving
    prices, reserve_prices = guide.prices(multipliers)
    for share in tuned.PRICE_BANDS:
        step = share * np.abs(prices).mean()
        wider = window & _marginal(guide, schedule, prices, reserve_prices, step)
        market.work.spend(tuned.RESPONSE_WORK, counted.size)
        if share > tuned.PRICE_BANDS[0] and (wider & counted).sum() > most:
            break
        moving = wider
    return moving


def _marginal(
    guide: Guide, schedule: Candidate, prices: Array, reserve_prices: Array, step: float
) -> Array:
    """Where the generators would leave the schedule's output, if prices moved by a step."""
    assert guide.fleet is not None
    z = schedule.decisions[guide.units]
    moved = np.zeros(z.shape, bool)
    for energy, reserve in ((step, 0), (-step, 0), (0, step), (0, -step)):
        for_reserve = np.maximum(reserve_prices + reserve * (reserve_prices > 0), 0)
        plans, _ = guide.fleet.respond(prices + energy, for_reserve, z)
        moved |= np.abs(plans.output - schedule.output[guide.units]) > 1e-6
    return widened(moved, 0, 1)  # the next period's reserve depends on this one's output
