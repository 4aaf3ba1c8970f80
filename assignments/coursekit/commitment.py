"""Assignment 1: unit commitment."""

import dataclasses
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model

from convhp import Case, Generator
from convhp.appendix.unit import Unit, add_unit
from convhp.participants.generator.unit import FastUnit

from .basics import (
    MINIMUM_TIMES,
    RAMPS,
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


def _morning(roll: Roll) -> Case | None:
    def unit(name: str, low: int, high: int, price: int, **more: Any) -> Generator:
        knee, first = (low + high) // 2, price * low + roll(200, 400)
        middle = first + price * (knee - low)
        curve = [
            (low, first),
            (knee, middle),
            (high, middle + (price + roll(6, 12)) * (high - knee)),
        ]
        return Generator(name, high, p_min=low, cost_curve=curve, shutdown_ceiling=high, **more)

    units = [
        unit(
            "A", roll(40, 55), roll(160, 190), roll(18, 24), startup_cost=roll(600, 900),
            shutdown_cost=roll(100, 150), ramp_up=roll(30, 39), ramp_down=roll(45, 55),
            startup_ramp=roll(60, 69), shutdown_ramp=roll(72, 80), min_up=3, min_down=2,
            initial_periods=1, initial_output=roll(100, 110),
        ),
        unit(
            "B", roll(25, 35), roll(110, 130), roll(36, 44), startup_cost=roll(160, 300),
            shutdown_cost=roll(20, 80), ramp_up=roll(50, 55), ramp_down=roll(40, 45),
            startup_ramp=roll(70, 79), shutdown_ramp=roll(58, 66), min_up=2, min_down=3,
            initial_periods=-2, initial_output=0,
        ),
        unit(
            "C", roll(4, 8), 220, roll(70, 90), startup_cost=roll(30, 60),
            shutdown_cost=roll(5, 15),
            initial_periods=-5, initial_output=0, status=[None] * 5 + ["off"], **RAMPS,
        ),
    ]  # fmt: skip
    demand = [mw + roll(-15, 15) for mw in (150, 220, 120, 230, 190, 115)]
    case = Case(units, demand, reserve=[roll(15, 35) for _ in demand])
    cost = schedule_of(case).cost
    freer = (lifted(case, MINIMUM_TIMES), case.replace(reserve=()), lifted(case, RAMPS))
    return case if all(schedule_of(other).cost < cost - 20 for other in freer) else None


RECIPES[1] = _morning


def variables(model: Model, hours: int) -> dict[str, list[Any]]:
    """A unit's variables, as lists by hour. The first three are binary, and the others are MW."""
    kinds = {"on": "B", "start": "B", "stop": "B", "output": "C", "reserve": "C"}
    return {name: [model.addVar(vtype=kind) for _ in range(hours)] for name, kind in kinds.items()}


def _cost_and_slips(
    unit: Generator, case: Case, on: Any, output: Any
) -> tuple[float, dict[str, float]]:
    def cost(**change: Any) -> float:
        return float(FastUnit(dataclasses.replace(unit, **change), case).cost_of(on, output).sum())

    right, (first, *_, last) = cost(), unit.cost_curve
    return right, {
        "starts are not paid for": cost(startup_cost=0),
        "stops are not paid for": cost(shutdown_cost=0),
        "the state before hour 0 is overlooked": cost(initial_periods=None, initial_output=None),
        "the curve's middle point is overlooked": cost(cost_curve=[first, last]),
        "the curve is charged in hours off": right + first[1] * (on == 0).sum(),
        "the cost at the curve's first point is missing": right - first[1] * on.sum(),
        "the end of the horizon is charged as a stop": right + on[-1] * np.max(unit.shutdown_cost),
    }


def check_plan_cost(plan_cost: Yours, case: Case) -> None:
    for unit, states in itertools.product(case.generators, ("110011", "011100", "111111")):
        on = np.array(list(states), int)
        output = on * np.linspace(np.min(unit.p_min), np.max(unit.p_max), 6)
        yours = numbers(unaided(plan_cost, unit, on.tolist(), output.tolist()), (), "the cost")
        right, slips = _cost_and_slips(unit, case, on, output)
        require(
            near(yours, right),
            f"unit {unit.name} with the states {on.tolist()} costs {right:,.2f} $, not"
            f" {yours:,.2f} $: {cause(yours, slips, 'check the fuel, the starts and the stops')}",
        )


class _Hour(NamedTuple):
    on: int
    start: int
    stop: int
    output: float
    reserve: float = 0


# For a unit and its hours so far: possible next hours, each with the rules that it comes up
# against, and whether it keeps them.
Trials = Callable[[Generator, list[_Hour]], Iterable[tuple[_Hour, dict[str, bool]]]]


def _compare_rows(add: Yours, unit: Generator, hours: int, trials: Trials, most: int) -> None:
    """Hold a plan's first hours fixed, and see that your rows allow it exactly if it is allowed."""
    (model := Model()).hideOutput()
    model.setPresolve(3)  # off
    unaided(add, model, unit, v := variables(model, hours))
    pins = [[model.addCons(v[name][t] >= 0) for name in _Hour._fields] for t in range(hours)]
    was = unit.initial_periods or 0
    plans = [[_Hour(int(was > 0), 0, 0, unit.initial_output or 0)]]
    for t in range(hours):
        longer = []
        for plan, (hour, rules) in ((p, x) for p in plans for x in trials(unit, p)):
            if len(broken := [rule for rule, kept in rules.items() if not kept]) > 1:
                continue
            model.freeTransform()
            for pin, value in zip(itertools.chain(*pins), itertools.chain(*plan[1:], hour)):
                model.chgLhs(pin, value)
                model.chgRhs(pin, value)
            model.optimize()
            if (model.getStatus() == "optimal") == bool(broken):
                shown = {
                    name: [getattr(x, name) for x in (*plan[1:], hour)] for name in _Hour._fields
                }
                verdict = (
                    f"allow a plan that breaks {broken[0]}"
                    if broken
                    else f"forbid a plan that keeps to {' and '.join(rules)}"
                )
                before = f"{'on' if was > 0 else 'off'} for {abs(was)} h, at {plan[0].output:g} MW"
                looks_back = t == 0 and ("B13" in verdict or "ramp" in verdict)
                hint = " Is the state before hour 0 in your rows?" * looks_back
                raise AssertionError(
                    f"in hour {t}, your rows {verdict}. Unit {unit.name} was {before}, and the plan"
                    f" begins {shown}.{hint}"
                )
            longer += [[*plan, hour]] * (not broken)
        longer.sort(key=lambda plan: plan[-1].output)
        plain = [plan for plan in longer if not plan[-1].reserve]
        plans = [plain[k] for k in sorted(set(np.linspace(0, len(plain) - 1, most, dtype=int)))]
        plans += [plan for plan in longer if plan[-1].reserve][:1]


def _switch(before: _Hour, on: int, output: float, reserve: float = 0) -> _Hour:
    return _Hour(on, int(on > before.on), int(on < before.on), output, reserve)


def _state_trials(unit: Generator, plan: list[_Hour]) -> Iterator[tuple[_Hour, dict[str, bool]]]:
    low, high = np.min(unit.p_min), np.max(unit.p_max)
    status = unit.status[len(plan) - 1] if unit.status else None
    for on, start, stop in itertools.product((0, 1), repeat=3):
        for output in (low - 1, low, high, high + 1) if on else (0, low):
            rules = {
                "(B13)": on - plan[-1].on == start - stop,
                "the ban on a start together with a stop": start + stop < 2,
                "p_max (B11)": output <= high * on,
                "p_min (B12)": output >= low * on,
            }
            rules |= {f"its status {status!r}": on == (status == "on")} if status else {}
            yield _Hour(on, start, stop, float(output)), rules


def _ramp_trials(unit: Generator, plan: list[_Hour]) -> Iterator[tuple[_Hour, dict[str, bool]]]:
    before, low, high = plan[-1], float(np.min(unit.p_min)), float(np.max(unit.p_max))
    up, top = (
        ("ramp_up", before.output + unit.ramp_up)
        if before.on
        else ("startup_ramp", unit.startup_ramp)
    )
    floor, last = before.output - unit.ramp_down, unit.shutdown_ramp
    yield _switch(before, 0, 0), {"shutdown_ramp (B10)": before.output <= last}
    yield (
        _switch(before, 0, 0, 1),
        {
            "shutdown_ramp (B10)": before.output <= last,
            "p_max with reserve, which is 0 when off": False,
        },
    )
    for output in sorted(
        {min(max(x, low), high) for x in (floor - 1, floor, last, last + 1, top, top + 1)}
    ):
        rises = output >= before.output
        rule = {f"{up} (B9)": output <= top} if rises else {"ramp_down (B10)": output >= floor}
        yield _switch(before, 1, output), rule
        for reach in {min(top, high), top + 1, high + 1} if all(rule.values()) else ():
            rules = {f"{up} with reserve": reach <= top, "p_max with reserve": reach <= high}
            if reach > output:
                yield _switch(before, 1, output, reach - output), rules


def _time_trials(unit: Generator, plan: list[_Hour]) -> Iterator[tuple[_Hour, dict[str, bool]]]:
    states = [plan[0].on] * abs(unit.initial_periods or 0) + [hour.on for hour in plan[1:]]
    lasted = len(list(next(itertools.groupby(reversed(states)))[1]))
    rule, least = ("min_up (B14)", unit.min_up) if states[-1] else ("min_down (B15)", unit.min_down)
    rule += ", counting the hours before hour 0" * (lasted >= len(plan))
    for on in (0, 1):
        hour = _switch(plan[-1], on, on * float(np.min(unit.p_min)))
        yield hour, {rule: on == states[-1] or lasted >= least}


def check_states(add_states: Yours, case: Case) -> None:
    for unit, status in zip(case.generators, ([None, None, "off"], [None, "on", None], [])):
        _compare_rows(add_states, dataclasses.replace(unit, status=status), 3, _state_trials, 2)


def check_ramps(add_ramps: Yours, case: Case) -> None:
    for unit in case.generators[:2]:
        _compare_rows(add_ramps, unit, 4, _ramp_trials, 5)


def check_minimum_times(add_minimum_times: Yours, case: Case) -> None:
    for unit in (*case.generators[:2], dataclasses.replace(case.generators[0], initial_periods=4)):
        _compare_rows(add_minimum_times, unit, 6, _time_trials, 12)


def check_commit(commit: Yours, case: Case) -> None:
    """Accept any schedule that is feasible and as cheap as the best."""
    ready, hours = {unit.name: Unit(unit, case) for unit in case.generators}, len(case.periods)

    def all_the_rules(model: Model, unit: Generator, v: dict[str, list[Any]]) -> None:
        own = add_unit(model, ready[unit.name])
        model.addConss([x == y for name in v for x, y in zip(v[name], getattr(own, name))])

    cost, on, output = parts(
        unaided(commit, case, [all_the_rules]), "the cost", "the states", "the outputs"
    )
    on, output = (
        entries(x, ready, (hours,), what)
        for x, what in ((on, "the states"), (output, "the outputs"))
    )
    require(near(on, on.round(), 1e-4), "a unit is partly on: see (B17)")
    right, changes, spare = 0.0, dict[str, float](), np.zeros(hours)
    for generator, states, mw in zip(case.generators, on.round().astype(int), output):
        unit = FastUnit(generator, case)
        rule = unit.broken_rule(states, mw)
        require(not rule, f"{unit} breaks {rule}, counted from 1: is each of `families` called?")
        own, slips = _cost_and_slips(generator, case, states, mw)
        right, spare = right + own, spare + unit.reserve_of(states, mw, mw)
        changes = {slip: changes.get(slip, 0) + value for slip, value in slips.items()}
    for t, (load, supply, need) in enumerate(
        zip(case.demand["system"], output.sum(axis=0), case.reserve)
    ):
        require(near(supply, load), f"(B5): in hour {t} the units make {supply:g} MW, not {load:g}")
        require(spare[t] > need - 0.01, f"in hour {t} the reserve is {spare[t]:g} MW, not {need:g}")
    cost = numbers(cost, (), "the cost")
    why = cause(cost, changes, "is fuel on both pieces of the curve when on, and 0 when off?")
    require(near(cost, right), f"your schedule costs {right:,.2f} $, not {cost:,.2f} $: {why}")
    excess = right - schedule_of(case).cost
    require(excess < 0.01, f"another schedule is {excess:,.2f} $ cheaper: is a row too strict?")


def check_savings(ramp_saving: Any, time_saving: Any, case: Case) -> None:
    full, no_ramps, no_times, neither = (
        schedule_of(lifted(case, *x)).cost
        for x in ((), [RAMPS], [MINIMUM_TIMES], [RAMPS, MINIMUM_TIMES])
    )
    for name, yours, own, other in (
        ("ramp_saving", ramp_saving, no_ramps, no_times),
        ("time_saving", time_saving, no_times, no_ramps),
    ):
        slips = {
            "the two savings are swapped": full - other,
            "that is the cost without those limits, and not the fall in cost": own,
            "the other limits must stay in both models": other - neither,
            "only one kind of limit is to be lifted": full - neither,
        }
        check_number(yours, full - own, name, slips)
