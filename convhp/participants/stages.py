"""Plans seen period by period, so that the start of one can be joined to the end of another."""

from typing import NamedTuple

import numpy as np

from ..inputs.checks import Array

ODD = np.uint64(0x9E3779B97F4A7C15)


class Stages(NamedTuple):
    """Some plans of one participant, as arrays by plan and period.

    Where two plans are in the same `state` after a period, each may go on as the other does, at
    the other's `cost`.
    """

    state: Array
    cost: Array


def label(*parts: Array) -> Array:
    """A 64-bit hash for each entry of some arrays. Real numbers count to nine decimals."""
    total = np.zeros(np.broadcast(*parts).shape, np.uint64)
    for part in map(np.asarray, parts):
        bits = (part.round(9) + 0.0).view(np.uint64) if part.dtype.kind == "f" else part
        total = (total + bits.astype(np.uint64) + ODD) * ODD
        for shift in (32, 29):
            total = (total ^ (total >> np.uint64(shift))) * ODD
    return total
