"""The usual ways to write hours and dates."""

import pytest

from convhp import InputError

from .conftest import total_load

HOURS = [f"{hour:02}:00" for hour in range(24)]
SPRING = [f"2030-03-31 {time}" for time in HOURS if time != "02:00"]
AUTUMN = [f"2030-10-27 {time}" for time in HOURS[:3] + HOURS[2:]]


def demand(header, periods):
    return "\n".join([f"{header},system", *(f"{p},{100 + t}" for t, p in enumerate(periods))])


@pytest.mark.parametrize(
    ("header", "periods", "minutes"),
    [
        ("period", ["00:00-01:00", "01:00-02:00", "02:00-03:00"], 60),
        ("period", ["23:00 - 23:30", "23:30 - 00:00", "00:00 - 00:30"], 30),
        ("period", ["2030-01-31 00:00-01:00", "2030-01-31 01:00-02:00"], 60),
        ("period", ["2030-01-31 00:00-05:00", "2030-01-31 00:30-05:00"], 30),
        ("MTU", ["01.02.2030 00:00 - 01.02.2030 00:15 (CET)",
            "01.02.2030 00:15 - 01.02.2030 00:30 (CET)"], 15),
        ("period", ["08:00-08:15"], 15),
        ("Hours", ["22 - 23", "23 - 00"], 60),
        ("period", [*HOURS[1:], "00:00"], 60),
        ("period", [*HOURS[1:], "1900-01-01 00:00"], 60),
        ("period", [f"2030-01-31 {time}" for time in [*HOURS[1:], "00:00"]], 60),
        ("period", [*HOURS[22:], *HOURS[:3]], 60),
        ("period", HOURS * 2, 60),
        ("hour", [*range(1, 24), 0], 60),
        ("hour", [22, 23, 24, 1, 2], 60),
        ("hour", [0, 0.25, 0.5], 15),
        ("Time", ["0030", "0100", "0130"], 30),
        ("Time (min)", [0, 5, 10], 5),
        ("period", ["HE01", "HE02", "HE03"], 60),
        ("period", ["t9", "t10", "t11"], 60),
        ("period", ["11 AM", "12 PM", "1 PM"], 60),
        ("period", ["7/4/2030 23:00", "7/5/2030 0:00"], 60),
        ("period", ["7/4/2030 1:00", "7/4/2030 1:20"], 20),
        ("period", ["31 Jan 2030 23:30", "1 Feb 2030 00:00"], 30),
        ("period", [2030013123, 2030020100], 60),
        ("Date,Hour", ["2030-01-31,23", "2030-01-31,24", "2030-02-01,1"], 60),
        ("Date,Time", ["2030-01-31,23:30", ",23:45", "2030-02-01,00:00"], 15),
        ("Date,Period", [f"2030-01-31,{n}" for n in range(1, 49)], 30),
        ("Day,Hour", ["1,24", "2,1"], 60),
        ("Hour,Interval", ["1,1", "1,2", "2,1", "2,2"], 30),
        ("period,start,end", ["1,00:00,00:10", "2,00:10,00:20"], 10),
        ("", ["2030-01-31 00:00:00", "2030-01-31 00:15:00"], 15),
        ("period", SPRING, 60),
        ("period", AUTUMN, 60),
        ("period", ["2030-11-03 01:30", "2030-11-03 01:45", "2030-11-03 01:00", "2030-11-03 01:15",
            "2030-11-03 01:30"], 15),
        ("period", ["2030-11-03 01:00 EDT", "2030-11-03 01:00 EST"], 60),
        ("Date,HE", [f"2030-03-10,{n}" for n in (1, 2, 4, 5)], 60),
        ("Date,HE", ["2030-11-03,24", "2030-11-03,25", "2030-11-04,1"], 60),
        ("period", ["night", "day", "evening"], 60),
    ],
)  # fmt: skip
def test_the_order_and_the_length(read, header, periods, minutes):
    case, _ = read(demand=demand(header, periods))
    assert total_load(case) == list(range(100, 100 + len(periods)))
    assert case.period_minutes == minutes


