"""Assignment 3: the dual function and uplift."""

import functools
from typing import Any

import numpy as np

import convhp
from convhp import Case, Generator

from .basics import (
    EARLIER,
    MINIMUM_TIMES,
    RECIPES,
    Roll,
    Yours,
    cause,
    check_number,
    entries,
    lifted,
    near,
    numbers,
    parts,
    require,
    schedule_of,
    unaided,
)

# Prices of energy and of reserve, each of which tempts a unit to bend some rule.
TEMPTATIONS = [
    ([10, 60, 20, 100], [0, 0, 0, 0]),
    ([30, 30, 30, 30], [5, 0, 25, 2]),
    ([-60, 190, -70, -80], [0, 0, 0, 0]),
    ([150, 160, -90, 170], [0, 1, 0, 0]),
    ([140, 130, 150, -200], [3, 0, 0, 0]),
    ([-50, -50, -50, 180], [0, 0, 0, 0]),
    ([0, 5, 0, 5], [0, 0, 0, 0]),
]


def _fleet(roll: Roll) -> Case | None:
    units = [
        Generator("A", roll(150, 200), "system", roll(40, 60), roll(18, 25), roll(300, 600),
            roll(500, 900), roll(100, 150), min_up=3),
        Generator("B", roll(80, 120), "system", roll(30, 50), roll(35, 45), roll(200, 290),
            roll(100, 190), roll(20, 80), min_up=2, min_down=2),
        Generator("C", 250, "system", roll(5, 15), roll(70, 95), roll(60, 90), roll(10, 50)),
    ]  # fmt: skip
    demand = [mw + roll(-25, 25) for mw in (80, 190, 110, 230)]
    case = Case(units, demand, reserve=[roll(20, 45) for _ in demand])
    return case if schedule_of(case).cost - convhp.hull_prices(case).lower_bound > 50 else None


RECIPES[3] = _fleet


@functools.cache
def _replies(case: Case, with_reserve: bool = True) -> list[Any]:
    return [
        convhp.best_response(case, energy, reserve_prices=reserve if with_reserve else None)
        for energy, reserve in TEMPTATIONS
    ]


def check_best_profit(best_profit: Yours, case: Case) -> None:
    def profits(variant: Case, with_reserve: bool = True) -> Any:
        return np.array([reply.profit for reply in _replies(variant, with_reserve)])

    yours = np.array([
        [numbers(unaided(best_profit, u, list(e), list(r)), (),
            "the profit") for u in case.generators]
        for e, r in TEMPTATIONS
    ])  # fmt: skip
    if near(yours, right := profits(case)):
        return
    dropped = [{f: 0} for f in ("startup_cost", "shutdown_cost", "no_load_cost", "p_min")]
    slips: dict[str, Any] = {
        f"{' and '.join(change)} must count": functools.partial(profits, lifted(case, change))
        for change in (*dropped, {"min_up": 1}, {"min_down": 1}, MINIMUM_TIMES)
    }
    slips["spare capacity must earn the price of reserve"] = lambda: profits(case, False)
    k, i = np.unravel_index(np.abs(yours - right).argmax(), right.shape)
    unit = case.generators[i]
    on = _replies(case)[k].commitment[unit.name].tolist()
    hint = "is every rule and every cost in it?"
    if yours[k, i] < right[k, i]:
        hint = (
            "the end of the horizon cuts a run or a rest short, and the first rest is long enough"
            if any(on)
            else "it may stay off"
        )
    raise AssertionError(
        f"at the prices {TEMPTATIONS[k]}, unit {unit.name} earns at best {right[k, i]:,.2f} $, with"
        f" the states {on}, and not {yours[k, i]:,.2f} $: {cause(yours, slips, hint)}"
    )


