"""Assignment 5: a rule that meets a regulator's terms."""

import functools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
from pyscipopt import Model, quicksum

import convhp
from convhp import Case, Generator, Line

from .basics import (
    RECIPES,
    PartlyRight,
    Roll,
    Yours,
    cause,
    entries,
    near,
    numbers,
    parts,
    require,
    schedule_of,
)

Span = tuple[str, tuple[int, ...]]  # a run's unit, and its hours
# The second edition has no task 1a, and shares these hints.
RUNS_FIRST = "if you use runs_of, look for the mistake there first"


class Terms(NamedTuple):
    cap: float  # $/MWh, at every bus, in all hours but one
    ceiling: float  # $/MWh in that hour
    shortfall: float  # $ of PRS
    bill: float  # $ that the load at the bus "town" pays


def _region(roll: Roll) -> Case | None:
    units = [
        Generator("coal", roll(190, 220), "hill", roll(70, 90), roll(18, 24), roll(200, 400),
            roll(900, 1500)),
        Generator("gas", roll(110, 140), "town", roll(40, 55), roll(34, 40), roll(300, 500),
            roll(300, 600)),
        Generator("oil", roll(50, 70), "port", roll(20, 30), roll(52, 60), roll(100, 200),
            roll(100, 250)),
        Generator("diesel", 80, "town", 5, roll(95, 120), 30, 20),
    ]  # fmt: skip
    demand = {
        "town": [mw + roll(-15, 15) for mw in (80, 245, 70, 235, 250)],
        "port": [mw + roll(-10, 10) for mw in (40, 75, 35, 80, 85)],
    }
    ends = ("hill", "town", roll(90, 110)), ("hill", "port", 120), ("town", "port", roll(30, 50))
    case = Case(units, demand, [Line(f"{a}-{b}", a, b, 0.1, limit) for a, b, limit in ends])
    names = [name for name, *_ in _runs(schedule_of(case))]
    return case if len(names) > len(set(names)) else None


RECIPES[5] = _region


def _runs(schedule: convhp.Schedule) -> list[tuple[str, Any, float]]:
    """Each run's unit, its MW by bus and hour, and its cost."""
    case, found = schedule.case, []
    for unit in case.generators:
        on, output, costs = (
            x[unit.name].to_numpy() for x in (schedule.commitment, schedule.output, schedule.costs)
        )
        count = np.cumsum(np.diff(on, prepend=0) > 0) * on
        for k in range(1, count.max() + 1):
            sold = np.outer(np.equal(case.buses, unit.bus), output * (count == k))
            found.append((unit.name, sold, float(costs @ (count == k))))
    return found


@functools.cache
def terms_for(case: Case) -> Terms:
    """Terms that some prices meet, with little room to spare."""
    dearest = max(cost / sold.sum() for _, sold, cost in _runs(schedule_of(case)))
    terms = Terms(top := 3 * round(dearest), top, 100, 1e9)
    for term in ("bill", "cap"):  # each costs some uplift
        tightest = least_within(case, terms, free=term, uplift=1.1 * least_within(case, terms))
        terms = terms._replace(**{term: math.ceil(tightest + 0.2)})
    return terms


