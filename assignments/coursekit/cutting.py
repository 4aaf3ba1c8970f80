"""Assignment 4: cutting planes."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

import convhp
from convhp import Case, Generator, Line
from convhp.clearing.lower_level import FastLowerLevel
from convhp.clearing.unscaled import UnscaledSystem

from .basics import (
    EARLIER,
    RECIPES,
    Roll,
    Yours,
    cause,
    check_number,
    near,
    numbers,
    parts,
    require,
    schedule_of,
    unaided,
)

MOST_ROUNDS = 150


def _two_towns(roll: Roll) -> Case | None:
    ramp = roll(30, 50)
    units = [
        Generator(
            "A", roll(150, 200), "hill", roll(40, 60), roll(18, 25), roll(300, 600), roll(500, 900),
            ramp_up=ramp, ramp_down=roll(40, 70), startup_ramp=ramp + 40, shutdown_ramp=80,
            min_up=3,
        ),
        Generator(
            "B", roll(80, 120), "town", roll(30, 50), roll(35, 45), roll(200, 500), roll(100, 300),
            ramp_up=30, ramp_down=30, startup_ramp=60, shutdown_ramp=60, min_up=2, min_down=2,
        ),
        Generator("C", 250, "town", 0, roll(70, 95), 0, roll(10, 50)),
    ]  # fmt: skip
    demand = {
        "hill": [roll(15, 35) for _ in range(4)],
        "town": [mw + roll(-25, 25) for mw in (60, 170, 90, 200)],
    }
    case = Case(units, demand, [Line("link", "hill", "town", 0.1, roll(85, 110))])
    hull, relaxed = _bounds(case)
    return (
        case
        if hull > max(relaxed, convhp.hull_prices(case.replace(lines=[])).lower_bound) + 20
        else None
    )


RECIPES[4] = _two_towns


@functools.cache
def _bounds(case: Case) -> tuple[float, float]:
    relaxed = convhp.price(schedule_of(case), "relaxed")
    return convhp.hull_prices(case).lower_bound, relaxed.lower_bound


def lower_level(case: Case) -> Callable[[Any], dict[str, Any]]:
    """Return ask(prices), which gives each unit's best plan as {name: (cost, outputs)}."""
    system = UnscaledSystem(case)
    respond = FastLowerLevel(system)

    def ask(prices: Any) -> dict[str, Any]:
        prices = numbers(prices, system.demand.shape, "the prices, with a row for each bus,")
        plans, _ = respond(prices[system.bus_of], np.zeros(system.periods))
        return {u.name: (float(c), x) for u, c, x in zip(case.generators, plans.cost, plans.output)}

    return ask


def _dual_at(case: Case, prices: Any) -> float:
    return convhp.best_response(case, dict(zip(case.buses, prices))).dual_value


def check_value(dual_value: Yours, case: Case) -> None:
    prices = np.array([[30.0, 20, 70, -5], [45, 90, 30, 60]])
    for market in (case, case.scale_demand(0.9).with_line("link", limit=60)):
        plans, right = lower_level(market)(prices), _dual_at(market, prices)
        yours = numbers(unaided(dual_value, market, prices.copy(), plans), (), "the value")
        unlinked = _dual_at(market.with_line("link", limit=0), prices)
        slips = {
            "the line's best profit is missing": unlinked,
            "the line's profit is subtracted, like a unit's": 2 * unlinked - right,
            "the line may carry power either way": unlinked
            - market.lines[0].limit * np.diff(prices.T).sum(),
            "use the case that is passed in": lambda: _dual_at(case, prices),
        }
        why = cause(yours, slips, "is each unit paid the price at its own bus?")
        require(near(yours, right), f"the value is {right:,.2f} $, not {yours:,.2f} $: {why}")


