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