@functools.cache
def least_within(
    case: Case, terms: Terms, hour: int | None = None, losses: bool = False, free: str = "",
    uplift: float = 0,
) -> float:  # fmt: skip
    """The least uplift within the terms, or else the least `free` term for a given `uplift`."""
    schedule, hours, model = schedule_of(case), range(len(case.periods)), Model()
    model.hideOutput()
    limit = terms._replace(**{free: model.addVar(lb=None)}) if free else terms

    def new(*shape: int, least: float | None = None) -> Any:
        return np.array([model.addVar(lb=least) for _ in range(math.prod(shape))]).reshape(shape)

    flows, limits = schedule.flows.to_numpy().T, np.array([[line.limit] for line in case.lines])
    low, high = new(2, *flows.shape, least=0)
    prices = new(len(hours)) + convhp.ptdf(case).to_numpy().T @ (low - high)
    total = quicksum((low * (flows + limits) + high * (limits - flows)).flat)
    exempt = [model.addVar(vtype="B", ub=int(hour in (None, t))) for t in hours]
    bill = quicksum(prices[case.buses.index("town")] * case.demand["town"])
    model.addConss([quicksum(exempt) <= 1, total <= limit.shortfall, bill <= limit.bill])
    for x, z in zip(prices.flat, exempt * len(prices)):
        model.addConss([x <= limit.cap + limit.ceiling * z, x <= limit.ceiling])
    for _, sold, cost in _runs(schedule):
        profit = quicksum((prices * sold).flat) - cost
        model.addConss([] if losses else [profit >= 0])
        total = total - profit
    for unit in case.generators:  # the longest path through its states
        off, on, own = 0, -1e6, prices[case.buses.index(unit.bus)]
        for price, (next_off, next_on, running) in zip(own, new(len(hours), 3)):
            for mw in (unit.p_min, unit.p_max):
                model.addCons(running >= (price - unit.marginal_cost) * mw - unit.no_load_cost)
            model.addConss([next_off >= off, next_on >= off + running - unit.startup_cost])
            model.addConss([next_off >= on, next_on >= on + running])
            off, on = next_off, next_on
        model.addConss([(best := model.addVar()) >= off, best >= on])
        total = total + best
    model.addConss([total <= uplift] if free else [])
    model.setObjective(getattr(limit, free) if free else total)
    model.optimize()
    return float(model.getObjVal()) if model.getStatus() == "optimal" else math.inf


@functools.cache
def _awkward_runs() -> convhp.Schedule:
    """Runs at either end of the day, short and long, and a unit that has none."""
    days = ("00011", "11000", "00100", "10101", "11011", "01110", "11111", "00000")
    patterns = {f"test unit {k + 1}": list(map(int, day)) for k, day in enumerate(days)}
    units = [
        Generator(name, 50, p_min=10, marginal_cost=20 + k, no_load_cost=70, startup_cost=300)
        for k, name in enumerate(patterns)
    ]
    return convhp.dispatch(Case(units, [70, 120, 95, 180, 150]), patterns)


def check_runs(runs_of: Yours, case: Case) -> None:
    for schedule in (_awkward_runs(), schedule_of(case)):
        yours = _your_runs(runs_of, schedule)
        right = {
            (name, _hours_of(sold.sum(axis=0))): (sold.sum(axis=0), cost)
            for name, sold, cost in _runs(schedule)
        }
        _check_hours([(unit.name, _hours_of(output)) for unit, output, _ in yours], list(right))
        whole_day = schedule.costs.sum()
        for unit, output, cost in yours:
            run = f"the run of {unit.name} in the hours {list(_hours_of(output))}"
            right_output, right_cost = right[unit.name, _hours_of(output)]
            require(near(output, right_output), f"{run} must have the MW of schedule.output")
            slips = {
                "its start counts too": right_cost - unit.startup_cost,
                "schedule.costs includes the start already": right_cost + unit.startup_cost,
                "the unit's other runs do not count": whole_day[unit.name],
            }
            if not near(cost, right_cost):
                why = cause(cost, slips, "add up schedule.costs over those hours")
                raise AssertionError(f"{run} costs {right_cost:,.2f} $, not {cost:,.2f} $: {why}")


def _hours_of(output: Any) -> tuple[int, ...]:
    return tuple((np.flatnonzero(np.abs(output) > 1e-6) + 1).tolist())


