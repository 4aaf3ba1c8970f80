"""Your own cases, and the checks that the assignments call. Keep this file beside the notebooks."""

import contextlib
import dataclasses
import functools
import math
import os
import random
from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np

import convhp
from convhp import Case, Generator, Line
from convhp.clearing.lower_level import FastLowerLevel
from convhp.clearing.unscaled import UnscaledSystem
from convhp.participants.generator.unit import FastUnit

Roll = Callable[[int, int], int]
Yours = Callable[..., Any]
RAMPS: dict[str, Any] = dict.fromkeys(
    ["ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp"], 1000.0
)
MINIMUM_TIMES = {"min_up": 1, "min_down": 1}


def my_case(assignment: int, student_id: object) -> Case:
    """Your case. When a notebook is graded, the id under which it was handed in is the one used."""
    return case_for(assignment, os.environ.get("CONVHP_STUDENT", str(student_id)).strip().lower())


@functools.cache
def case_for(assignment: int, seed: str) -> Case:
    """Draw cases from a seed until one shows the effect that the assignment is about."""
    draw, shows_effect = RECIPES[assignment]
    dice = random.Random(f"{assignment}/{seed}")
    while True:
        with contextlib.suppress(convhp.InfeasibleError):
            if shows_effect(case := draw(dice.randint)):
                return case


def lifted(case: Case, *families: dict[str, Any]) -> Case:
    """The case without its ramps (RAMPS), its minimum times (MINIMUM_TIMES) or both."""
    change = {field: value for family in families for field, value in family.items()}
    return case.replace(
        generators=[dataclasses.replace(unit, **change) for unit in case.generators]
    )


def _day(roll: Roll, periods: int = 6) -> Case:
    ramp = roll(30, 50)
    units = [
        Generator(
            "A",
            roll(150, 200),
            p_min=roll(40, 60),
            marginal_cost=roll(18, 25),
            no_load_cost=roll(300, 600),
            startup_cost=roll(500, 900),
            ramp_up=ramp,
            ramp_down=roll(40, 70),
            startup_ramp=ramp + 40,
            shutdown_ramp=roll(70, 90),
            min_up=3,
        ),
        Generator(
            "B",
            roll(80, 120),
            p_min=roll(30, 50),
            marginal_cost=roll(35, 45),
            no_load_cost=roll(200, 500),
            startup_cost=roll(100, 300),
            shutdown_cost=roll(20, 80),
            ramp_up=60,
            ramp_down=60,
            startup_ramp=70,
            shutdown_ramp=70,
            min_up=roll(2, 3),
            min_down=2,
        ),
        Generator("C", 250, marginal_cost=roll(70, 95), startup_cost=roll(10, 50), **RAMPS),
    ]
    shape = [80, 190, 110, 230, 160, 70][:periods]
    return Case(units, [mw + roll(-25, 25) for mw in shape])


def _grid(roll: Roll) -> Case:
    units = [
        Generator(name, roll(200, 300), bus, marginal_cost=cost + roll(0, 9), must_run=True)
        for name, bus, cost in (("A", "west", 10), ("B", "north", 30), ("C", "east", 50))
    ]
    ends = [
        ("west", "north"),
        ("north", "east"),
        ("south", "east"),
        ("west", "south"),
        ("east", "west"),
    ]
    lines = [Line(f"{a}-{b}", a, b, roll(5, 20) / 100, roll(70, 160)) for a, b in ends]
    return Case(units, {"east": [roll(150, 250)], "south": [roll(40, 120)]}, lines)


def _limits_matter(case: Case) -> bool:
    costs = [convhp.commit(lifted(case, family)).cost for family in (RAMPS, MINIMUM_TIMES)]
    return convhp.commit(case).cost > max(costs) + 20


def _is_congested(case: Case) -> bool:
    ranges = convhp.price_ranges(convhp.lmp(convhp.commit(case)))
    return np.allclose(ranges["low"], ranges["high"]) and np.ptp(ranges["low"]) > 5


def _has_gap(case: Case) -> bool:
    result = convhp.solve(case, "convhp")
    return result["convhp"].uplift > 50


