"""Assignment 6: a participant of your own."""

import functools
import itertools
import math
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model, quicksum

import convhp
from convhp import Case, Generator

from .basics import (
    EARLIER,
    RECIPES,
    Roll,
    Yours,
    cause,
    check_number,
    entries,
    near,
    numbers,
    require,
    schedule_of,
    unaided,
)


class Contract(NamedTuple):
    least: float  # MW that it cuts
    most: float
    shortest: int  # hours
    longest: int
    rebound: float  # the share of the cut that it takes back in the next hour
    fee: float  # $ for being called
    price: float  # $ for each MWh that it cuts


def contract_for(case: Case) -> Contract:
    roll = random.Random(repr(case.demand)).randint
    return Contract(
        roll(15, 25), roll(50, 70), 2, 3, roll(4, 7) / 10, roll(600, 1100), roll(25, 35)
    )


def _units(roll: Roll) -> list[Generator]:
    offers = (
        ("base", roll(150, 160), roll(18, 24)),
        ("mid", roll(40, 50), roll(40, 48)),
        ("peak", 150, roll(110, 140)),
    )
    return [Generator(name, mw, marginal_cost=cost) for name, mw, cost in offers]


def _is_called_and_needs_uplift(case: Case) -> bool:
    cost, hull = _cost_and_hull(case)
    return hull + 50 < cost < schedule_of(case).cost - 50


def _evening(roll: Roll) -> Case | None:
    """Five hours with a fixed peak, for the notebooks of convhp 0.1 and for hidden checks."""
    case = Case(_units(roll), [mw + roll(-12, 12) for mw in (140, 215, 235, 185, 150)])
    return case if _is_called_and_needs_uplift(case) else None


def _day(roll: Roll) -> Case | None:
    """Seven hours, with a peak of any length at any time."""
    demand = [roll(110, 170) for _ in range(7)]
    length = roll(2, 3)
    first = roll(0, len(demand) - length - 1)
    demand[first : first + length] = [roll(205, 250) for _ in range(length)]
    case = Case(_units(roll), demand)
    return case if _is_called_and_needs_uplift(case) and has_one_answer(case) else None


RECIPES[6] = _evening
RECIPES["6b"] = _day


def _fault(contract: Contract, output: Any) -> str | None:
    """The clause that some outputs break, if any."""
    cut = np.flatnonzero(output > 1e-6)
    if not cut.size:
        return "it takes power back only after a cut" if np.abs(output).max() > 1e-6 else None
    if np.ptp(cut) + 1 != len(cut):
        return "it is called at most once"
    after, depth = np.delete(output, cut), output[cut[0]]
    clauses = {
        "a cut lasts at least `shortest` hours": len(cut) >= contract.shortest,
        "a cut lasts at most `longest` hours": len(cut) <= contract.longest,
        "the rebound must fall within the horizon": cut[-1] + 1 < len(output),
        "the cut is the same in each of its hours": near(output[cut], depth, 1e-6),
        "it cuts at least `least` MW": depth > contract.least - 1e-6,
        "it cuts at most `most` MW": depth < contract.most + 1e-6,
        "in the next hour, and no other, it takes back `rebound` times the cut": near(
            after, -contract.rebound * depth * (np.arange(len(after)) == cut[0]), 1e-6
        ),
    }
    return next((clause for clause, kept in clauses.items() if not kept), None)


def _bill(contract: Contract, output: Any) -> float:
    return float(
        contract.fee * (output.max() > 1e-6) + contract.price * np.maximum(output, 0).sum()
    )


def _attempts(contract: Contract, hours: int) -> Iterator[Any]:
    """Outputs that keep the contract, and others that only just break it."""
    for marks in sorted(itertools.product((0, 1), repeat=hours), key=sum):
        cut = np.array(marks, float)
        shape = cut - contract.rebound * (np.diff(cut, prepend=0) < 0)
        yield from (depth * shape for depth in (contract.least, contract.most))
        if cut.any() and not _fault(contract, contract.most * shape):
            middle = (contract.least + contract.most) / 2
            yield from (depth * shape for depth in (middle, contract.least - 1, contract.most + 1))
            yield from (middle * cut, middle * shape + (np.cumsum(cut) == 1) * cut)


@functools.cache
def _allowed(contract: Contract, hours: int) -> list[Any]:
    return [output for output in _attempts(contract, hours) if not _fault(contract, output)]


