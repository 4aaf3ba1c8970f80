"""Stores, orders, statuses and curves by period, in folders and workbooks."""

import pytest
from pytest import approx

import convhp

BASE = {"generators": "name,p_min,p_max\na,10,100", "demand": "period,system\n1,80\n2,80"}
STORE = "name,charge_max,discharge_max,energy_max"
ORDER = "name,side,period,quantity,price"
CURVE = "generator,period,output,cost"


def load(folder, **tables):
    for kind, text in (BASE | tables).items():
        if text:
            (folder / f"{kind}.csv").write_text(text + "\n")
    return convhp.load(folder)


@pytest.mark.parametrize(
    "kind, text, place",
    [
        ("storage", f"{STORE},charge_efficiency\ns,1,1,1,90", "row 2, column charge_efficiency"),
        ("storage", f"{STORE},charge_min\ns,1,1,1,2", "row 2, column charge_min"),
        ("storage", f"{STORE},initial_energy\ns,1,1,1,2", "row 2, column initial_energy"),
        ("storage", f"{STORE}\ns,-1,1,1", "row 2, column charge_max"),
        ("storage", f"{STORE}\ns,1,1,1\nTotal,3,3,3", "row 3, column name"),
        ("storage", f"{STORE}\na,1,1,1", "row 2, column name: names must be unique"),
        ("orders", f"{ORDER}\na,buy,1,5,5", "row 2, column name: names must be unique"),
        ("orders", f"{ORDER}\no,hold,1,5,5", "row 2, column side"),
        ("orders", f"{ORDER}\no,buy,1,5,5\no,sell,2,5,5", "row 3, column side"),
        ("orders", f"{ORDER}\no,buy,1,5,5\no,buy,1,5,9", "row 3, column period"),
        ("orders", f"{ORDER}\no,buy,3,5,5", "row 2, column period"),
        ("orders", f"{ORDER}\no,buy,1,5,5\no,buy,2,-5,5", "row 3, column quantity"),
        ("orders", f"{ORDER}\no,buy,1,5,5\no,buy,2,5,inf", "row 3, column price"),
        ("orders", f"{ORDER}\no,buy,1,5,", "row 2, column price"),
        ("orders", f"{ORDER},min_acceptance\no,buy,1,5,5,50", "row 2, column min_acceptance"),
        (
            "orders",
            f"{ORDER},min_acceptance\no,buy,1,5,5,1\no,buy,2,5,5,0",
            "row 3, column min_acc",
        ),
        ("profiles", "generator,period,status\na,1,on\na,2,broken", "row 3, column status"),
        ("profiles", "generator,period,status,p_max\na,2,on,0", "row 2, column status"),
        ("profiles", "generator,period,p_max\na,2,5", "row 2, column p_max"),
        (
            "cost_curves",
            f"{CURVE}\na,1,0,0\na,1,100,9",
            "row 2, column period: .* no cost in period 2",
        ),
        ("cost_curves", f"{CURVE}\na,,0,0\na,,100,9\na,2,0,0\na,2,90,9", "row 5, column cost"),
        ("generators", "name,p_max,quadratic_cost\na,9,-1", "row 2, column quadratic_cost"),
        ("generators", "name,p_max,fast_start\na,9,quick", "row 2, column fast_start"),
        ("settings", "shortage_price\n-5", "row 2, column shortage_price"),
    ],
)
def test_a_bad_value_is_reported_with_its_place(tmp_path, kind, text, place):
    with pytest.raises(convhp.InputError, match=rf"{kind}\.csv, {place}"):
        load(tmp_path, **{kind: text})


def test_a_no_load_cost_does_not_stand_in_for_a_missing_curve(tmp_path):
    with pytest.raises(convhp.InputError, match="no cost in period 2"):
        load(
            tmp_path,
            generators="name,p_max,no_load_cost\na,100,50",
            cost_curves=f"{CURVE}\na,1,0,0\na,1,100,9",
        )


def test_a_case_of_stores_alone_is_read_back(tmp_path):
    case = convhp.Case([], [-10, 10], storage=[convhp.Storage("s", 10, 10, 10)])
    convhp.save(case, tmp_path / "case")
    assert convhp.load(tmp_path / "case") == case


def test_an_auction_needs_no_generators(tmp_path):
    orders = (
        f"{ORDER},min_acceptance\nb,Sell,2,90,5,\nb,SELL,1,90,7,1\nd,buy,1,30,3,\ne,buy,2,30,4,"
    )
    result = convhp.solve(load(tmp_path, generators=None, orders=orders))
    assert result.schedule.cost == approx(90 * 12 - 10 * 7)
    with pytest.raises(convhp.InputError, match="holds a case"):
        result.write(tmp_path)


def test_an_outage_needs_no_curve(tmp_path):
    tables = {"profiles": "generator,period,p_max\na,2,0", "settings": "shortage_price\n100"}
    case = load(tmp_path, cost_curves=f"{CURVE}\na,1,0,0\na,1,100,1000", **tables)
    convhp.solve(case.replace(storage=[convhp.Storage("s", 20, 20, 20)])).write(tmp_path / "out")
    assert (tmp_path / "out/unserved.csv").read_text() == "period,bus,unserved\n2,system,60\n"
    assert (tmp_path / "out/stored.csv").read_text() == "period,store,stored\n1,s,20\n2,s,0\n"


def test_a_table_of_the_users_own_is_no_slip_for_orders(tmp_path):
    with pytest.warns(convhp.InputWarning, match="borders.csv is not used"):
        load(tmp_path, borders="a\n1")
    (tmp_path / "borders.csv").unlink()
    with pytest.raises(convhp.InputError, match="did you mean 'orders'"):
        load(tmp_path, order=ORDER)