def test_a_change_of_the_clocks_is_said_and_other_tables_follow(read):
    profile = "period,top\n" + "\n".join(f"{time},{t + 2}" for t, time in enumerate(AUTUMN))
    case, said = read(demand=demand("period", AUTUMN), profiles=profile)
    assert "the clocks are taken to go back on 2030-10-27" in said
    assert case.generator("top").p_max == tuple(range(2, 27))
    assert case.periods[2:4] == ("2030-10-27 02:00", "2030-10-27 02:00 (2)")
    with pytest.raises(InputError, match="could be period"):
        read(demand=demand("period", AUTUMN), profiles="period,top\n2030-10-27 02:00,5")


def test_names_are_not_taken_for_hours_in_silence(read):
    assert "each is taken to last an hour" in read(demand=demand("period", ["Jan", "Feb"]))[1]


@pytest.mark.parametrize(
    ("periods", "message"),
    [
        ([time.replace("03-31", "03-30") for time in SPRING], "2030-03-30 02:00 is missing"),
        ([time.replace("10-27", "10-26") for time in AUTUMN], "is repeated from row 4"),
        ([time[11:] for time in SPRING], "02:00 is missing.* if the clocks changed"),
        (["00:00-00:30", "01:00-01:30", "02:00-02:30"], "lasts 30 minutes, but the periods are 60"),
        ([1, 2, "thre"], "must be a whole number or a timestamp"),
        ([47514.25, 47514.5], "must be a whole number or a timestamp"),
    ],
)
def test_irregular_periods_name_their_cause(read, periods, message):
    with pytest.raises(InputError, match=message):
        read(demand=demand("period", periods))


SIX_HOURS = "time,system\n" + "\n".join(f"{h:02}:00,{100 + h}" for h in range(6))
QUARTERS = "time,system\n" + "\n".join(
    f"2030-01-31 {k // 4:02}:{k % 4 * 15:02},90" for k in range(8)
)


@pytest.mark.parametrize(
    ("demand", "period", "out"),
    [
        (SIX_HOURS, "01:00-04:00", [1, 2, 3]),
        (SIX_HOURS, "1 - 4", [1, 2, 3]),
        (SIX_HOURS, "04:00-05:59", [4, 5]),
        (SIX_HOURS, "02:00-03:00", [2]),
        (SIX_HOURS.replace("time", "Hour ending"), "01:00-03:00", [2, 3]),
        (QUARTERS, "01:00-02:00", [4, 5, 6, 7]),
        (QUARTERS, "2030-01-31 00:30-01:00", [2, 3]),
        (QUARTERS, "2030-01-31 00:15 to 2030-01-31 01:00", [1, 2, 3]),
    ],
)
def test_a_range_holds_for_all_its_periods(read, demand, period, out):
    case, said = read(
        demand=demand,
        profiles=f"generator,period,status\nmid,{period},off",
        orders=f"name,period,side,quantity,price\nblock,{period},S,20,10",
    )
    assert [t for t, state in enumerate(case.generator("mid").status) if state] == out
    assert [t for t, mw in enumerate(case.orders[0].quantity) if mw == 20] == out and not said


@pytest.mark.parametrize("period", ["01:00-01:30", "01:00-02:30", "04:00-08:00"])
def test_a_range_must_fit_the_periods(read, period):
    with pytest.raises(InputError, match="must cover whole periods"):
        read(demand=SIX_HOURS, profiles=f"generator,period,status\nmid,{period},off")


def test_energy_is_not_spread_over_a_range(read):
    with pytest.raises(InputError, match="give MW for a range"):
        read(
            demand=SIX_HOURS, orders="name,period,side,quantity (MWh),price\na,01:00-03:00,buy,20,9"
        )


