"""Headers, units and layouts as people write them."""

import shutil

import pytest

import convhp
from convhp import InputError

from .conftest import UNITS, total_load

BODY = UNITS.partition("\n")[2]


@pytest.mark.parametrize(
    "generators",
    [
        f"Generator,Pmin (MW),Pmax (MW),Marginal cost [$/MWh],Start-up cost\n{BODY}",
        "Unit name,Min. output,Installed capacity,Variable costs (€ per MWh),Start cost (€)\n"
        f"{BODY}",
        f"ID,p_min_mw,p_nom,cost_usd_per_mwh,StartupCost\n{BODY}",
        f"name,p_min,p_max,marginal_cost,startup_cost\n,MW,MW,$/MWh,$\n{BODY}",
        "name,Pmin in kW,Pmax (GW),MC (ct/kWh),Startup cost (k$)\n"
        "base,40000,0.18,2.1,0.9\nmid,25000,0.12,4.3,0.25\ntop,0,0.09,8.8,0",
        "name,p_min,p_max,marginal_cost,startup_cost\n"
        "base,40 MW,180MW,$21,$900\nmid,25000 kW,120,0.043 $/kWh,250\ntop,-,90,88,n/a",
        "name,base,mid,top\np_min,40,25,0\nPmax (MW),180,120,90\nmarginal_cost,21,43,88\n"
        "startup_cost,900,250,0",
        ",p_min,p_max,marginal_cost,startup_cost\n" + BODY,
        "\n".join(f'"{k or ""}",{row}' for k, row in enumerate(UNITS.split("\n"))),
        UNITS.replace("\n", ",1\n").replace("cost,1", "cost,CO2 emissions (t/MWh)") + ",1",
    ],
)  # fmt: skip
def test_other_ways_to_write_the_units(read, generators):
    assert read(generators=generators)[0] == read()[0]


def test_times_and_ramps_follow_the_length_of_a_period(read):
    case, _ = read(
        generators="name,p_max,Ramp rate (MW/min),Min up time (h),Min down (minutes)\n"
        "a,300,2,1.5,30",
        demand="Time,Load (MWh)\n00:00,25\n00:15,50",
        storage="name,Power (kW),Energy (MWh),charge_efficiency (%)\ns,5000,20,90",
    )
    unit, (store,) = case.generator("a"), case.storage
    assert (unit.ramp_up, unit.ramp_down, unit.min_up, unit.min_down) == (30, 30, 6, 2)
    assert dict(case.demand) == {"system": (100, 200)}
    assert (store.charge_max, store.discharge_max, store.charge_efficiency) == (5, 5, 0.9)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("p_min (p.u.)", "'p.u.' cannot be converted to MW"),
        ("p_min_pu", "'pu' cannot be converted to MW"),
        ("ramp_up (%/min)", "cannot be converted"),
        ("no_load_cost ($/MWh)", r"cannot be converted to \$/h"),
        ("p_min (winter)", "'winter' cannot be converted"),
        ("startup_cost (£)", "cannot be mixed"),
        ("min_dwon", "did you mean 'min_down'"),
        ("status", "put it in profiles"),
        ("fuel_cost", "seems to bear on the result"),
        ("in service", "seems to bear on the result"),
        ("Capacity", "'p_max' is p_max too"),
    ],
)
def test_a_header_that_could_change_the_meaning_is_refused(read, column, message):
    with pytest.raises(InputError, match=message):
        read(generators=f"name,p_max,marginal_cost ($/MWh),{column}\na,300,20,1")


def test_unknown_numbers_are_not_left_out_of_a_fleet_without_costs(read):
    with pytest.raises(InputError, match="no column gives a marginal_cost, and 'hind'"):
        read(generators="name,p_max,hind\na,300,20")


def test_a_unit_in_a_title_is_not_ignored(read):
    with pytest.raises(InputError, match="this text mentions kW"):
        read(demand="Load in kW\nperiod,system\n1,5000")


@pytest.mark.parametrize(
    "demand",
    [
        "Hour,Load (MW)\n1,110\n2,240\n3,170",
        "t,Demand [kW]\n1,110000\n2,240000\n3,170000",
        "period,bus,load\n1,101,110\n2,101,240\n3,101,170",
        "zone,hour,MW\na,1,100\na,2,200\na,3,100\nb,1,10\nb,2,40\nb,3,70\nTotal,1,110\nTotal,2,240\nTotal,3,170",
        "bus,1,2,3,Total\na,100,200,100,400\nb,10,40,70,120",
        "period,1,2,3\nsystem,110,240,170",
        ",HE01,HE02,HE03\nsystem,110,240,170",
        "Year,Month,Day,Period,1,2\n2031,5,9,1,100,10\n2031,5,9,2,200,40\n2031,5,9,3,100,70",
        "period system\n".replace(" ", ",") + "1,1,110\n2,2,240\n3,3,170",
        "Aeg,system\n1,110\n2,240\n3,170",
        "system\n110\n240\n170",
    ],
)
def test_other_ways_to_write_the_demand(read, demand):
    case, _ = read(demand=demand)
    assert total_load(case) == [110, 240, 170] and case.period_minutes == 60