def _your_runs(runs_of: Yours, schedule: convhp.Schedule) -> list[Any]:
    """Their form must be exact, so that the grader's runs_of can stand in for yours."""
    found = runs_of(schedule)
    require(isinstance(found, Iterable), "return a list with a triple for each run")
    hours = schedule.output.index
    runs = []
    for run in found:
        unit, output, cost = parts(run, "unit", "output", "cost")
        require(
            not isinstance(output, Generator)
            and not isinstance(cost, Generator)
            and not (np.ndim(output) == 0 and np.ndim(cost) == 1),
            "a run's triple must be in the order (unit, output, cost)",
        )
        require(
            isinstance(unit, Generator) and unit in schedule.case.generators,
            "a run's unit must be one of schedule.case.generators, and not its name",
        )
        wanted = "a run's output must be a Series with every hour, like a column of schedule.output"
        require(isinstance(output, pd.Series), f"{wanted}, but yours is a {type(output).__name__}")
        require(
            output.index.equals(hours),
            f"{wanted}: its index must be {hours.tolist()}, and not {output.index.tolist()}",
        )
        require(output.notna().all(), "a run's output must be 0 outside the run, and not NaN")
        output = numbers(output, (len(hours),), "a run's output")
        runs.append((unit, output, numbers(cost, (), "a run's cost")))
    return runs


def _check_hours(yours: list[Span], right: list[Span]) -> None:
    """A slip is named only if it explains the runs of every unit."""
    slips = {
        "a run that lasts to the last hour counts too": {x for x in right if x[1][-1] < 5},
        "a run may start in the first hour": {x for x in right if x[1][0] > 1},
        "a run may last a single hour": {x for x in right if len(x[1]) > 1},
    }
    otherwise = "a run goes from a start to the next stop or the end, and its output is 0 elsewhere"
    why = next((slip for slip, kept in slips.items() if kept == set(yours)), otherwise)
    for name in dict.fromkeys(name for name, _ in (*right, *yours)):
        found = sorted(list(hours) for unit, hours in yours if unit == name)
        wanted = sorted(list(hours) for unit, hours in right if unit == name)
        require(
            found == wanted,
            f"{name} has runs in the hours {wanted}, but yours have output in {found}: {why}",
        )


def check_run_losses(run_losses: Yours, case: Case) -> None:
    """A slip is named only if it explains your losses at all the prices tried."""
    schedule = schedule_of(case)
    names = [generator.name for generator in case.generators]
    runs = _runs(schedule)
    series = ([20, 150, 10, 25, 30], [25, 20, 15, 60, 140], [10, 60, 5, 75, 20], [5] * 5)
    trials = np.array([np.add.outer([0.0, 9, 4], by_hour) for by_hour in series])
    tables = [pd.DataFrame(x.T, schedule.output.index, list(case.buses)) for x in trials]

    def losses(runs: Any, trials: Any = trials) -> Any:
        found = np.zeros((len(trials), len(names)))
        for name, sold, cost in runs:
            found[:, names.index(name)] += np.maximum(cost - (sold * trials).sum(axis=(1, 2)), 0)
        return found

    yours = [entries(run_losses(schedule, x.copy()), names, (), "the losses") for x in tables]
    right = losses(runs)
    whole_day = [(n, sum(s for m, s, _ in runs if m == n), schedule.costs[n].sum()) for n in names]
    hourly = [
        (name, sold * hour, schedule.costs[name] @ (hour * sold.any(axis=0)))
        for name, sold, _ in runs
        for hour in np.eye(len(case.periods))
    ]
    ended = [(name, sold, cost) for name, sold, cost in runs if not sold[:, -1].any()]
    starts: dict[str, Any] = {unit.name: unit.startup_cost for unit in case.generators}
    without_starts = [(name, sold, cost - starts[name]) for name, sold, cost in runs]
    starts_twice = [(name, sold, cost + starts[name]) for name, sold, cost in runs]
    slips = {
        "one run's profit must not offset another's loss": losses(whole_day),
        "within a run, a good hour does offset a bad one": losses(hourly),
        "a loss counts as a positive number": -right,
        "a run that lasts to the last hour counts too": losses(ended),
        "the cost of each start belongs to its run": losses(without_starts),
        "schedule.costs includes the start already": losses(starts_twice),
    }
    for k, bus in enumerate(case.buses):
        slip = f"each unit is paid the price at its own bus, not at {bus}"
        slips[slip] = losses(runs, trials[:, [k]])
    for table, found, wanted in zip(tables, yours, right):
        require(
            near(found, wanted),
            f"at the prices {table.to_dict('list')} the losses of {names} are"
            f" {wanted.round(2).tolist()}, and not {found.round(2).tolist()}:"
            f" {cause(yours, slips, 'a run loses its cost less its revenue')}; {RUNS_FIRST}",
        )


