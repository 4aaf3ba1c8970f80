from pytest import approx

EVERY_KIND = """
from tests.release.stored_market import MARKET
case = MARKET
"""
ISLANDS = """
units = [
    convhp.Generator("a", 90, "hill", 20, 15, startup_cost=200, initial_periods=2, ramp_up=30),
    convhp.Generator("b", 60, "port", 10, 40, min_up=2),
    convhp.Generator("c", 50, "isle", 5, 70, no_load_cost=50),
]
lines = [convhp.Line("tie", "hill", "port", 0.1, 45)]
case = convhp.Case(units, {"port": [40, 80, 30], "isle": [10, 30, 20]}, lines)
"""
ORDERS_ALONE = """
orders = [convhp.Order("s", "sell", [50], 10, min_acceptance=1), convhp.Order("b", "buy", [30], 60)]
case = convhp.Case([], [0], orders=orders)
"""
OTHERS = [
    EVERY_KIND,
    ISLANDS,
    ORDERS_ALONE,
    *(f"case = convhp.load({name!r})" for name in ("two_units", "pjm5", "pumped_hydro")),
]


def check_answer(names):
    assert (names["P_Lmax"] - names["flow"]).ravel() == approx([10])
    assert names["s_plus"].ravel() == approx([40])
    assert names["B19"] == approx({"LOC": 0, "PRS": 400}, abs=1e-6)
    assert names["found"]["(A7)"][0] == approx(2000)
