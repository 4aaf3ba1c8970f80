"""Run the dynamic program for many generators: interpreted, or compiled and on all cores."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ...appendix.plans import FREE, Plans
from ...appendix.unit import Unit
from ...inputs.checks import Array
from ...solvers.compiled import Program
from ...solvers.cores import usable_cores
from . import dynamic_program

PROGRAM = Program(dynamic_program.respond, dynamic_program.HELPERS)
MOST_THREADS = 8


class Fleet:
    compile_from = 1000  # unit-periods; from here one interpreted solve outlasts loading numba

    def __init__(self, units: Sequence[Unit]) -> None:
        self.data = stack(units)
        self.status = np.array([unit.status for unit in units], np.int32)

    def respond(
        self, prices: Array, reserve_prices: Array, fixed: Array, asked: Array | bool = True
    ) -> tuple[Plans, Array]:
        count, periods = shape = prices.shape
        plans = Plans(np.zeros(shape, np.int32), np.zeros(shape), np.zeros(shape), np.zeros(count))
        profit, fixed = np.full(count, -np.inf), fixed[:, :periods]
        free = self.status == FREE
        units = np.flatnonzero(
            asked & (free | (fixed == FREE) | (fixed == self.status)).all(axis=1)
        )
        arrays = (
            np.array(prices, float, order="C"), np.array(reserve_prices, float),
            np.where(free, fixed, self.status).astype(np.int32, order="C"),
            *vars(plans).values(), profit,
        )  # fmt: skip
        if prices.size >= self.compile_from:
            respond = PROGRAM.compiled
            threads = min(usable_cores(), MOST_THREADS)
            shares = [units[k::threads].copy() for k in range(threads)]
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(lambda share: respond(self.data, share, *arrays), shares))
        else:
            PROGRAM(self.data, units, *arrays)
        return plans, profit


def stack(units: Sequence[Unit]) -> dynamic_program.UnitData:
    fields: dict[str, Any] = {}
    for name in dynamic_program.UnitData._fields:
        rows = [getattr(unit, name) for unit in units]
        if name == "curve_of":
            firsts = np.cumsum([0, *(len(unit.breakpoints) for unit in units)])
            rows = [row + first for row, first in zip(rows, firsts)]
        if name == "breakpoints":
            rows = [breakpoints for row in rows for breakpoints in row]
        if name in ("breakpoints", "startup_categories"):
            padding = (np.inf if name == "breakpoints" else 0.0, 0.0)
            width = max(map(len, rows)) + 1
            rows = [row + [padding] * (width - len(row)) for row in rows]
        fields[name] = np.array(rows)
    return dynamic_program.UnitData(**fields)
