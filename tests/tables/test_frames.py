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


def test_nothing_counts_without_evidence_in_python_either():
    with pytest.warns(convhp.InputWarning, match="no line or unit names 'gas' as a bus"):
        Case.from_tables(generators=UNITS, demand=LOAD.assign(gas=[3.1, 3.4, 3.2]))
    with pytest.warns(convhp.InputWarning, match="keys are taken as buses"):
        assert Case(RECORDS, {1: 60, 2: 90}).periods == (1,)
    with pytest.warns(convhp.InputWarning, match="row by row, not by its index"):
        assert Generator("w", pd.Series([9, 4, 6]).sort_values()).p_max == (4, 6, 9)


@pytest.mark.filterwarnings("ignore:.*the columns are added up")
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


@pytest.mark.filterwarnings("ignore:.*the columns are added up")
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