@pytest.mark.parametrize(
    "profiles",
    [
        "period,top\n1,45\n2,9\n3,90",
        "Hour,Top p_max (kW)\n1,45000\n2,9000\n3,90000",
        "period,top (p.u.)\n1,0.5\n2,0.1\n3,1",
        "generator,1,2,3\ntop,45,9,90",
        "Unit,Hour,Available capacity (%)\ntop,1,50\ntop,2,10\ntop,3,100",
    ],
)
def test_other_ways_to_write_a_profile(read, profiles):
    assert read(profiles=profiles)[0].generator("top").p_max == (45, 9, 90)


def test_shares_are_not_taken_for_megawatts(read):
    with pytest.raises(InputError, match=r"never exceeds 1 MW.* add \(p.u.\)"):
        read(profiles="period,top\n1,0.5\n2,0.1\n3,1")


@pytest.mark.parametrize(
    "settings",
    [
        "period_minutes,30\nshortage_price,500",
        "setting,value\nperiod_minutes,30\nshortage_price,500",
        "Name;Value;Unit\nPeriod length;0,5;h\nVoLL;500;$/MWh",
    ],
)
def test_settings_below_one_another(read, settings):
    case, _ = read(settings=settings)
    assert (case.period_minutes, case.shortage_price) == (30, 500)


def test_a_zip_of_the_folder(read, tmp_path, tmp_path_factory):
    case, target = read()[0], tmp_path_factory.mktemp("packed") / "case"
    assert convhp.load(shutil.make_archive(target, "zip", tmp_path.parent, tmp_path.name)) == case


@pytest.mark.parametrize(
    "demand",
    [
        "hour,loadKW\n1,110000\n2,240000",
        "hour,load,unit\n1,110000,kW\n2,240000,kW",
        "time_s;Нагрузка, кВт\n0;110000\n3600;240000",
    ],
)
def test_a_unit_of_the_load_is_found_wherever_it_is(read, demand):
    assert total_load(read(demand=demand)[0]) == [110, 240]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": "hour,load_pu\n1,0.5"}, "'pu' cannot be converted"),
        ({"demand": "hour,load\n1,6000\nNote: all in kW"}, "mentions kW"),
        ({"generators": "name,p_nom,mc,ramp_limit_up\na,300,20,0.3"}, "often a share"),
        ({"generators": "name,p_max,mc\na,300,€20\nb,300,£30"}, "cannot be mixed"),
        ({"storage": "name,power,Capacity (MWh),initial_soc\ns,1,4,0.5"}, "often a share"),
        (
            {"demand": "time (CET),load\n00:00,5", "profiles": "time (UTC),top\n00:00,5"},
            "make them the same",
        ),
    ],
)
def test_a_unit_that_cannot_be_used_is_not_ignored(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


def test_a_row_for_each_day(read):
    rows = [["Date", *range(1, 25)], ["2030-01-31", *range(50, 74)], ["2030-02-01", *range(74, 98)]]
    case, _ = read(demand="\n".join(",".join(map(str, row)) for row in rows))
    assert total_load(case) == list(range(50, 98)) and case.period_minutes == 60


@pytest.mark.parametrize("demand", ["Bus,Load (MW)\n2,100\n3,50", "Bus,Pd,Qd\n2,100,9\n3,50,4"])
def test_a_list_of_buses_is_one_period(read, demand):
    case, _ = read(
        generators="name,bus,p_max,mc\na,1,300,9", demand=demand, branches="from,to,x\n1,2,1\n2,3,1"
    )
    assert dict(case.demand) == {"2": (100,), "3": (50,)} and len(case.lines) == 2


def test_percentages_of_a_size(read):
    case, _ = read(
        generators="Parameter,a,w\nPmax,300,50\nMin load (%),40,0\nMC,9,0\nInitial status (h),-3,2",
        storage="name,power,energy,Initial SOC (%)\ns,9,80,25",
        profiles="period,w_cf,a ($/MWh)\n1,0.1,7\n2,1,8\n3,0.5,9",
    )
    a, w = case.generators
    assert (a.p_min, a.initial_periods, a.marginal_cost) == (120, -3, (7, 8, 9))
    assert (w.p_max, case.storage[0].initial_energy) == ((5, 50, 25), 20)


def test_with_lines_a_zone_is_a_units_bus(read):
    case, said = read(
        generators="name,p_max,marginal_cost,Zone\nbase,180,21,north\ntop,90,88,south",
        demand="period,south\n1,110",
        lines="name,from_bus,to_bus,reactance\ntie,north,south,0.1",
    )
    assert [unit.bus for unit in case.generators] == ["north", "south"] and not said