def check_upper_level(upper_level: Yours, case: Case) -> None:
    """First on one hour, in which each unit's two plans are the ends of a straight line."""
    units = [Generator("X", 50, "hill", 0, -10), Generator("Y", 60, "town", 0, 40)]
    hour = Case(units, {"hill": [10], "town": [50]}, [Line("link", "hill", "town", 0.1, 20)])
    off, centre = (0.0, np.zeros(1)), np.array([[0.0], [30]])
    known = {"X": [off, (-500.0, np.array([50.0]))], "Y": [(2400.0, np.array([60.0])), off]}
    for radius, best in ((4, [[-4], [34]]), (50, [[-10], [40]]), (None, [[-10], [40]])):
        prices, value = parts(
            unaided(upper_level, hour, known, centre.copy(), radius), "the prices", "the value"
        )
        prices, value = numbers(prices, (2, 1), "the prices"), numbers(value, (), "the value")
        setting = f"with the plans {known}, the centre {centre.tolist()} and the radius {radius}"
        inside = np.abs(prices - centre).max() <= (radius or math.inf) + 1e-6
        require(inside, f"{setting}, the prices {prices.tolist()} are outside the box")
        reached = _dual_at(hour, prices)
        slips = {
            "the line's best profit is missing": _dual_at(hour.with_line("link", limit=0), prices),
            "linprog minimises, so its value has the other sign": -reached,
        }
        why = cause(
            value, slips, "each unit takes the best of its own plans, whatever the others do"
        )
        require(
            near(value, reached), f"{setting}, your prices give {reached:g}, not {value:g}: {why}"
        )
        hint = "; linprog keeps variables at 0 or above by default" * bool(prices.min() >= 0)
        require(near(value, _dual_at(hour, best)), f"{setting}, the prices {best} do better{hint}")
    running = {"X": known["X"][1:], "Y": known["Y"][:1]}  # Y's only plan makes a loss
    value = parts(unaided(upper_level, hour, running, centre, 4), "the prices", "the value")[1]
    forced = [dataclasses.replace(unit, p_min=unit.p_max, must_run=True) for unit in units]
    require(
        near(value, _dual_at(hour.replace(generators=forced), [[-4], [26]])),
        f"with the plans {running} it fails: the best of a unit's known plans may make a loss",
    )
    value = parts(
        unaided(upper_level, hour, {"X": [off], "Y": [off]}, centre, None),
        "the prices",
        "the value",
    )[1]
    require(value == math.inf, "with no box and too few plans there is no maximum: return inf")

    # Then over the hours of your case, where the plans at the hull's prices lead back to its value.
    hull = convhp.hull_prices(case)
    centre, ask = hull.by_bus.to_numpy().T, lower_level(case)
    replies = [
        ask(centre + step) for step in (0, *np.vstack([np.eye(8), -np.eye(8)]).reshape(-1, 2, 4))
    ]
    known = {unit.name: [reply[unit.name] for reply in replies] for unit in case.generators}
    found = unaided(upper_level, case, known, centre + 1e-5, 2e-5)
    prices, value = parts(found, "the prices", "the value")
    require(
        near(numbers(prices, centre.shape, "the prices"), centre)
        and near(value, hull.lower_bound, 0.1),
        "it fails over several hours: are buses and hours in the same order throughout?",
    )


def in_cents(case: Case) -> Case:
    """The case with every cost 100 times as large."""
    costs = ("marginal_cost", "no_load_cost", "startup_cost")
    return case.replace(
        generators=[
            dataclasses.replace(u, **{f: 100 * getattr(u, f) for f in costs})
            for u in case.generators
        ]
    )


def check_loop(cutting_planes: Yours, case: Case) -> None:
    """A run to the end shows after how many rounds the last prices are not the best."""
    cents = in_cents(case)
    _check_run(cutting_planes, cents, 3, True)
    _check_run(cutting_planes, case, 1, False)
    values = (_dual_at(case, x) for x in _check_run(cutting_planes, case, MOST_ROUNDS, False))
    falls = (k for k, (a, b) in enumerate(itertools.pairwise(values), start=2) if b < a - 1)
    _check_run(cutting_planes, case, next(falls, 8), False)
    _check_run(cutting_planes, cents, MOST_ROUNDS, True)


def _check_run(cutting_planes: Yours, case: Case, rounds: int, scaled: bool) -> list[Any]:
    answer, asked, (hull, relaxed) = lower_level(case), [], _bounds(case)

    def ask(prices: Any) -> dict[str, Any]:
        asked.append(np.array(prices, float))
        require(len(asked) <= rounds, f"with rounds={rounds}, your loop asks more often than that")
        return answer(prices)

    prices, lower, upper = parts(
        unaided(cutting_planes, case, ask, rounds),
        "the prices",
        "the lower bound",
        "the upper bound",
    )
    lower, upper, close = (
        numbers(lower, (), "a bound"),
        numbers(upper, (), "a bound"),
        2e-6 * abs(hull),
    )
    setting = f"with rounds={rounds}{', and every cost times 100' * scaled}"
    require(
        not near(upper, relaxed), "that is the value of the LP relaxation, which is not the hull"
    )
    require(asked, "your loop never calls the `ask` that is passed in")
    require(
        upper > hull - close,
        f"{setting}, {upper:,.2f} $ is no upper bound: a maximum within a box says nothing about"
        " prices outside it",
    )
    require(
        rounds > 1 or upper == math.inf,
        "one answer proves no upper bound, and nor does a maximum within a box, however wide",
    )
    value = _dual_at(case, numbers(prices, (2, len(case.periods)), "the prices"))
    best = value if rounds == MOST_ROUNDS else max(_dual_at(case, x) for x in asked)
    require(
        value > best - close,
        f"{setting}, you tried better prices than you return: the last need not be the best",
    )
    require(
        near(lower, value, close),
        f"{setting}, the lower bound must be the dual value at the prices that you return."
        f" {EARLIER}",
    )
    require(
        rounds < MOST_ROUNDS or upper - lower < close,
        f"{setting}, the bounds end {upper - lower:,.2f} $ apart: can your box move and grow fast"
        " enough?",
    )
    return asked


def check_shortfall(shortfall: Any, case: Case) -> None:
    (hull, relaxed), cost = _bounds(case), schedule_of(case).cost
    slips = {
        "that is the schedule's cost less the hull value, which is the uplift": cost - hull,
        "that is the schedule's cost less the relaxation's value": cost - relaxed,
    }
    check_number(shortfall, hull - relaxed, "shortfall", slips)
