"""Assignment 2: prices on a network."""

import dataclasses
from typing import Any

import numpy as np

import convhp
from convhp import Case, Generator, Line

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
    parts,
    require,
    schedule_of,
    unaided,
)


def _grid(roll: Roll) -> Case | None:
    sites = (
        ("A", "west", 0, 10),
        ("B", "north", 0, 30),
        ("C", "east", 0, 50),
        ("D", "west", 20, 90),
    )
    units = [
        Generator(name, roll(200, 300), bus, low, cost + roll(0, 9), must_run=True)
        for name, bus, low, cost in sites
    ]
    ends = (
        ("west", "north"),
        ("north", "east"),
        ("south", "east"),
        ("west", "south"),
        ("east", "west"),
    )
    lines = [
        Line(f"{a}-{b}", a, b, roll(5, 20) / 100, flow_min=-roll(70, 160), flow_max=roll(70, 160))
        for a, b in ends
    ]
    case = Case(units, {"east": [roll(150, 250)], "south": [roll(40, 120)]}, lines)
    ranges = convhp.price_ranges(convhp.lmp(schedule_of(case)))
    return case if near(ranges["low"], ranges["high"]) and np.ptp(ranges["low"]) > 5 else None


RECIPES[2] = _grid


def _loads(case: Case) -> Any:
    return np.array([case.demand.get(bus, [0])[0] for bus in case.buses])


def turned_round(case: Case) -> Case:
    """The same market, with every line drawn the other way and every bus renamed."""
    name = {bus: f"new_{bus}" for bus in case.buses}
    return Case(
        [dataclasses.replace(unit, bus=name[unit.bus]) for unit in case.generators],
        {name[bus]: load for bus, load in case.demand.items()},
        [
            Line(
                x.name,
                name[x.to_bus],
                name[x.from_bus],
                x.reactance,
                flow_min=-x.bounds[1],
                flow_max=-x.bounds[0],
            )
            for x in case.lines
        ],
    )


def check_factors(flow_factors: Yours, case: Case) -> None:
    def factors(grid: Case, shares: Any) -> Any:
        single = convhp.ptdf(grid).to_numpy()
        return single - (single @ shares)[:, None]

    for grid in (case, turned_round(case)):
        shares, buses = _loads(grid) / _loads(grid).sum(), np.eye(len(grid.buses))
        right = factors(grid, shares)
        yours = numbers(unaided(flow_factors, grid), right.shape, "H, with a row for each line,")
        inverted = [dataclasses.replace(x, reactance=1 / x.reactance) for x in grid.lines]
        slips = {
            "a flow counts positive from from_bus to to_bus": -right,
            "a flow is an angle over the reactance, not times it": factors(
                grid.replace(lines=inverted), shares
            ),
            "the MW leaves in proportion to the loads, not evenly": factors(
                grid, buses.mean(axis=0)
            ),
        } | {
            f"the MW leaves at all the loads, not at {bus}": factors(grid, one)
            for bus, one in zip(grid.buses, buses)
        }
        line, bus = np.unravel_index(np.abs(yours - right).argmax(), right.shape)
        require(
            near(yours, right, 1e-6),
            f"1 MW from {grid.buses[bus]} puts {right[line, bus]:.3f} MW on"
            f" {grid.lines[line].name},"
            f" not {yours[line, bus]:.3f}:"
            f" {cause(yours, slips, 'see Proposition 4.1', 1e-6)}",
        )


def check_market(clear: Yours, case: Case) -> None:
    """Accept any dispatch and prices that are optimal together."""
    for grid in (case, turned_round(case)):
        output, prices = parts(unaided(clear, grid), "the outputs", "the prices")
        output = entries(output, (unit.name for unit in grid.generators), (), "the outputs")
        prices, injected = entries(prices, grid.buses, (), "the prices"), -_loads(grid)
        for unit, mw in zip(grid.generators, output):
            within = np.min(unit.p_min) - 0.01 < mw < np.max(unit.p_max) + 0.01
            require(within, f"unit {unit.name} cannot make {mw:g} MW: see its p_min and p_max")
            injected[grid.buses.index(unit.bus)] += mw
        require(near(injected.sum(), 0), f"(B5): supply less demand is {injected.sum():g} MW")
        for line, flow in zip(grid.lines, convhp.ptdf(grid) @ injected):
            low, high = line.bounds
            require(flow > low - 0.01, f"(B6): {line.name} carries {flow:g} MW, below its flow_min")
            require(
                flow < high + 0.01, f"(B7): {line.name} carries {flow:g} MW, above its flow_max"
            )
        schedule = schedule_of(grid)
        excess = output @ [unit.marginal_cost for unit in grid.generators] - schedule.cost
        require(
            excess < 0.05, f"another dispatch is {excess:,.2f} $ cheaper: is a limit too strict?"
        )
        settled = convhp.settle(schedule, dict(zip(grid.buses, prices)))
        right = convhp.lmp(schedule).by_bus.to_numpy()[0]
        slips = {
            "all are the same, so the lines' part of (B25) is missing": 0,
            "the lines' part of (B25) has the wrong sign": right[0] - right,
            "their differences are right, but not the dual of the balance": right - right[0],
        }
        why = cause(prices - prices[0], slips, "use the duals of both sides of each line")
        require(settled.uplift < 0.05, f"the dispatch is right, but not the prices: {why}")


def check_rents(line_rents: Yours, case: Case) -> None:
    for grid in (case, turned_round(case)):
        schedule, prices = (
            schedule_of(grid),
            {bus: 20.0 + 7 * k**2 for k, bus in enumerate(grid.buses)},
        )
        found = unaided(line_rents, grid, schedule.output.loc[1].to_dict(), prices)
        yours = entries(found, (line.name for line in grid.lines), (), "the rents")
        rise = np.array([prices[line.to_bus] - prices[line.from_bus] for line in grid.lines])
        right, sending = (
            rise * schedule.flows.to_numpy()[0],
            [line.bounds[1] for line in grid.lines],
        )
        slips = {
            "a line buys at from_bus and sells at to_bus": -right,
            "a profit is negative if the line carries power to a cheaper bus": np.abs(right),
            "a line earns on its flow, and not on its limit": rise * sending,
        }
        k = int(np.abs(yours - right).argmax())
        require(
            near(yours, right),
            f"at the prices {prices}, {grid.lines[k].name} earns {right[k]:,.2f} $, not"
            f" {yours[k]:,.2f} $: {cause(yours, slips, EARLIER)}",
        )


def check_congestion_cost(congestion_cost: Any, case: Case) -> None:
    schedule, free = schedule_of(case), schedule_of(case.replace(lines=[])).cost
    slips = {
        "that is the congestion rent": convhp.settle(
            schedule, convhp.lmp(schedule)
        ).congestion_rent,
        "that is the cost with wide lines, and not the fall in cost": free,
    }
    check_number(congestion_cost, schedule.cost - free, "congestion_cost", slips)