def _mixed(model: Model, plans: list[Any], contract: Contract) -> tuple[Any, Any]:
    weights = np.array([model.addVar() for _ in plans])
    model.addCons(quicksum(weights) == 1)
    return weights @ [_bill(contract, plan) for plan in plans], weights @ np.array(plans)


def _market(
    contract: Contract, plans: list[Any], demand: Any, units: Any, tilt: float = 0
) -> Model:
    """Solved. A small `tilt` gives each variable an extra cost of its own, which breaks ties."""
    (model := Model()).hideOutput()
    cost, supply = _mixed(model, plans, contract)
    for load, mw in zip(demand, supply):
        made = [model.addVar(ub=unit.p_max) for unit in units]
        model.addCons(mw + quicksum(made) == load)
        cost += quicksum(unit.marginal_cost * x for unit, x in zip(units, made))
    extra = quicksum(math.sqrt(k + 2) * x for k, x in enumerate(model.getVars()))
    model.setObjective(cost + tilt * extra)
    model.optimize()
    return model


def _cheapest(contract: Contract, plans: list[Any], demand: Any, units: Any = ()) -> float:
    model = _market(contract, plans, demand, units)
    return float(model.getObjVal()) if model.getStatus() == "optimal" else math.inf


def _by_hours(plans: list[Any]) -> list[list[Any]]:
    """The plans, in groups that cut in the same hours."""
    return [list(same) for _, same in itertools.groupby(plans, lambda x: tuple(x > 0))]


@functools.cache
def _cost_and_hull(case: Case) -> tuple[float, float]:
    contract, demand = contract_for(case), case.demand["system"]
    plans = _allowed(contract, len(demand))
    cost, hull = (
        min(_cheapest(contract, x, demand, case.generators) for x in sets)
        for sets in (_by_hours(plans), [plans])
    )
    return cost, hull


def _calls(contract: Contract, hours: int) -> list[Any]:
    return [plan for plan in _allowed(contract, hours) if plan.any()]


def _extremes(case: Case) -> list[Any]:
    contract = contract_for(case)
    calls = _calls(contract, len(case.periods))
    ends = [plan for plan in calls if plan.max() in (contract.least, contract.most)]
    return [np.zeros(len(case.periods)), *ends]


def _optimum(case: Case, plans: list[Any], tilt: float = 0) -> tuple[Any, Any]:
    """The plans' weights, and by hour and generator whether it is between its limits."""
    model = _market(contract_for(case), plans, case.demand["system"], case.generators, tilt)
    values = [model.getVal(x) for x in sorted(model.getVars(), key=lambda x: x.getIndex())]
    made = np.reshape(values[len(plans) :], (len(case.periods), -1))
    room = [unit.p_max for unit in case.generators] - made
    return np.array(values[: len(plans)]), np.minimum(made, room) > 1e-6


def cheapest_mix(case: Case) -> list[tuple[float, Any]]:
    """For the marker: each corner that has weight in the hull's optimum, after that weight."""
    weights, _ = _optimum(case, _extremes(case))
    return [(weight, plan) for weight, plan in zip(weights, _extremes(case)) if weight > 1e-6]


def hours_without_a_marginal_unit(case: Case) -> list[int]:
    _, marginal = _optimum(case, _extremes(case))
    return [hour for hour, units in enumerate(marginal, start=1) if not units.any()]


def has_one_answer(case: Case) -> bool:
    """Whether the schedule, the hull's mix and its prices are all unique."""
    contract, demand = contract_for(case), case.demand["system"]
    calls = _by_hours(_extremes(case))
    costs = [_cheapest(contract, plans, demand, case.generators) for plans in calls]
    if sum(cost < min(costs) + 0.5 for cost in costs) > 1:
        return False
    for plans in (calls[np.argmin(costs)], _extremes(case)):
        if not near(_optimum(case, plans, 1e-3)[0], _optimum(case, plans, -1e-3)[0], 1e-6):
            return False
    # Prices are unique if the LP has a variable strictly within its limits for each row.
    return len(cheapest_mix(case)) == len(hours_without_a_marginal_unit(case)) + 1


def _contracts(case: Case) -> list[tuple[Contract, int]]:
    contract = contract_for(case)
    return [(contract, 5), (contract._replace(shortest=1, longest=2, rebound=1.5, fee=90), 4)]


