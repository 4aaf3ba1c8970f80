"""What a pandas user has."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import convhp
from convhp import Case, Generator, InputError

UNITS = pd.DataFrame(
    {"p_max": [100, 80], "marginal_cost": [20, 50], "ramp_up": [30, np.nan]}, ["a", "b"]
)
RECORDS = [Generator("a", 100, marginal_cost=20, ramp_up=30), Generator("b", 80, marginal_cost=50)]
QUARTERS = pd.date_range("2030-01-31", periods=3, freq="15min")
LOAD = pd.DataFrame({"system": [60.0, 90, 120]}, QUARTERS)


@pytest.mark.parametrize(
    "units", [UNITS, UNITS.rename_axis("name").reset_index(), UNITS.convert_dtypes(), RECORDS]
)
@pytest.mark.parametrize(
    "demand",
    [LOAD, LOAD["system"], LOAD[::-1], LOAD.to_dict(), LOAD.to_dict("series"), LOAD.to_period(),
     LOAD["system"].to_dict(), LOAD.rename_axis("period").reset_index()],
)  # fmt: skip
def test_tables_in_place_of_records(units, demand):
    labels = [f"2030-01-31 00:{minute:02}" for minute in (0, 15, 30)]
    assert Case(units, demand) == Case(RECORDS, [60, 90, 120], periods=labels, period_minutes=15)


def test_doubts_are_named_in_python_too():
    with pytest.warns(convhp.InputWarning, match="column gas is taken as load, but"):
        Case.from_tables(generators=UNITS, demand=LOAD.assign(gas=[3.1, 3.4, 3.2]))
    with pytest.warns(convhp.InputWarning, match="keys are taken as buses"):
        assert Case(RECORDS, {1: 60, 2: 90}).periods == (1,)
    with pytest.warns(convhp.InputWarning, match="row by row, not by its index"):
        assert Generator("w", pd.Series([9, 4, 6]).sort_values()).p_max == (4, 6, 9)


def test_a_plain_index_keeps_the_default_periods():
    for demand in (
        pd.DataFrame({"x": [1, 2, 7], "y": [5, 9, 4]}),
        pd.DataFrame({1: [1.5], 2: [2.5]}),
    ):
        assert Case(RECORDS, demand) == Case(RECORDS, demand.to_dict("list"))
    assert Case(RECORDS, pd.DataFrame({"period": [7, 8], "system": [1, 2]})).periods == (7, 8)


def test_a_time_index_sets_the_length_or_contradicts_it():
    assert Case(RECORDS, [1, 2, 3], periods=QUARTERS).period_minutes == 15
    assert Case(RECORDS, [1]).replace(demand=LOAD).period_minutes == 15
    with pytest.raises(InputError, match="15 minutes apart, not 30"):
        Case(RECORDS, LOAD, period_minutes=30)


def test_a_total_in_a_frame_is_no_load():
    frame = pd.DataFrame({"x": [10, 20], "y": [5, 9]})
    with pytest.warns(convhp.InputWarning, match="total is not taken as load"):
        assert Case(RECORDS, frame.assign(total=frame.sum(axis=1))) == Case(RECORDS, frame)


def test_from_tables_takes_every_table_and_setting():
    case = Case.from_tables(
        generators=UNITS, demand=LOAD, profiles=pd.DataFrame({"b": [10, 20, 30]}, QUARTERS),
        reserves=pd.Series(5, QUARTERS), shortage_price=900, name="mine",
    )  # fmt: skip
    assert case.generator("b").p_max == (10, 20, 30) and case.reserve == (5, 5, 5)
    assert (case.name, case.shortage_price) == ("mine", 900)
    with pytest.raises(InputError, match="did you mean 'reserves'"):
        Case.from_tables(generators=UNITS, demand=LOAD, reserve=[1, 2, 3])


def test_mappings_give_their_values():
    unit = Generator("w", {2: 60, 1: 100}, cost_curve={0: 0, 100: 50}, status={1: "on", 2: None})
    assert (unit.p_max, unit.cost_curve, unit.status) == (
        (100, 60),
        ((0, 0), (100, 50)),
        ("on", None),
    )
    assert Generator("w", LOAD[::-1]).p_max == (60, 90, 120)
    lmp = convhp.solve(Case(RECORDS, LOAD), "lmp")["lmp"]
    for prices in (lmp.prices.by_bus.to_dict(), lmp.prices.by_bus[::-1].to_dict()):
        assert convhp.settle(lmp.schedule, prices).load_payment == approx(lmp.load_payment)
    assert len(convhp.price_ranges(lmp.prices, periods=[QUARTERS[1], "2030-01-31T00:30"])) == 2


def test_a_case_shows_as_tables():
    page = Case([Generator("<b>", 5)], [1])._repr_html_()
    assert page.count("<table") == 2 and "&lt;b&gt;" in page and "1 generator with 5 MW" in page


def test_a_series_keeps_its_unit_and_its_times():
    assert Case(RECORDS, (1000 * LOAD["system"]).rename("load_kW")) == Case(RECORDS, LOAD)
    assert Case([Generator("w", LOAD["system"])], LOAD).generator("w").p_max == (60, 90, 120)
    for other in (QUARTERS + pd.Timedelta(days=1), pd.date_range(QUARTERS[0], periods=3, freq="h")):
        with pytest.raises(InputError, match="but the periods are 15 minutes apart"):
            Case([Generator("w", pd.Series(5, other))], LOAD)


LATE = pd.Series([5.0, 6, 7], QUARTERS + pd.Timedelta(hours=2))
ON_TIME = pd.Series([5.0, 6, 7], QUARTERS)
GAPPY = pd.Series([5.0, 6, 7], [*QUARTERS[:2], QUARTERS[2] + pd.Timedelta(hours=1)])
SERIES_IN = {
    "p_max": lambda s: Case([Generator("w", s, marginal_cost=ON_TIME)], LOAD),
    "marginal_cost": lambda s: Case([Generator("w", ON_TIME, marginal_cost=s)], LOAD),
    "status": lambda s: Case([Generator("w", 9, status=s.map(lambda _: "on"))], LOAD),
    "reserve": lambda s: Case(RECORDS, LOAD, reserve=s),
    "quantity": lambda s: Case(RECORDS, LOAD, orders=[convhp.Order("o", "buy", s, ON_TIME)]),
    "price": lambda s: Case(RECORDS, LOAD, orders=[convhp.Order("o", "buy", ON_TIME, s)]),
    "demand": lambda s: Case(RECORDS, {"hill": ON_TIME, "port": s}),
    "demand beside a list": lambda s: Case(RECORDS, {"a": [1, 2, 3], "b": s}, periods=QUARTERS),
    "a change": lambda s: Case(RECORDS, LOAD).with_generator("a", p_max=s),
    "prices": lambda s: convhp.best_response(Case(RECORDS, LOAD), s),
}


@pytest.mark.parametrize("place", SERIES_IN)
def test_every_series_must_be_for_the_cases_times(place):
    SERIES_IN[place](ON_TIME)
    for wrong in (LATE, GAPPY):
        with pytest.raises(InputError, match="its values are for .* but the periods are"):
            SERIES_IN[place](wrong)


def test_times_as_text_and_times_of_day_are_compared_too():
    for label in (str, lambda t: t.time(), lambda t: f"{t:%d.%m.%Y %H:%M}", lambda t: ("a", t)):
        assert Case(RECORDS, LOAD, reserve=dict(ON_TIME.rename(label))).reserve == (5, 6, 7)
        with pytest.raises(InputError, match="its values are for"):
            Case(RECORDS, LOAD, reserve=dict(LATE.rename(label)))
    with pytest.raises(InputError, match="its values are for day, ..., night"):
        Case(RECORDS, [1, 2], periods=["night", "day"], reserve={"day": 9, "night": 1})
    clock = {"periods": ["00:00", "00:15", "00:30"], "period_minutes": 15}
    assert Case(RECORDS, [1, 2, 3], reserve=ON_TIME, **clock).reserve == (5, 6, 7)
    with pytest.raises(InputError, match="its values are for"):
        Case(RECORDS, [1, 2, 3], reserve=LATE, **clock)


def test_without_times_in_the_case_series_are_compared_with_one_another():
    with pytest.warns(convhp.InputWarning, match="p_max of 'w' is for .* where the reserve is"):
        Case([Generator("w", LATE)], [1, 2, 3], reserve=ON_TIME, period_minutes=15)


def test_a_given_length_is_never_overruled_in_silence():
    hours = pd.date_range("2030-01-31", periods=3, freq="h")
    for demand, periods, minutes in (
        ([1, 2, 3], QUARTERS, 60),
        ([1, 2, 3], hours, 15),
        (LOAD, (), 60),
    ):
        with pytest.raises(InputError, match=f"minutes apart, not {minutes}"):
            Case(RECORDS, demand, periods=periods, period_minutes=minutes)
    with pytest.warns(convhp.InputWarning, match="labels are 15 minutes apart, but each lasts 60"):
        Case(RECORDS, [1, 2, 3], periods=list(map(str, QUARTERS)))


def test_a_series_of_prices_is_by_bus_or_by_period_as_its_index_says():
    lines = [convhp.Line("a", "1", "2", 1, 500), convhp.Line("b", "2", "3", 1, 500)]
    case = Case([Generator("g", 100, "1", marginal_cost=20)], {"3": [10, 20, 30]}, lines)
    schedule = convhp.commit(case)
    prices = pd.Series([20.0, 30, 40], [1, 2, 3])
    with pytest.raises(InputError, match="could be the buses or the periods"):
        convhp.settle(schedule, prices)
    assert convhp.settle(schedule, prices.rename_axis("period")).load_payment == approx(2000)
    assert convhp.settle(schedule, prices.rename_axis("bus")).load_payment == approx(2400)


@pytest.mark.parametrize("name", ["W", "TW", "Zone W", "Zone GW"])
def test_the_name_of_a_series_is_no_unit(name):
    assert Case(RECORDS, LOAD["system"].rename(name)) == Case(RECORDS, LOAD)
