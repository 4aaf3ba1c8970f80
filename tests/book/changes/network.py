import numpy as np
from pytest import approx

import convhp

OTHERS = [
    """
case = case.replace(lines=case.lines[1:]).scale_demand(0.9).first_periods(4)
case = case.with_generator("gas", name="ccgt").with_line("north-port", limit=None)
sender, sent, hour = "port", 200, 7
""",
    'case = convhp.load("pjm5").scale_demand(1.1)',
]


def check_answer(names):
    case, schedule = names["case"], names["schedule"]
    assert (schedule.output["gas"] > 1e-6).idxmax() == 3
    assert case.line("city-port").limit + case.line("north-city").limit == 210
    assert 200 * names["H"]["north"]["north-city"] == approx(133, abs=0.5)
    assert [schedule.cost, names["least_cost"]] == approx([39700, 39700])
    assert np.all(schedule.flows.abs() < [line.limit - 1 for line in case.lines])

    before = convhp.commit(convhp.load("three_towns"))
    assert before.cost - schedule.cost == approx(800)
    change = schedule.output - before.output
    assert np.allclose(change.loc[3:], 0)
    assert np.all(change["wind"].loc[:2] > 1)
    assert np.allclose(change["wind"], -change["coal"])