def check_set(smelter: Any, case: Case) -> None:
    for contract, hours in _contracts(case):
        (model := Model()).hideOutput()
        model.setPresolve(3)  # off
        v = smelter(contract).joined(case.first_periods(hours)).add_to(model)
        require(
            isinstance(v, convhp.Variables), "add_to must return convhp.Variables(output, cost)"
        )
        require(
            len(v.output) == len(v.cost) == hours,
            "give an output and a cost for each of self.periods",
        )
        pins = [model.addCons(quicksum([x, model.addVar(ub=0)]) == 0) for x in v.output]
        kinds = {row.getConshdlrName() for row in model.getConss()}
        linear = kinds == {"linear"} and quicksum(v.cost).degree() < 2
        require(linear, "V_i must be linear: a product of two variables is not")
        whole = model.getNBinVars() + model.getNIntVars()
        require(whole, 'V_i is not convex, so it needs variables with vtype="B"')
        model.setObjective(quicksum(v.cost))
        for output in _attempts(contract, hours):
            model.freeTransform()
            for pin, mw in zip(pins, output):
                model.chgLhs(pin, mw)
                model.chgRhs(pin, mw)
            model.optimize()
            fault, setting = _fault(contract, output), f"with {contract}, your set"
            plan = f"the outputs {(output.round(2) + 0).tolist()}"
            if model.getStatus() != "optimal":
                hint = (
                    "it may go uncalled"
                    if not output.any()
                    else "is every start, length and depth there? Is the rebound negative, and"
                    " `rebound` times one hour's cut? May an output be below 0?"
                )
                require(fault, f"{setting} lacks {plan}: {hint}")
                continue
            require(not fault, f"{setting} has {plan}, but {fault}")
            cost, right = model.getObjVal(), _bill(contract, output)
            require(
                near(cost, right),
                f"{setting} has {plan} at {cost:,.2f} $, not {right:,.2f} $:"
                f" {_cost_slip(contract, output, cost)}",
            )


def _cost_slip(contract: Contract, output: Any, cost: float) -> str:
    right = _bill(contract, output)
    slips = {
        "the fee is missing": right - contract.fee,
        "the fee is paid once, and only if it is called": right
        + contract.fee * abs((output > 0).sum() - 1),
        "the rebound does not reduce the MWh that are paid for": right
        + contract.price * output.min(),
    }
    return cause(cost, slips, "it is paid the fee, and its price for each MWh cut")


def check_corners(corners: Yours, case: Case) -> None:
    for contract, hours in _contracts(case):
        found, setting = list(unaided(corners, contract, hours) or ()), f"with {contract}"
        require(all(len(corner) == 2 for corner in found), "each corner is a pair: (cost, outputs)")
        outputs = [numbers(output, (hours,), "a corner's outputs") for _, output in found]
        for (cost, _), output in zip(found, outputs):
            fault, plan = _fault(contract, output), (output.round(2) + 0).tolist()
            require(not fault, f"{setting}, {plan} is no plan, since {fault}")
            why = _cost_slip(contract, output, cost)
            require(
                near(cost, _bill(contract, output)),
                f"{setting}, {plan} does not cost {cost:g}: {why}",
            )
            at_an_end = any(near(output.max(), x) for x in (0, contract.least, contract.most))
            require(at_an_end, f"{setting}, {plan} is no corner: it is a mix of two other plans")
        for output in sorted(_allowed(contract, hours), key=lambda x: -x.max()):
            ends = {
                "doing nothing is a plan too": 0,
                "the shallowest cut is no mix of others, because of the fee": contract.least,
                "is every start and every length there?": contract.most,
            }
            why = cause(output.max(), ends)
            require(
                not why or any(near(output, x) for x in outputs),
                f"{setting}, the corner {(output.round(2) + 0).tolist()} is missing: {why}",
            )


def check_hull_cost(hull_cost: Yours, case: Case) -> None:
    for contract, hours in _contracts(case):
        plans = _allowed(contract, hours)
        deepest = max(plans, key=np.sum)
        for output in (
            0.1 * deepest,
            plans[2],
            np.mean(plans, axis=0),
            1.2 * deepest,
            np.abs(deepest),
        ):
            yours = numbers(unaided(hull_cost, contract, output.tolist()), (), "the cost")
            right = _cheapest(contract, plans, output)
            hint = f"it is the cheapest mix of corners that has these outputs. {EARLIER}"
            if right == math.inf:
                hint = "no weights that add up to 1 give exactly these outputs"
            slips = {
                "in the hull, a share of a call pays only that share of the fee": _bill(
                    contract, output
                )
            }
            why = cause(yours, slips, hint) if right < math.inf else hint
            require(
                near(yours, right),
                f"with {contract}, the outputs {(output.round(2) + 0).tolist()} cost {right:,.2f}"
                f" $ in the hull, not {yours:,.2f} $: {why}",
            )


