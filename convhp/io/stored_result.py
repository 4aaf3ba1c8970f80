"""A schedule and its prices from result.json, checked against their case."""

import dataclasses
import json
import math
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..appendix.system import Rows
from ..clearing.lower_level import FastLowerLevel
from ..clearing.market import LinearSolution, Point
from ..clearing.system import FastSystem
from ..errors import ConvHPError, InputError, InputWarning
from ..inputs.case import Case, members
from ..inputs.checks import Array
from ..inputs.given_tables import by_period
from ..inputs.shortage import shortages
from ..operations.boundary import LEAST_SECONDS, inner_sigma, prices_from, schedule_from
from ..operations.settlement import best_response
from ..results.approximations import approximations
from ..results.comparison import FORMAT, Comparison
from ..results.gap import relative_gap
from ..results.hull import Mix
from ..results.prices import Prices
from ..results.schedule import Schedule
from .load import load
from .results import CASE
from .text import read_text

SAME, CLOSE = 1e-7, 1e-4  # shares of the cost, by which a recomputed figure may differ


def read_result(path: Path, case: Case | str | os.PathLike[str] | None) -> "StoredResult":
    file = path / "result.json" if path.is_dir() else path
    if not file.is_file():
        problem = f"{path} must be a folder of results, with a result.json"
        if (path / "study.csv").is_file():
            problem += "; it holds a study, whose table is study.csv"
        raise InputError(problem)
    try:
        data = json.loads(read_text(file))
        if (version := data["format"]) != FORMAT:
            raise InputError(f"{file} has format {version}, which needs a newer convhp")
        if case is None:
            if not (file.parent / CASE).is_file():
                call = f"load_result(folder, case), where the case was named {data['case']!r}"
                raise InputError(f"{path} does not hold its case, so call {call}")
            with warnings.catch_warnings(action="ignore", category=InputWarning):  # seen before
                case = load(file.parent / CASE).replace(name=data["case"])
        return StoredResult(file, data, case if isinstance(case, Case) else load(case))
    except ConvHPError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{file} is not a result of convhp ({type(error).__name__}: {error})"
        ) from None


