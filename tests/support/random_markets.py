"""Random cases with stores, orders, outages, curves by period, quadratic costs and shortage."""

import dataclasses

import numpy as np

from convhp import Case, Generator, Order, Storage

from .random_cases import random_case


def random_store(random, name, bus="system"):
    def roll(low, high):
        return int(random.integers(low, high + 1))

    rates, energy_min = (roll(1, 25), roll(1, 25)), roll(0, 1) * roll(0, 5)
    minimums = [random.choice([0, 0, roll(0, most), most]) for most in rates]
    energy_max = energy_min + roll(0, 50)
    first = random.choice([None, roll(energy_min, energy_max)])
    last = random.choice([None, None, roll(0, min((first or energy_min) + 3, energy_max))])
    efficiencies = random.choice([1, 0.9, 0.8, 0.5], 2)
    cost = random.choice([0, 0, 3, -2])
    return Storage(
        name, *rates, energy_max, bus, *minimums, *efficiencies, energy_min, first, last, cost
    )


def random_order(random, name, bus, periods):
    quantity = random.integers(1, 30, periods) * (random.random(periods) < 0.7)
    side, share = random.choice(["buy", "sell"]), random.choice([0, 0, 0.4, 1])
    return Order(name, side, quantity, random.integers(-30, 120, periods), bus, share)


def with_details(random, unit, periods):
    def curve():
        rises = np.sort(random.integers(-5, 60, 2)) * [(knot := random.integers(5, 55)), 60 - knot]
        return list(zip([0, knot, 60], np.cumsum([random.integers(200), *rises])))

    changes = {}
    if random.random() < 0.4:
        changes["status"] = random.choice([None, None, None, "on", "off"], periods)
    elif random.random() < 0.3:
        changes["p_max"] = np.multiply(unit.p_max, random.random(periods) < 0.7)
    if random.random() < 0.4:
        changes["period_curves"] = [
            curve() if random.random() < 0.6 else None for _ in range(periods)
        ]
    if random.random() < 0.3:
        changes["quadratic_cost"] = random.choice([0.0005, 0.002])
    return dataclasses.replace(unit, **changes)


def windy_market(seed, periods=3):
    """Lossy batteries that would gain by wasting wind, or the output that a plant cannot shed."""
    random = np.random.default_rng(seed)

    def roll(low, high):
        return int(random.integers(low, high + 1))

    load = random.integers(30, 60, periods)
    wind = random.integers(0, 120, periods).tolist()
    units = [
        Generator("wind", wind, marginal_cost=-roll(5, 40), must_run=True),
        Generator("plant", 70, p_min=load.min() + roll(-8, 3), marginal_cost=9, must_run=True),
        Generator("gas", 60, p_min=roll(5, 25), marginal_cost=40, startup_cost=roll(0, 200)),
    ]
    batteries = [
        Storage(name, 20, 20, roll(3, 20), charge_efficiency=0.8, discharge_efficiency=0.9)
        for name in ("first", "second")
    ]
    return Case(units, load, storage=batteries)


def random_market(seed, units=2, periods=3, backup=True):
    case, random = random_case(seed, units, periods, backup), np.random.default_rng(seed + 2)
    count = len(case.periods)
    return case.replace(
        generators=[
            with_details(random, unit, count) if unit.name.startswith("g") else unit
            for unit in case.generators
        ],
        storage=[
            random_store(random, f"s{k}", random.choice(case.buses))
            for k in range(random.integers(3))
        ],
        orders=[
            random_order(random, f"o{k}", random.choice(case.buses), count)
            for k in range(random.integers(5))
        ],
        shortage_price=random.choice([None, 90, 1000]),
        reserve_shortage_price=random.choice([None, 5, 300]),
    )
