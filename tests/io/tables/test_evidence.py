"""What is no load, no unit or no bus is left out or named, with the way to settle the doubt."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convhp
from convhp import InputError

from .conftest import UNITS, total_load

GRID = {
    "generators": "name,bus,p_max,marginal_cost\nbase,hill,300,20\ntop,town,300,80",
    "lines": "name,from_bus,to_bus,reactance\na,hill,town,1\nb,town,mill,1\nc,mill,hill,1",
    "demand": "period,town,mill\n1,70,40\n2,150,90\n3,120,50",
}


def with_column(title, *values, base="period,system\n1,110\n2,240\n3,170"):
    return "\n".join(f"{line},{cell}" for line, cell in zip(base.split("\n"), (title, *values)))


def follow(advice):
    """The settings that a warning asks for."""
    return "load_columns\n" + re.search("set load_columns in the settings to (.*)", advice)[1]


@pytest.mark.parametrize("title", ["Total", "GESAMT:", "合計", "system", "REGION"])
@pytest.mark.parametrize("grid", [{}, GRID], ids=["one price", "network"])
def test_a_total_that_adds_up_is_left_out_in_silence(read, title, grid):
    case, said = read(**grid | {"demand": with_column(title, 110, 240, 170, base=GRID["demand"])})
    assert total_load(case) == [110, 240, 170] and not said


@pytest.mark.parametrize(
    ("grid", "period", "counts"),
    [({}, "period", True), ({}, "hour", False), (GRID, "period", False)],
)
def test_an_unnamed_sum_is_a_doubt_that_can_be_settled_either_way(read, grid, period, counts):
    demand = with_column("Kõik", 110, 240, 170, base=GRID["demand"]).replace("period", period)
    case, said = read(**grid | {"demand": demand})
    assert ("Kõik" in case.demand) == counts and "Kõik" in said and "its name with #" in said
    case, rest = read(**grid | {"demand": demand.replace("Kõik", "#Kõik")})
    assert total_load(case) == [110, 240, 170] and not rest
    if not grid:
        case, rest = read(demand=demand, settings=follow(said))
        assert total_load(case) == [220, 480, 340] and not rest


def test_settling_one_doubt_changes_nothing_else(read):
    demand = "period,hill (kW),port (kW),wind (kW),Total (kW)\n"
    demand += "1,40000,30000,2000,72000\n2,70000,20000,1000,91000"
    case, said = read(demand=demand)
    assert total_load(case) == [72, 91] and "column wind (kW) is taken as load" in said
    assert read(demand=demand, settings=follow(said)) == (case, "")


@pytest.mark.parametrize("one_shape", [False, True])
def test_a_sum_over_many_periods_is_no_chance_unless_the_loads_have_one_shape(read, one_shape):
    a, b = np.random.default_rng(0).uniform(20, 60, (2, 300)).round(2)
    b = (1.5 * a).round(2) if one_shape else b
    rows = (f"{t},{x},{y},{x + y:.2f}" for t, (x, y) in enumerate(zip(a, b), 1))
    case, said = read(demand="period,a,b,c\n" + "\n".join(rows))
    assert ("c" in case.demand) == bool(said) == one_shape


@pytest.mark.parametrize(
    "demand",
    [
        "Date,SP,National,Transmission,Wales demand\n2030-01-01,1,70,75,6\n2030-01-01,2,72,78,7",
        "Voll,Weights,Time_index,Load_MW_z1,Load_MW_z2\n90,3,1,40,30\n,,2,70,20",
    ],
)
def test_loads_among_other_numbers_raise_a_question(read, demand):
    with pytest.raises(InputError, match="Which of .*'.*(Wales demand|Load_MW_z2)' are the load"):
        read(demand=demand)
    chosen = "National" if "Wales" in demand else "Load_MW_z1 + Load_MW_z2"
    case, said = read(demand=demand, settings=f"period_minutes,load_columns\n30,{chosen}")
    assert total_load(case)[0] == 70 and not said
    with pytest.raises(InputError, match="load_columns names 'Natonal', which is not here"):
        read(demand=demand, settings="load_columns\nNatonal")


@pytest.mark.parametrize(
    ("demand", "named"),
    [
        ("hour,ND,TSD\n1,70,75\n2,72,78\n3,69,73", "column TSD is taken as load"),
        ("period,north,south,price\n1,70,20,31", "column price is taken as load"),
        ("hour,Market load,Ontario load\n1,170,150\n2,180,161\n3,175,152", "Market load is taken"),
        ("period,low,high\n1,70,90", "versions of one load"),
    ],
)
def test_a_column_that_counts_in_doubt_is_named(read, demand, named):
    case, said = read(demand=demand)
    assert named in said and read(demand=demand, settings=follow(said))[1] == ""
    assert len(case.demand) == demand.split("\n")[0].count(",")


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Month", (5, 5, 5)),
        ("HE", (1, 2, 3)),
        ("Day", (15, 15, 15)),
        ("weekday", (6, 7, 1)),
        ("ID", (0, 1, 2)),
    ],
)
def test_a_calendar_beside_zones_is_left_out_in_silence(read, title, values):
    case, said = read(demand=with_column(title, *values, base=GRID["demand"]))
    assert total_load(case) == [110, 240, 170] and not said


def test_as_written_leaves_nothing_out_but_names_a_sum_and_a_unit(read):
    demand = "period,a,b,c,d_kW\n1,40,30,70,0\n2,70,20,90,0\n3,35,50,85,0"
    case, said = read(demand=demand, settings="as_written\n1")
    assert (
        total_load(case) == [140, 180, 170] and "column c is" in said and "column d_kW is" in said
    )


def test_subtotals_and_means_are_no_load(read):
    demand = "hour,a,b,West total,c,d,East total,Total,Mean\n"
    demand += "1,1,5,6,30,44,74,80,20\n2,9,8,17,43,40,83,100,25"
    assert total_load(read(demand=demand)[0]) == [80, 100]


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("hour", (1, 2, 3)), ("Year", (2031,) * 3), ("index", (0, 1, 2)), ("Unnamed: 0", (0, 1, 2)),
        ("#wetness", (7, 9, 8)), ("reserve", (10, 20, 15)), ("Outside (°C)", (3, 5, 4)),
        ("Price", (30, 41, 35)), ("wind", (20, 0, 45)), ("weekday", ("Mon",) * 3),
    ],
)  # fmt: skip
def test_what_is_plainly_something_else_is_left_out(read, title, values):
    demand = with_column(title, *values)
    if title.startswith("Unnamed"):
        demand = f"{title},period,system\n0,1,110\n1,2,240\n2,3,170"
    assert read(demand=demand)[0] == read()[0]


@given(title=st.text("bcdfgjklqvxzäßя", min_size=4, max_size=9), first=st.integers(2, 400))
def test_no_extra_column_counts_in_silence(tmp_path_factory, title, first):
    (folder := tmp_path_factory.mktemp("case")).joinpath("generators.csv").write_text(UNITS)
    (folder / "demand.csv").write_text(with_column(title, first, 7, 19), "utf-8")
    with pytest.warns(convhp.InputWarning, match=title):
        convhp.load(folder)


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ("period,Load forecast,Load actual\n1,100,104", "versions of one load"),
        ("period,a,b,Total\n1,10,20,45", "'Total' seems to be a total"),
        ("period,bus,low,high\n1,a,1,2", "exactly one column must hold the load"),
        ("period,north (x1000),south (x1000)\n1,7,20", "'x1000' cannot be converted"),
        ("1,110\n2,240", "the first row must be a header"),
    ],
)
def test_mixed_evidence_about_columns_is_an_error(read, demand, message):
    with pytest.raises(InputError, match=message):
        read(demand=demand)


def test_a_bus_that_the_case_names_is_load_whatever_it_looks_like(read):
    grid = {kind: text.replace("mill", "hour") for kind, text in GRID.items()}
    case, said = read(**grid | {"demand": "period,town,hour,hill\n1,10,1,11\n2,50,2,52\n3,20,3,23"})
    assert total_load(case) == [22, 104, 46] and not said


def test_loads_that_add_up_by_chance_keep_their_result(read):
    case, said = read(demand="period,a,b,c\n1,10,20,30\n2,20,40,60\n3,15,30,45")
    assert total_load(case) == [60, 120, 90] and "column c" in said
    assert read(demand="period,a,b,c\n1,10,20,30")[1] == ""


@pytest.mark.parametrize(
    "row",
    ["Grand Total,65,390,,", "Total:,65,390,152,1150", "Summe,,390,,", "Kõik,65,390,,1150",
     ",65,390,,", "#old,0,60,,", "# checked in May",
     "Source: our own"],
)  # fmt: skip
def test_a_row_that_is_no_unit_is_left_out(read, row):
    header, *units = UNITS.split("\n")
    orders = [[*units, row]] + [[row, *units]] * (not row.startswith("Source"))
    for rows in orders:
        assert read(generators="\n".join([header, *rows]))[0] == read()[0]


def test_a_unit_called_peak_is_no_summary(read):
    case, said = read(generators=UNITS.replace("top,0,90", "peak,0,180") + "\nTotal,65,480,,")
    assert [unit.name for unit in case.generators] == [
        "base",
        "mid",
        "peak",
    ] and "'peak'" not in said


def test_subtotals_among_the_units(read):
    header, base, mid, top = UNITS.split("\n")
    rows = [header, base, mid, "Steam total,65,300,,", top, "Oil total,0,90,,", "Total,65,390,,"]
    assert read(generators="\n".join(rows))[0] == read()[0]


@pytest.mark.parametrize(
    ("row", "warned"),
    [("giant,10,390,30,70", ""), ("Total Gas Plant,10,80,30,70", ""), ("#4,0,50,60,0", ""),
     ("#gas,0,50,60,0", "# does not switch a row off"), ("Kõik,,395,,", "Kõik"),
     ("Average,21.7,130,50.7,383", "the mean of the rows above"),
     ("Fleet,65,390,30,0", "its size is a sum"),
     ("Max,40,180,88,900", ""),
     ("Total Energies,65,390,152,1150", "")],
)  # fmt: skip
def test_a_unit_with_data_of_its_own_stays(read, row, warned):
    case, said = read(generators=f"{UNITS}\n{row}")
    assert len(case.generators) == 4 and (warned in said if warned else not said)


def test_a_row_of_totals_below_the_demand(read):
    for label in ("Total", "", "Kõik"):
        assert read(demand=f"period,system\n1,110\n2,240\n3,170\n{label},520")[0] == read()[0]


@pytest.mark.parametrize("slip", ["Hill", "HILL", "hill.", "híll"])
def test_another_spelling_is_the_same_bus(read, slip):
    case, said = read(**GRID | {"lines": GRID["lines"].replace("a,hill", f"a,{slip}")})
    assert case == read(**GRID)[0] and f"{slip!r} is read as 'hill'" in said


@pytest.mark.parametrize("slip", ["mlil", "mil", "milll", "nill"])
def test_a_dead_end_one_slip_from_a_bus_is_named(read, slip):
    said = read(**GRID | {"lines": GRID["lines"].replace("town,mill", f"town,{slip}")})[1]
    assert re.search(f"'{slip}' has one line and nothing else; did you mean '[mh]ill'", said)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"profiles": "generator,period,p_max\ntop,1,30\ntop,2,10"},
            "'top' is not given for period 3, where it returns to 90"),
        ({"generators": "name,p_min,p_max,startup_ramp\na,80,300,50"}, "'a' can never start"),
        ({"demand": "period,system\n1,0.11\n2,0.24"}, "are they in the same unit"),
        ({"generators": "name,p_max\nCoal 1,300\ncoal_1,300"}, "'Coal 1' and 'coal_1' are spelt"),
        ({"orders": "name,side,period,quantity,price\nmill,buy,1,5,90\nMILL.,buy,2,5,90"},
            "in the orders, 'mill' and 'MILL.' are spelt alike"),
        ({"demand_old": "period,system\n1,5"}, "demand_old.csv is not used"),
        (
            {"cost_curves": "generator,output,cost\ntop,0,0\ntop,90,900",
                "profiles": "generator,period,marginal_cost\ntop,1,5"},
            "profiles.csv, row 2, column marginal_cost: not used",
        ),
    ],
)  # fmt: skip
def test_what_is_unlikely_to_be_meant_is_named(read, tables, message):
    assert message in read(**tables)[1]


def test_all_problems_come_in_one_message(read):
    with pytest.raises(InputError) as caught:
        read(
            generators="name,p_max,p_mni,bus\na,ten,1,hill\nb,5,1,moon\nb,-5,1,town",
            lines=GRID["lines"] + "\nd,hill,hill,1",
            demand="period,town,twon\n1,x,1\n2,5,1",
            reserves="period,requirement\n1,5",
        )
    for problem in (
        "'p_min'",
        "'ten'",
        "'moon'",
        "unique",
        "at least 0",
        "same bus",
        "'x'",
        "'twon'",
        "2 is missing",
    ):
        assert problem in str(caught.value)


@pytest.mark.parametrize("name", convhp.cases())
def test_a_bundled_case_raises_no_doubt_and_saves_plainly(name):
    assert "as_written" not in convhp.load(name).tables().get("settings", ())


def test_a_long_table_needs_evidence_too(read):
    with pytest.raises(InputError, match="versions of one load"):
        read(demand="hour,type,load\n1,forecast,61\n1,actual,60\n2,forecast,98\n2,actual,99")
    melted = "hour,variable,value\n1,load,60\n1,temperature,5\n2,load,99\n2,temperature,7"
    assert total_load(read(demand=melted)[0]) == [60, 99]


def test_a_subtotal_with_a_cost_of_its_own_takes_part_and_is_named(read):
    header, base, mid, top = UNITS.split("\n")
    rows = [header, base, mid, "Steam subtotal,65,300,29.8,", top]
    case, said = read(generators="\n".join(rows))
    assert len(case.generators) == 4 and "'Steam subtotal' takes part, although" in said


def test_a_slip_that_was_made_twice(read):
    lines = GRID["lines"] + "\nd,hill,mlil,1\ne,town,mlil,1"
    said = read(**GRID | {"lines": lines})[1]
    assert "'mlil' has lines and nothing else; did you mean 'mill'" in said


def zones(**loads):
    rows = (f"{t},{zone},{mw}" for zone, own in loads.items() for t, mw in enumerate(own, 1))
    return "hour,zone,load\n" + "\n".join(rows)


HILL, PORT, MINE = [30, 50, 45, 20], [20, 22, 41, 39], [7, 7, 8, 9]


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        ({"both": [50, 72, 86, 59], "mine": MINE}, "bus both is taken as load, but"),
        ({"mine": MINE, "inland": [37, 57, 53, 29]}, "bus inland is taken as load, but"),
        ({"grid": [51, 73.5, 88, 60]}, "bus grid is taken as load, but"),
    ],
)
def test_a_zone_that_may_be_none_is_named(read, loads, message):
    assert message in read(demand=zones(hill=HILL, port=PORT, **loads))[1]
    assert not read(demand=zones(hill=HILL, port=PORT, mine=MINE))[1]


def test_numbers_beside_the_load_are_left_out(read):
    case, said = read(demand="Hour,Demand,Dew point\n1,110,31\n2,240,35")
    assert total_load(case) == [110, 240] and "Dew point is not taken as load" in said
    with pytest.raises(InputError, match="versions of one load"):
        read(demand="Hour,Load forecast [MW] - Spain (ES),Actual load [MW] - Spain (ES)\n1,90,91")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"generators": "name,p_max,p_min,marginal_cost\na,300,0.4,9"}, "no p_min exceeds 1 MW"),
        ({"generators": "name,p_max,ramp_up,marginal_cost\na,300,0.5,9"}, "no ramp_up exceeds"),
        ({"generators": "name,Pmax (GW),Pmin,mc\na,0.3,2,9"}, "Pmin has no unit"),
        ({"generators": "name,p_max\na,300\nb,100"}, "every MWh is free"),
        ({"reserves": "period,requirement\n1,0.1\n2,0.1\n3,0.1"}, "as a share of the load"),
        ({"storage": "name,power,energy,initial_energy\ns,9,80,0.5"}, "a share of energy_max"),
        ({"lines": "from,to,x,limit\nsystem,b,0.1,1.5"}, "not read as per unit"),
        ({"lines": "from,to,x,limit\nsystem,b,1,90\nb,system,1,60"}, "in both directions"),
        ({"cost_curves": "generator,output,cost\nbase,40,20\nbase,180,28"}, "and not a price"),
    ],
)
def test_numbers_that_seem_to_mean_something_else_are_named(read, table, message):
    assert message in read(**table)[1]


def test_a_source_is_no_unit_and_a_numbered_unit_no_total(read):
    assert read(generators=UNITS + "\nSource: own survey,2029")[0] == read()[0]
    assert not read(generators="name,p_max,marginal_cost\nG1,100,20\nG2,200,30\nG3,300,50")[1]


def test_the_end_of_a_header_is_a_unit_only_if_it_can_be_one(read):
    with pytest.raises(InputError, match="column p_nom_min: no such column"):
        read(generators="name,p_nom,p_nom_min,marginal_cost\ncoal,300,0,20")
    assert read(generators="name,p_max,mc,min_up_min\na,300,9,120")[0].generator("a").min_up == 2


@pytest.mark.parametrize(
    "profiles",
    [
        "period,top (MW)\n1,0.2\n2,0.4\n3,0.3",
        "period,top,mid\n1,0.2,80\n2,0.4,60\n3,0.3,70",
        "generator,period,p_max (MW)\ntop,1,0.2\ntop,2,0.4\ntop,3,0.3",
    ],
)
def test_a_calm_day_is_not_taken_for_shares(read, profiles):
    case, said = read(profiles=profiles)
    assert case.generator("top").p_max == (0.2, 0.4, 0.3) and not said


def test_a_unit_in_the_header_confirms_a_small_number(read):
    assert not read(generators="name,p_max,p_min (MW),marginal_cost\na,300,0.4,9")[1]


def test_an_exact_subtotal_over_a_day_is_named_in_the_documented_form(read):
    loads = np.random.default_rng(0).integers(100, 900, (24, 3))
    rows = (f"{t},{a},{b},{a + b},{c}" for t, (a, b, c) in enumerate(loads, 1))
    assert "column Upstate is taken" in read(demand="period,a,b,Upstate,c\n" + "\n".join(rows))[1]


def test_a_column_of_hours_is_no_calendar(read):
    case, said = read(demand="period,hours,load\n1,4,110\n2,12,240\n3,8,170")
    assert total_load(case) == [110, 240, 170] and "it is a duration" in said


def test_a_gap_in_a_zone_does_not_hide_its_total(read):
    case, said = read(demand="period,a,b,Total\n1,,20,30\n2,15,25,40")
    assert total_load(case) == [20, 40] and "empty cell" in said and "Total" not in said