class StoredResult:
    def __init__(self, file: Path, data: dict[str, Any], case: Case) -> None:
        self.file = file
        self.data = data
        self.unsettled = not all(rule.get("settled", True) for rule in data["rules"].values())
        if len(data["periods"]) != len(case.periods):
            raise self._other_case(
                f"it has {len(data['periods'])} periods, not {len(case.periods)}"
            )
        options = {
            field: data[field] for field in ("periods", "period_minutes", "literal_ramp_down")
        }
        derived = approximations(case)
        warned = [text for text in data.get("warnings", ()) if text not in derived]
        self.case = case.replace(**options, warnings=warned)
        self.system = FastSystem(self.case)
        try:
            self.schedule = self._schedule(data["schedule"]) if "schedule" in data else None
            self.prices = {name: self._prices(name, rule) for name, rule in data["rules"].items()}
        except ConvHPError as error:
            raise self._other_case(str(error).replace("the solver's", "its")) from None
        for prices in () if self.schedule else self.prices.values():
            response = best_response(self.case, prices)
            value = response.dual_value
            if prices.stopped_early and (case.storage or case.participants):
                value = min(value, prices.lower_bound)  # which may be a bound on the dual value
            if response.converged:
                self._compare("dual value", prices.lower_bound, value, prices.lower_bound)

    def check(self, result: Comparison) -> None:
        cost = self.data["schedule"]["cost"]
        self._compare("cost", cost, result.schedule.cost, cost)
        for name, rule in self.data["rules"].items():
            if not self.unsettled and result[name].self_schedule.converged:
                self._compare(f"uplift under {name}", rule["uplift"], result[name].uplift, cost)

    def _other_case(self, reason: str) -> InputError:
        return InputError(f"{self.file} is not a result for this case: {reason}")

    def _compare(self, what: str, stored: float | None, found: float, size: float) -> None:
        if stored is None or not math.isfinite(stored):
            return
        share = abs(found - stored) / max(
            abs(size), abs(stored), self.system.scale.money.to_case(1.0)
        )
        both = f"its {what} is {stored:,.4f} $, and this case gives {found:,.4f} $"
        if not share <= CLOSE:
            raise self._other_case(both)
        if share > SAME:
            warnings.warn(f"{self.file}: {both}, which the tables show", InputWarning, 2)

    def _table(self, given: dict[str, Any], names: Any, what: str) -> Array:
        rows = by_period(given, list(names), self.case.periods, f"stored {what}")
        return rows.reshape(-1, len(self.case.periods))

    def _schedule(self, stored: dict[str, Any]) -> Schedule:
        case = self.case
        system = self.system
        names = [member.name for member in members(case)]
        nothing = [0.0] * len(case.periods)
        shown, output, reserve = (
            self._table(stored[x], names, x) for x in ("commitment", "output", "reserve")
        )
        for short in shortages(case):
            output = np.vstack(
                [output, nothing if short.of_reserve else stored["unserved"][short.bus]]
            )
            reserve = np.vstack(
                [reserve, stored["reserve_shortfall"] if short.of_reserve else nothing]
            )
        own = stored.get("decisions", {})
        states = dict(zip(names, shown))
        decisions = [
            np.array(own[p.name][:count]) if p.name in own else p.decisions_for(states.get(p.name))
            for p, count in zip(system.participants, system.decision_counts)
        ]
        point = Point(
            system.padded(decisions), *map(system.scale.power.to_solver, (output, reserve))
        )
        nowhere = np.zeros(system.lower.shape)
        schedule = schedule_from(system, LinearSolution(point, 0.0, 0.0, nowhere, nowhere != 0))
        flows = self._table(stored["flows"], (line.name for line in case.lines), "flows")
        if not np.allclose(flows, schedule.internal.flows, 1e-6, 1e-6 * np.abs(output).max()):
            raise InputError("its flows are not those of this network")
        bound = _or(stored["bound"], -math.inf)
        known = self.data.get("least_uplift", {})
        arrays = dataclasses.replace(
            schedule.internal,
            plans=dataclasses.replace(schedule.internal.plans, output=output, reserve=reserve),
            flows=flows,
            duals=None,
            hull_bounds=(
                stored["cost"] - _or(known.get("at_most"), math.inf),
                bound - known["at_least"] if known.get("at_least") else math.inf,
            ),
        )
        bound = min(bound, schedule.cost)
        return Schedule(case, arrays, stored["status"], bound, stored["interrupted"])

    def _prices(self, name: str, stored: dict[str, Any]) -> Prices:
        case = self.case
        system = self.system
        by_bus, energy = (
            self._table(stored[x], case.buses, x) for x in ("prices", "energy_prices")
        )
        unpriced = dict.fromkeys((line.name for line in case.lines), 0.0)
        sides = (
            self._table(unpriced | stored[x], unpriced, x)
            for x in ("flow_min_prices", "flow_max_prices")
        )
        sigma = Rows(
            energy[system.network.references], *sides, np.array(stored["reserve_prices"], float)
        )  # type: ignore[call-arg]
        rounds = [(_or(low, -math.inf), _or(high, math.inf)) for low, high in stored["history"]]
        bounds = _or(stored["lower_bound"], -math.inf), _or(stored["upper_bound"], math.inf)
        rule = stored.get("rule", name if rounds else "given")
        made = prices_from(system, inner_sigma(system, sigma), rule, [], False, given=by_bus)
        given = rule == "given"
        stopped = self.unsettled or not (stored["converged"] or given)
        arrays = dataclasses.replace(
            made.internal,
            sigma=sigma,
            rounds=rounds,
            given=given,
            mix=self._priced_dispatch(inner_sigma(system, sigma)) if rule == "lmp" else None,
            seconds_to_settle=LEAST_SECONDS if stopped else math.inf,
        )
        return Prices(case, arrays, rule, *bounds, stored["converged"])

    def _priced_dispatch(self, sigma: Rows) -> Mix | None:
        """The dispatch, with decisions under which these prices are its LMPs.

        A commitment does not show that a resting store stood ready, as it does after a search.
        """
        if self.schedule is None:
            return None
        system = self.system
        plans = self.schedule.internal.plans
        dispatch = system.scale.to_solver(plans)
        choices = [plans.decisions]
        if self.case.storage and self.schedule.status != "given":
            choices.insert(0, system.tie_broken(dispatch.decisions, dispatch.output))
        for decisions in choices:
            value = FastLowerLevel(system, decisions).dual_value(sigma)
            if relative_gap(value, dispatch.cost.sum()) <= SAME:
                return Mix.of(dataclasses.replace(plans, decisions=decisions))
        return None


def _or(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value
