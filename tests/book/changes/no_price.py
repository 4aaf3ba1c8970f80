from pytest import approx

OTHERS = [
    """
case = case.with_generator("block", name="coal", marginal_cost=150, startup_cost=4000)
wind = convhp.Generator("wind", p_max=[20, 5, 0])
case = case.replace(generators=[*case.generators, wind], demand=[35, 70, 50])
""",
    'case = convhp.load("slack_line").scale_demand(1.2)',
]


def check_answer(names):
    schedule, result = names["schedule"], names["result"]
    assert schedule.output.loc[1].to_dict() == approx({"block": 35, "flexible": 0})
    assert schedule.cost == approx(450)
    assert list(result.table["mean_price"]) == approx([10, 12])
    assert [result[rule].units["profit"]["block"] for rule in result] == approx([-100, -30])
    assert names["total"].min() == approx(30)
