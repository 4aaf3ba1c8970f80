from pytest import approx

OTHERS = [
    """
triangle = triangle.with_line("city-port", limit=50).scale_demand(1.5)
triangle = triangle.with_generator("gas", marginal_cost=50, p_min=10, must_run=False)
case = case.with_generator("gas", name="ccgt").scale_demand(1.1).first_periods(4)
""",
    'triangle = convhp.load("ramping"); case = convhp.load("two_units")',
]


def check_answer(names):
    prices, schedule = names["prices"], names["schedule"]
    assert schedule.output["gas"][3] == approx(50)
    assert prices.by_bus.loc[3].to_dict() == approx({"city": 35, "north": 20, "port": 5})
    assert schedule.flows["city-port"][3] == approx(-50)
    assert prices.flow_min["city-port"][3] > 1
    assert prices.by_bus["city"][7] == approx(105)
    gas = names["settled"].units.loc["gas"]
    assert list(gas[["make_whole", "profit", "loc"]]) == approx([0, 1600, 2000])
    assert gas["profit"] < names["margin"][7]
