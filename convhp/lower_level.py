"""The lower level, (A9)-(A10) and (B27)-(B37): each unit's most profitable plan at given prices."""

import functools
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from pyscipopt import quicksum

from . import dynamic_program
from .checks import Array
from .errors import InfeasibleError, SolverError
from .solvers import new_model, values
from .system import System
from .unit import FREE, Plans, Unit
from .unit_model import UnitModel, add_unit


class LowerLevel:
    """Best responses over V_i, or over the part of it in which `fixed` (unit, period) holds."""

    def __init__(self, system: System, fixed: Array | None = None) -> None:
        self.system = system
        free = np.full((len(system.units), system.periods), FREE)
        self.fixed = (free if fixed is None else fixed).astype(np.int8)

    def __call__(self, prices: Array, reserve_prices: Array) -> tuple[Plans, Array]:
        """Return each unit's best plan and profit. Prices are in $ per MW and period."""
        plans, profit = self.solve(prices, reserve_prices)
        for i in np.flatnonzero(np.isneginf(profit)):
            raise InfeasibleError(
                f"the case is infeasible: generator {self.system.units[i].name!r} has no plan that"
                " meets its must_run, initial state, minimum times, output limits and ramps"
            )
        return plans, profit

    def solve(self, prices: Array, reserve_prices: Array) -> tuple[Plans, Array]:
        """Like a call, but a unit without a feasible plan gets a profit of -inf."""
        shape = self.fixed.shape
        plans = Plans(
            np.zeros(shape, np.int8), np.zeros(shape), np.zeros(shape), np.zeros(shape[0])
        )
        profit = np.full(shape[0], -np.inf)
        self._fill(
            np.array(prices, float, order="C"), np.array(reserve_prices, float), plans, profit
        )
        return plans, profit

    def _fill(self, prices: Array, reserve_prices: Array, plans: Plans, profit: Array) -> None:
        raise NotImplementedError

    def dual_value(self, multipliers: Array) -> tuple[float, Plans, Array]:
        """The inner minimum of (A1), and the plans and profits behind it."""
        plans, profit = self(*self.system.unit_prices(multipliers))
        return self.system.resource_value(multipliers) - float(profit.sum()), plans, profit


class ScipLowerLevel(LowerLevel):
    """One small mixed-integer program for each unit."""

    @functools.cached_property
    def models(self) -> list[UnitModel]:
        return [add_unit(new_model(), *pair) for pair in zip(self.system.units, self.fixed)]

    def _fill(self, prices: Array, reserve_prices: Array, plans: Plans, profit: Array) -> None:
        for i, v in enumerate(self.models):
            if maximise_profit(v, prices[i], reserve_prices):
                plans.on[i] = values(v.model, v.on).round()
                plans.output[i] = values(v.model, v.output)
                plans.reserve[i] = values(v.model, v.reserve)
                plans.cost[i] = v.unit.cost(plans.on[i], plans.output[i]).sum()
                profit[i] = v.model.getDualbound()
            v.model.freeTransform()


def maximise_profit(v: UnitModel, prices: Array, reserve_prices: Array) -> bool:
    """(B27): maximise revenue less cost over V_i. Return whether there is a plan at all."""
    revenue = quicksum(
        prices[t] * v.output[t] + reserve_prices[t] * v.reserve[t] for t in range(v.unit.periods)
    )
    v.model.setParam("numerics/feastol", 1e-9)
    v.model.setObjective(revenue - v.cost, "maximize")
    v.model.optimize()
    if (status := v.model.getStatus()) not in ("optimal", "infeasible"):
        raise SolverError(f"SCIP ended with status {status} on generator {v.unit.name!r}")
    return bool(status == "optimal")


class DynamicLowerLevel(LowerLevel):
    """The dynamic program: interpreted while that answers sooner, then compiled, on all cores."""

    compile_from = 1000  # unit-periods; from here one interpreted solve outlasts loading numba
    patience = 3.0  # seconds of interpreting in a process, after which compiling pays
    interpreted_seconds = 0.0

    def __init__(self, system: System, fixed: Array | None = None) -> None:
        super().__init__(system, fixed)
        self.fleet = _stack(system.units)
        self.must_run = np.array([[unit.must_run] for unit in system.units])

    def _fill(self, prices: Array, reserve_prices: Array, plans: Plans, profit: Array) -> None:
        fixed = np.where(self.must_run, np.int8(1), self.fixed)
        units = np.flatnonzero(~(self.must_run & (self.fixed == 0)).any(axis=1))
        arrays = (prices, reserve_prices, fixed, *vars(plans).values(), profit)
        large = fixed.size >= self.compile_from
        if large:
            shares = [units[k::_CORES].copy() for k in range(_CORES)]
            respond = _compiled()
            with ThreadPoolExecutor(_CORES) as pool:
                list(pool.map(lambda share: respond(self.fleet, share, *arrays), shares))
        elif _compiled.cache_info().currsize or self.interpreted_seconds > self.patience:
            _compiled()(self.fleet, units, *arrays)
        else:
            started = time.perf_counter()
            dynamic_program.respond(self.fleet, units, *arrays)
            DynamicLowerLevel.interpreted_seconds += time.perf_counter() - started


_CORES = min(os.cpu_count() or 1, 8)


@functools.cache
def _compiled() -> Callable[..., None]:
    import numba.extending

    for helper in dynamic_program.HELPERS:
        numba.extending.register_jitable(helper)
    compiled: Callable[..., None] = numba.njit(cache=True, nogil=True)(dynamic_program.respond)
    return compiled


def _stack(units: list[Unit]) -> dynamic_program.Fleet:
    fields: dict[str, Any] = {}
    for name in dynamic_program.Fleet._fields:
        rows = [getattr(unit, name) for unit in units]
        if name in ("kinks", "cold_steps"):
            padding = (np.inf if name == "kinks" else 0.0, 0.0)
            width = max(map(len, rows)) + 1
            rows = [row + [padding] * (width - len(row)) for row in rows]
        fields[name] = np.array(rows)
    return dynamic_program.Fleet(**fields)