def check_prices(market_prices: Yours, case: Case) -> None:
    """Accept any prices at which the dual function reaches the hull value."""
    for market in (case, case.scale_demand(1.07), case.scale_demand(1.3)):
        contract, hours = contract_for(market), len(market.periods)
        prices = numbers(unaided(market_prices, market, contract), (hours,), "the prices")
        earned = max(prices @ plan - _bill(contract, plan) for plan in _allowed(contract, hours))
        excess = (
            _cost_and_hull(market)[1] - convhp.best_response(market, prices).dual_value + earned
        )
        why = f"are the weights' sum and each unit's p_max in your LP? {EARLIER}"
        if prices.max() < 0:
            why = "their sign is reversed"
        elif near(convhp.best_response(market, prices).dual_value, schedule_of(market).cost):
            why = "those are the prices of the market without the smelter"
        require(
            excess < 0.05, f"at your prices uplift is {excess:,.2f} $ more than it need be: {why}"
        )


def check_lost_opportunities(lost_opportunities: Yours, case: Case) -> None:
    names = [*(unit.name for unit in case.generators), "smelter"]
    for contract, hours in _contracts(case):
        market = case.first_periods(hours)
        calls = _calls(contract, hours)
        outputs = schedule_of(market).output.to_dict("list")
        series = ([30, 125, 160, 60, 15][:hours], [12, 9, 14, 10, 11][:hours])
        for prices, plan in itertools.product(series, (np.zeros(hours), calls[0], calls[-1])):
            outputs["smelter"] = (plan + 0.0).tolist()
            found = unaided(lost_opportunities, market, contract, outputs, prices)
            cases = [_unit_loc(x, outputs[x.name], np.array(prices)) for x in case.generators]
            cases.append(_smelter_loc(contract, plan, np.array(prices)))
            for name, yours, (right, slips) in zip(names, entries(found, names, (), "LOC"), cases):
                why = f"it is the best profit, less the profit of this plan; {EARLIER}"
                why = cause(yours, {"its sign is reversed": -right, **slips}, why)
                require(
                    near(yours, right),
                    f"with {contract}, the prices {prices} and the outputs"
                    f" {np.round(outputs[name], 2).tolist()}, {name} has LOC of {right:,.2f} $,"
                    f" not {yours:,.2f} $: {why}",
                )


def _unit_loc(unit: Generator, output: list[float], prices: Any) -> tuple[float, dict[str, float]]:
    """The right LOC, and what each known slip gives."""
    margins = prices - unit.marginal_cost
    best = unit.p_max * np.maximum(margins, 0).sum()
    earned = margins @ output
    return best - earned, {
        "that is the best profit; subtract what this plan earns": best,
        "a generator makes nothing in an hour that does not pay": unit.p_max * margins.sum()
        - earned,
    }


def _smelter_loc(contract: Contract, plan: Any, prices: Any) -> tuple[float, dict[str, float]]:
    """The right LOC, and what each known slip gives."""
    best_call = max(prices @ x - _bill(contract, x) for x in _calls(contract, len(plan)))
    earned = prices @ plan - _bill(contract, plan)
    right = max(best_call, 0) - earned
    fee = -contract.fee if plan.any() else contract.fee
    return right, {
        "this plan pays the fee if it is a call, and only then": right + fee,
        "the rebound does not reduce the MWh that cost `price`": right
        + contract.price * plan.min(),
        "the smelter pays the market's price for its rebound": right + prices @ np.minimum(plan, 0),
        "doing nothing may be its best plan": best_call - earned,
    }


def check_smelter_uplift(least_uplift: Any, case: Case) -> None:
    """For the notebooks of convhp 0.1."""
    (cost, hull), without = _cost_and_hull(case), schedule_of(case).cost
    slips = {
        "that is what the smelter saves the market": without - cost,
        "the schedule must have the smelter in it too": without - hull,
        "that is the hull value": hull,
    }
    check_number(least_uplift, cost - hull, "least_uplift", slips)