def _relaxation_fails(case: Case) -> bool:
    relaxed, hull = convhp.solve(case, ["relaxed", "convhp"]).values()
    return (
        hull.prices.lower_bound > relaxed.prices.upper_bound + 20
        and relaxed.uplift > hull.uplift + 5
    )


def _hull_leaves_a_loss(case: Case) -> bool:
    hull, recovery = convhp.solve(case, ["convhp", "cost-recovery"]).values()
    return hull.make_whole > 50 and recovery.uplift > hull.uplift + 5


RECIPES: dict[int, tuple[Callable[[Roll], Case], Callable[[Case], bool]]] = {
    1: (_day, _limits_matter),
    2: (_grid, _is_congested),
    3: (lambda roll: lifted(_day(roll, 4), RAMPS, MINIMUM_TIMES), _has_gap),
    4: (lambda roll: _day(roll, 4), _relaxation_fails),
    5: (lambda roll: lifted(_day(roll, 2), RAMPS, MINIMUM_TIMES), _hull_leaves_a_loss),
}


def require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def near(yours: float, right: float, tolerance: float = 0.01) -> bool:
    return math.isclose(yours, right, rel_tol=1e-6, abs_tol=tolerance)


def unaided(function: Yours, *arguments: Any) -> Any:
    """Call your function with convhp's own models switched off."""
    refusal = AssertionError("this function must not call convhp's solvers: write it yourself")
    with mock.patch("convhp.appendix.unit.Unit.__init__", side_effect=refusal):
        return function(*arguments)


def check_number(yours: float, right: float, what: str) -> None:
    require(not math.isnan(yours), f"{what} must be a number")
    require(
        near(yours, right, 0.5), f"{what} is too {'high' if yours > right else 'low'} for your case"
    )


def check_plan_cost(plan_cost: Yours, case: Case) -> None:
    schedule = convhp.commit(case)
    for unit in case.generators:
        on, output = schedule.commitment[unit.name].tolist(), schedule.output[unit.name].tolist()
        yours, right = unaided(plan_cost, unit, on, output), schedule.costs[unit.name].sum()
        require(
            near(yours, right),
            f"unit {unit.name} with the states {on} costs {right:,.2f} $, not {yours:,.2f} $:"
            " did you count each start, each stop and each hour on?",
        )


def check_schedule(commit: Yours, case: Case, families: Any) -> None:
    """Accept any schedule that is feasible and as cheap as the best."""
    on, output = unaided(commit, case, families)
    for t, load in enumerate(case.demand["system"]):
        supply = sum(output[unit.name][t] for unit in case.generators)
        require(
            near(supply, load),
            f"in hour {t + 1} the units make {supply:g} MW for a load of {load:g}",
        )
    cost = 0.0
    for generator in case.generators:
        unit, states = FastUnit(generator, case), np.array(on[generator.name])
        require(
            np.allclose(states, states.round(), atol=1e-5),
            f"unit {unit.name} is partly on: see (B17)",
        )
        plan = states.round(), np.array(output[unit.name])
        require(not (rule := unit.broken_rule(*plan)), f"unit {unit.name} breaks {rule}")
        cost += unit.cost_of(*plan).sum()
    excess = cost - convhp.commit(case).cost
    require(
        near(excess, 0),
        f"the schedule can be run, but another is {excess:,.2f} $ cheaper:"
        " is a cost missing from the objective, or a constraint too strict?",
    )


def check_ptdf(ptdf: Yours, case: Case, reference: str) -> None:
    yours, right = (
        np.asarray(unaided(ptdf, case, reference)),
        convhp.ptdf(case.replace(reference_bus=reference)),
    )
    require(yours.shape == right.shape, "H must have a row for each line and a column for each bus")
    for (line, bus), mine in zip(right.stack().index, yours.ravel()):
        flow = right[bus][line]
        require(
            near(mine, flow, 1e-6),
            f"1 MW from {bus} to {reference} puts {flow:.3f} MW on {line}, not {mine:.3f}",
        )