def check_dual(dual_value: Yours, case: Case) -> None:
    for market in (case, case.scale_demand(0.9)):
        (energy, reserve), reply = TEMPTATIONS[1], _replies(market)[1]
        yours = numbers(unaided(dual_value, market, list(energy), list(reserve)), (), "the value")
        right, worth = reply.dual_value, np.dot(reserve, market.reserve)
        slips = {
            "the reserve requirement has a price too": right - worth,
            "the reserve requirement enters with the same sign as the load": right - 2 * worth,
            "profits are subtracted": right + 2 * reply.profit.sum(),
            "the load's worth is missing": right - np.dot(energy, market.demand["system"]),
            "use the case that is passed in": _replies(case)[1].dual_value,
        }
        require(
            near(yours, right),
            f"the dual value at {energy} and {reserve} is {right:,.2f} $, not {yours:,.2f} $:"
            f" {cause(yours, slips, EARLIER)}",
        )


def check_uplift(uplift_parts: Yours, case: Case) -> None:
    schedule, (energy, reserve) = schedule_of(case), TEMPTATIONS[1]
    settled = convhp.settle(schedule, energy, reserve_prices=reserve)
    units, held = settled.units, reserve @ schedule.reserve.to_numpy()
    plans = {
        name: (units["cost"][name], schedule.output[name].tolist(), schedule.reserve[name].tolist())
        for name in units.index
    }
    loc, prs = parts(
        unaided(uplift_parts, case, plans, list(energy), list(reserve)), "the LOCs", "PRS"
    )
    loc, prs = entries(loc, units.index, (), "the LOCs"), numbers(prs, (), "PRS")
    slips: dict[str, Any] = {
        "the schedule is paid for its reserve too": units["loc"] + held,
        "those are the losses, which make-whole payments cover": units["make_whole"],
        "LOC is the best profit less the schedule's, and not the reverse": -units["loc"],
    }
    right = units["loc"].round(2).to_dict()
    require(near(loc, units["loc"]), f"the LOCs are {right}: {cause(loc, slips, EARLIER)}")
    slips = {
        "only reserve beyond the requirement counts": held.sum(),
        "its sign is reversed": -settled.prs,
    }
    why = cause(prs, slips, "it is the price of each row times the room that the schedule leaves")
    require(near(prs, settled.prs), f"PRS is {settled.prs:,.2f} $, not {prs:,.2f} $: {why}")


@functools.cache
def _range(hour: Case) -> Any:
    return convhp.price_ranges(convhp.hull_prices(hour)).to_numpy()[0]


def check_price_range(price_range: Yours, case: Case) -> None:
    a, b, _ = (float(np.max(unit.p_max)) for unit in case.generators)
    dear_start = case.with_generator("A", startup_cost=9000)
    for fleet, load in (
        (case, 30),
        (case, a + 20),
        (case, a),
        (dear_start, 30),
        (dear_start, a + b),
    ):
        hour = fleet.replace(demand=[load], reserve=())
        yours, right = numbers(unaided(price_range, hour), (2,), "the range"), _range(hour)
        if near(yours, right):
            continue
        slips = {
            f"{' and '.join(fields)} must be earned back": functools.partial(
                _range, lifted(hour, dict.fromkeys(fields, 0))
            )
            for fields in (["startup_cost"], ["no_load_cost"], ["startup_cost", "no_load_cost"])
        }
        hint = "at what price does each unit want to run, and in which order do they come?"
        if near(yours[0], yours[1]) and not near(right[0], right[1]):
            hint = (
                "where the load just fills some units, the price can rise until the next one enters"
            )
        raise AssertionError(
            f"for a load of {load:g} MW, with A's start at {hour.generators[0].startup_cost:g} $,"
            " the"
            f" range is {right.round(2)}, not {yours.round(2)}: {cause(yours, slips, hint)}"
        )


def check_least_uplift(least_uplift: Any, case: Case) -> None:
    lmp, hull = convhp.solve(case).values()
    without = convhp.best_response(case, hull.prices.by_bus).dual_value
    slips = {
        "that is the uplift at the LMP": lmp.uplift,
        "that is the hull value": hull.prices.lower_bound,
        "that is the make-whole payment": hull.make_whole,
        "the prices of reserve are left out": hull.schedule.cost - without,
        "PRS is left out": hull.loc,
    }
    check_number(least_uplift, hull.uplift, "least_uplift", slips)
