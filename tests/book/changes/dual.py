from pytest import approx

OTHERS = [
    """
wind = Generator("wind", p_max=33, marginal_cost=-5)
case = case.replace(generators=[*units, wind], demand=[150, 20])
case = case.with_generator("steam", name="coal", p_min=70, startup_cost=7123.4)
case = case.with_generator("turbine", must_run=True, p_min=10, no_load_cost=50)
""",
    'case = convhp.load("two_plants").scale_demand(1.1)',
]


def check_answer(names):
    assert names["curve"][100] == approx(3500)
    assert [names["lmp"], names["hull_price"]] == approx([20, 35])
    assert [names["hull_value"], names["least_cost"]] == approx([2100, 2700])
    assert names["gap"] == approx(600)
    assert names["mix"]["weight"]["steam", "0"] == approx(0.4)
