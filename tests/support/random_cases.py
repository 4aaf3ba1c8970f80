"""Hypothesis strategies for cases that use everything a case can express."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from convhp import Case, Generator, Line

SEEDS = st.integers(0, 2**32)


def random_generator(random, name, bus, periods):
    def sometimes(value, otherwise, chance=0.5):
        return value if random.random() < chance else otherwise

    def profile(low, high):
        values = random.integers(low, high + 1, periods)
        return sometimes(values.tolist(), int(values[0]), 0.25)

    def ramp():
        return sometimes(int(random.integers(0, 50)), math.inf)

    history = sometimes(int(random.choice([-4, -2, -1, 1, 2, 5])), None, 0.7)
    slopes = np.sort(random.integers(5, 60, 3))
    curve = list(zip([0, 20, 35, 60], np.cumsum([random.integers(200), *(slopes * [20, 15, 25])])))
    categories = zip(
        np.sort(random.choice(6, 3, replace=False)), np.sort(random.integers(0, 400, 3))
    )
    unit = Generator(
        name,
        profile(25, 60),
        bus,
        sometimes(profile(0, 25), 0, 0.8),
        profile(-5, 60),
        profile(-20, 200),
        profile(-20, 300),
        sometimes(profile(-20, 100), 0),
        ramp(),
        ramp(),
        ramp(),
        ramp(),
        min_up=random.integers(1, 5),
        min_down=random.integers(1, 5),
        must_run=random.random() < 0.1,
        initial_periods=history,
        initial_output=sometimes(random.integers(10, 26), None) if (history or 0) > 0 else None,
        offers_reserve=random.random() < 0.8,
        cost_curve=sometimes(curve, (), 0.4),
        startup_costs=sometimes(list(categories), (), 0.4),
    )
    if unit.shutdown_ramp < math.inf and unit.shutdown_ramp % 2:
        return replace(unit, shutdown_ceiling=unit.shutdown_ramp + 15)
    return unit


def random_case(seed, units=2, periods=3, backup=True):
    """A small market on a triangle. A dear backup unit at each load makes most draws feasible."""
    random = np.random.default_rng(seed)
    periods = int(random.integers(max(periods - 2, 1), periods + 1))
    buses = ["a", "b", "c"]
    generators = [
        random_generator(random, f"g{i}", random.choice(buses), periods) for i in range(units)
    ]
    demand = {bus: random.integers(0, 15 * units + 1, periods).tolist() for bus in buses[:2]}
    if backup:
        generators += [
            Generator(f"z{b}", 40 * units, b, marginal_cost=150, must_run=True) for b in demand
        ]
    limits = random.choice([5, 10, 20, math.inf], 3) * units / 2
    lines = [
        Line(
            a + b, a, b, random.choice([0.1, 0.2, 0.3]), limit, flow_offset=random.choice([0, 0, 2])
        )
        for (a, b), limit in zip(["ab", "bc", "ca"], limits)
    ]
    if seed % 3 == 0:
        lines[seed % 2] = replace(lines[seed % 2], reactance=0, flow_offset=0)
    return Case(
        generators,
        demand,
        lines if random.random() < 0.8 else [],
        reserve=(
            random.integers(0, 70 if backup else 20, periods) * (random.random() < 0.5)
        ).tolist(),
        period_minutes=random.choice([60, 60, 15]),
        literal_ramp_down=random.random() < 0.3,
    )
