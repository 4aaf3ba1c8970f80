"""Long horizons with known hull values. The loads are in long_loads.json."""

import json
from pathlib import Path

from convhp import Case, Generator

# p_max, p_min, marginal, no-load and start-up cost, ramps by the hour and by five minutes, hours
UNITS = [
    (264, 84, 50, 296, 2771, (186.6, 199.7), (15.5, 16.6), 4, 3),
    (292, 113, 55, 1111, 10067, (88, 212.8), (7.3, 17.7), 4, 1),
    (243, 71, 55, 872, 6377, (109.3, 124.3), (9.1, 10.4), 3, 1),
    (61, 25, 21, 179, 1736, (30, 48.7), (2.5, 4.1), 5, 4),
    (151, 62, 52, 463, 3272, (55.5, 99.8), (4.6, 8.3), 6, 3),
    (150, 56, 32, 550, 5703, (71.8, 87.9), (6, 7.3), 2, 2),
]
HULL_VALUES = {"month": 20328647.07, "five_minutes": 734515.09}  # by another implementation


def long_case(name: str) -> Case:
    per_hour = 12 if name == "five_minutes" else 1
    generators = [
        Generator(
            f"g{k}", p_max, "system", p_min, marginal, no_load, startup, 0,
            *(fine if per_hour > 1 else hourly), p_min, p_min,
            min_up=up * per_hour, min_down=down * per_hour, initial_periods=99,
        )
        for k, (p_max, p_min, marginal, no_load, startup, hourly, fine, up, down)
        in enumerate(UNITS)
    ]  # fmt: skip
    generators.append(Generator("peak", 1161, marginal_cost=300, must_run=True))
    load = json.loads(Path(__file__).with_name("long_loads.json").read_text())[name]
    return Case(generators, load, period_minutes=60 // per_hour)
