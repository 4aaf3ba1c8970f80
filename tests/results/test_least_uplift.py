"""An uplift on a schedule that is not proven optimal comes with its interval, everywhere."""

import json

import pandas as pd
import pytest
from pytest import approx

import convhp

WARNING = "NOT PROVEN OPTIMAL"


def test_an_optimal_schedule_has_one_figure_and_no_warning(teaching):
    assert teaching.least_uplift == approx([teaching["convhp"].uplift] * 2, abs=0.01)
    assert WARNING not in repr(teaching) + teaching._repr_html_() + repr(teaching.table)
    assert teaching.to_dict()["least_uplift"]["note"] == ""


@pytest.mark.parametrize("rule", ["lmp", "convhp"])
def test_a_poor_commitment_of_ones_own(teaching, rule, tmp_path):
    stored = teaching.to_dict()["schedule"]["commitment"]
    schedule = convhp.dispatch(teaching.schedule.case, stored | {"gas": 1})
    result = convhp.Result(schedule, {rule: convhp.price(schedule, rule)})
    low, high = result.least_uplift
    assert low == 0 and teaching["convhp"].uplift < high == approx(result[rule].uplift)
    table = result.table[["uplift"]].round()
    for shown in (
        repr(result),
        result._repr_html_(),
        repr(result[rule]),
        repr(table),
        table._repr_html_(),
    ):
        assert shown.upper().count(WARNING) == 1 and f"{high:,.2f} $" in " ".join(shown.split())
    result.write(tmp_path)
    assert pd.read_csv(tmp_path / "summary.csv")["least_uplift_high"][0] == approx(high)


def test_the_command(command):
    words = "rts_gmlc", "--gap", 0.2
    data = json.loads(command("solve", *words, "--json").stdout)
    interval, hull = data["least_uplift"], data["rules"]["convhp"]
    assert interval["at_least"] == approx(
        max(data["schedule"]["bound"] - hull["upper_bound"], 0), abs=1e-6
    )
    assert interval["at_most"] == approx(hull["uplift"]) and WARNING in interval["note"]
    assert interval["note"] in " ".join(command("solve", *words).stdout.split())
    printed = command("study", *words).stdout
    assert "least_uplift_high" in printed and "NOT EVERY SCHEDULE IS PROVEN" in printed