def check_lowest_cap(lowest_cap: Yours, case: Case) -> None:
    for schedule in (schedule_of(case), schedule_of(case.scale_demand(0.95))):
        yours, runs = numbers(lowest_cap(schedule), (), "the cap"), _runs(schedule)
        name, sold, cost = max(runs, key=lambda run: run[2] / run[1].sum())
        require(
            yours > cost / sold.sum() - 0.01,
            f"under a cap of {yours:.2f}, one run of {name} cannot earn back all its costs;"
            f" {RUNS_FIRST}",
        )
        starts: dict[str, Any] = {unit.name: unit.startup_cost for unit in case.generators}
        twice = max((dollars + starts[unit]) / mw.sum() for unit, mw, dollars in runs)
        slips = {"you count each start twice, since schedule.costs includes it already": twice}
        why = cause(yours, slips, "a run need only break even as a whole")
        require(
            yours < cost / sold.sum() + 0.01,
            f"your cap of {yours:.2f} is too high: {why}; {RUNS_FIRST}",
        )


def _audit(my_rule: Yours, case: Case) -> convhp.Settlement:
    schedule, terms = schedule_of(case), terms_for(case)
    with mock.patch(
        f"{__name__}.least_within", side_effect=AssertionError("write the rule yourself")
    ):
        found = my_rule(schedule, terms)
    require(
        isinstance(found, convhp.Prices | pd.DataFrame),
        "return a Prices, or a table by hour and bus",
    )
    settled = convhp.settle(schedule, found.by_bus if isinstance(found, convhp.Prices) else found)
    prices, setting = settled.prices.by_bus.to_numpy().T, f"with {terms}"
    for name, sold, cost in _runs(schedule):
        loss, when = cost - (sold * prices).sum(), schedule.output.index[sold.any(axis=0)].tolist()
        require(
            loss < 0.05,
            f"term 1: {setting}, {name} loses {loss:,.2f} $ on its run in hours {when};"
            f" {RUNS_FIRST}",
        )
    above = schedule.output.index[prices.max(axis=0) > terms.cap + 1e-3].tolist()
    require(len(above) < 2, f"term 2: {setting}, some price is above the cap in hours {above}")
    require(prices.max() < terms.ceiling + 1e-3, f"term 2: {setting}, a price is above the ceiling")
    require(settled.prs < terms.shortfall + 0.05, f"term 3: {setting}, PRS is {settled.prs:,.2f} $")
    bill = prices[case.buses.index("town")] @ case.demand["town"]
    require(bill < terms.bill + 0.05, f"term 4: {setting}, the town pays {bill:,.2f} $")
    return settled


def check_terms(my_rule: Yours, *cases: Case) -> None:
    for case in cases:
        _audit(my_rule, case)


def check_score(my_rule: Yours, *cases: Case) -> None:
    """Your worst case counts. Each 2% above the least uplift, or part of it, costs a point."""
    results = [(_audit(my_rule, case), least_within(case, terms_for(case))) for case in cases]
    settled, best = max(results, key=lambda pair: (pair[0].uplift - 0.5) / pair[1])
    if (excess := (settled.uplift - 0.5) / best - 1) <= 0:
        return
    terms = terms_for(case := settled.schedule.case)
    why = "do you ask more than the terms do, or minimise something other than uplift?"
    why += f" And {RUNS_FIRST}"
    if any(
        near(settled.uplift, least_within(case, terms, t), 0.5) for t in range(len(case.periods))
    ):
        why = "another hour is a better one to exempt from the cap"
    raise PartlyRight(
        f"with {terms}, your uplift is {settled.uplift:,.2f} $, and {best:,.2f} $ is possible:"
        f" {why}",
        max(1 - math.ceil(excess / 0.02) / 5, 0),
    )