def check_market(clear: Yours, case: Case) -> None:
    """Accept any dispatch and prices that are optimal together."""
    output, prices = unaided(clear, case)
    injected = {bus: -case.demand.get(bus, [0])[0] for bus in case.buses}
    for unit in case.generators:
        mw, margin = output[unit.name], prices[unit.bus] - unit.marginal_cost
        room = np.max(unit.p_max) - mw
        require(min(mw, room) >= -0.01, f"unit {unit.name} cannot make {mw:g} MW")
        gain, wish = max((margin * room, "producing more"), (-margin * mw, "producing less"))
        require(gain < 0.05, f"unit {unit.name} would earn {gain:,.2f} $ more by {wish}")
        injected[unit.bus] += mw
    require(near(surplus := sum(injected.values()), 0), f"supply less demand is {surplus:g} MW")
    for line, flow in zip(case.lines, convhp.ptdf(case) @ list(injected.values())):
        require(
            abs(flow) <= line.limit + 0.01,
            f"line {line.name} carries {abs(flow):g} MW of {line.limit:g}",
        )
    schedule = convhp.commit(case)
    excess = sum(unit.marginal_cost * output[unit.name] for unit in case.generators) - schedule.cost
    require(excess < 0.05, f"another dispatch is {excess:,.2f} $ cheaper")
    uplift = convhp.settle(schedule, dict(prices)).uplift
    require(
        uplift < 0.05,
        "the prices differ between buses in a way that no full line explains: see (B24)",
    )


def check_best_profit(best_profit: Yours, case: Case, prices: Any) -> None:
    reply = convhp.best_response(case, prices)
    for unit in case.generators:
        yours, right = unaided(best_profit, unit, prices), reply.profit[unit.name]
        hours = [t for t, on in reply.commitment[unit.name].items() if on]
        plan = f"running in hours {hours}" if hours else "staying off"
        require(
            yours > right - 0.01,
            f"unit {unit.name} would earn {right - yours:,.2f} $ more by {plan}",
        )
        require(
            yours < right + 0.01,
            f"no plan earns unit {unit.name} {yours:,.2f} $: is a cost missing?",
        )


def check_hull_prices(case: Case, prices: Any) -> float:
    """Accept any prices at which the dual function reaches the hull value, and return that."""
    hull, value = (
        convhp.hull_prices(case).lower_bound,
        convhp.best_response(case, list(prices)).dual_value,
    )
    require(
        near(value, hull, 0.05),
        f"at these prices uplift is {hull - value:,.2f} $ more than it need be",
    )
    return hull


def lower_level(case: Case) -> Callable[[Any], dict[str, Any]]:
    """Return ask(prices), which gives each unit's best plan as {name: (cost, outputs)}."""
    system = UnscaledSystem(case)
    respond = FastLowerLevel(system)

    def ask(prices: Any) -> dict[str, Any]:
        plans, _ = respond(np.tile(prices, (len(system.units), 1)), np.zeros(system.periods))
        return {
            unit.name: (float(c), x) for unit, c, x in zip(system.units, plans.cost, plans.output)
        }

    return ask


def check_loop(cutting_planes: Yours, case: Case) -> None:
    prices, lower, upper = unaided(cutting_planes, case, lower_level(case))
    hull, relaxed = convhp.hull_prices(case), convhp.price(convhp.commit(case), "relaxed")
    require(
        not near(upper, relaxed.upper_bound) or near(upper, hull.lower_bound),
        "that is the value of the LP relaxation, which lies below the hull once ramps bind",
    )
    require(
        upper > hull.lower_bound - 0.01, f"{upper:,.2f} $ is no upper bound: some prices do better"
    )
    require(near(lower, upper, 0.05), f"the bounds are still {upper - lower:,.2f} $ apart")
    require(
        near(lower, check_hull_prices(case, prices), 0.05),
        "the lower bound must be the value at the prices",
    )


def settled(schedule: convhp.Schedule, prices: Any) -> convhp.Settlement:
    """Settle a rule's prices, which must come with bounds that meet."""
    require(isinstance(prices, convhp.Prices), "return what design.solve returns")
    require(prices.converged, "the design stopped before its bounds met")
    return convhp.settle(schedule, prices)