@pytest.mark.parametrize(
    "table",
    [
        {"profiles": "generator,time,marginal_cost\nmid,00:00,60\nmid,01:00,60"},
        {"profiles": "generator,time,status\nmid,00:00,off\nmid,01:00,off"},
        {"orders": "name,time,side,quantity,price\na,00:00,buy,5,9\nb,01:00,buy,5,9"},
    ],
)
def test_hourly_rows_beside_quarter_hours_are_named(read, table):
    assert "the rows are 60 minutes apart" in read(demand=QUARTERS, **table)[1]


@pytest.mark.parametrize(
    ("title", "minutes"),
    [("Period (15 min)", 15), ("Interval [5min]", 5), ("period_30_minutes", 30), ("Half-hour", 30),
     ("Step (2 h)", 120), ("Hour (24h)", 60)],
)  # fmt: skip
def test_a_header_may_give_the_length(read, title, minutes):
    case, _ = read(demand=f"{title},Load (MWh)\n1,10\n2,20")
    assert case.period_minutes == minutes and case.demand["system"][0] == 600 / minutes


def test_a_length_elsewhere_is_named_or_contradicted(read):
    assert "speaks of 15 minutes" in read(demand="Load in 15-minute steps\nperiod,system\n1,90")[1]
    assert "it is a duration" in read(demand="period,Duration (h),system\n1,6,90\n2,6,80")[1]
    with pytest.raises(InputError, match="60 minutes apart, not 15"):
        read(demand=SIX_HOURS.replace("time", "Time (15 min)"))


@pytest.mark.parametrize(
    "times",
    [
        ("1700000000", "1700001800", "1700003600"),
        ("45000", "45000.020833", "45000.041667"),
    ],
)
def test_times_as_programs_count_them(read, times):
    case, _ = read(demand="time,system\n" + "\n".join(f"{time},90" for time in times))
    assert case.period_minutes == 30 and case.periods[0].startswith("2023-")


def test_an_empty_row_for_the_hour_that_spring_skips(read):
    rows = (f"2030-03-31 0{h}:00,{mw}" for h, mw in enumerate([90, 91, "", 93]))
    assert total_load(read(demand="time,system\n" + "\n".join(rows))[0]) == [90, 91, 93]


@pytest.mark.parametrize(
    "day", ["2030-03-31", "2030-03-10", "2030-10-06", "2030-09-29", "2021-04-04", "2006-04-02"]
)
def test_an_hour_may_be_missing_where_clocks_go_forward(read, day):
    _, said = read(demand=demand("period", [f"{day} {time[11:]}" for time in SPRING]))
    assert f"the clocks are taken to go forward on {day}" in said


@pytest.mark.parametrize("day", ["2030-04-07", "2005-03-13", "1960-03-27"])
def test_an_hour_must_not_be_missing_on_other_sundays(read, day):
    with pytest.raises(InputError, match=f"{day} 02:00 is missing"):
        read(demand=demand("period", [f"{day} {time[11:]}" for time in SPRING]))


def test_a_gap_past_midnight_is_named(read):
    with pytest.raises(InputError, match="01:00 is missing after 00:00"):
        read(demand=demand("period", ["22:00", "23:00", "00:00", "02:00"]))


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("31.01.30 14:00", "2030-01-31 14:00"),
        ("1/31/2030 2:00 PM", "2030-01-31 14:00"),
        ("Thu 31 January 2030 14h00", "2030-01-31 14:00"),
        ("31.01.2030 14:00 CET", "2030-01-31 14:00+01:00"),
        ("31.01.2030 14:00 UTC+1", "2030-01-31 14:00+01:00"),
        ("31.01.2030 24:00", "2030-02-01 00:00"),
    ],
)
def test_dates_are_labelled_in_one_form(read, text, label):
    assert read(demand=demand("period", [text]))[0].periods == (label,)


def test_the_end_of_a_range_is_no_offset(read):
    hours = [f"2030-01-31 0{k}:00-0{k + 1}:00,110" for k in range(3)]
    case, said = read(demand="\n".join(["period,system", *hours]))
    assert case.period_minutes == 60 and not said
