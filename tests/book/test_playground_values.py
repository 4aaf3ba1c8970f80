"""The playground's numbers are those of convhp."""

import html
import json
import re
from urllib.parse import unquote

import numpy as np
import pytest

import convhp
from book._ext.playground_links import LIMITS, link_of
from tests.support.playground import Playground, random_market
from tests.support.website import NEEDS_THE_SITE, SITE

pytestmark = NEEDS_THE_SITE
FITTING = ["four_ramps", "pjm5", "ramping", "scarf", "slack_line", "three_towns", "two_units"]


@pytest.fixture(scope="module")
def playground(browser):
    return Playground(browser.new_context(offline=True), SITE)


def close(value):
    return pytest.approx(value, rel=1e-7, abs=1e-5)


def ends_in(text, price):
    """The range that a cell of the table states, as in "20\n(20 to 35)"."""
    words = text.partition("\n")[2].replace("−", "-").replace(",", "")
    numbers = [float(x) for x in re.findall(r"-?[\d.]+", words)]
    low = -np.inf if "less" in words or "anything" in words else (numbers or [price])[0]
    high = np.inf if "more" in words or "anything" in words else (numbers or [price])[-1]
    return [low, high]


def check_prices(playground, schedule, title, found):
    """They are optimal, their ranges are right, and so is what they cost each unit."""
    case = schedule.case
    prices = playground.prices(title, case)
    rows = playground.rows()
    for (hour, bus), (low, high) in convhp.price_ranges(found).iterrows():
        price, text = rows[f"{title} at {bus} ($/MWh)"][case.periods.index(hour)]
        assert low - 1e-5 <= price <= high + 1e-5
        assert ends_in(text, price) == pytest.approx([low, high], abs=0.006)
    assert playground.value(f"{found.rule}_uplift") == close(convhp.settle(schedule, prices).uplift)


def check_values(playground, case):
    result = convhp.solve(case, gap=0)
    assert playground.value("cost") == close(result.schedule.cost)
    assert playground.value("hull_value") == close(result["convhp"].prices.lower_bound)
    assert playground.value("convhp_uplift") == close(result["convhp"].uplift)
    return result


def check_all(playground, case):
    result = check_values(playground, case)
    schedule = playground.schedule(case)
    assert schedule.cost == close(result.schedule.cost)
    check_prices(playground, schedule, "LMP", convhp.lmp(schedule))
    check_prices(playground, schedule, "ConvHP", result["convhp"].prices)


def is_feasible(check, playground, case):
    """Make the check, or else see that the page finds the market infeasible too."""
    try:
        check(playground, case)
    except convhp.InfeasibleError:
        assert "infeasible" in playground.text(".status") and playground.text(".problem")
        return False
    return True


@pytest.mark.parametrize("name", convhp.cases())
def test_a_bundled_case_has_its_values_or_is_refused(playground, name):
    case = convhp.load(name)
    playground.open(case)
    assert (link_of(case) is not None) == (name in FITTING)
    if name in FITTING:
        check_all(playground, case)
    else:
        assert re.search("cost_curves|orders|storage", playground.text(".refusal"))


def test_random_markets(playground):
    feasible = 0
    for seed in range(70):
        case = random_market(seed)
        playground.open(case)
        feasible += is_feasible(check_all, playground, case)
    assert 50 <= feasible < 70


def test_a_unit_that_idles_for_nothing_is_on_and_bounds_the_lmp(playground):
    playground.open(convhp.load("three_towns"))
    assert playground.rows()["LMP at city ($/MWh)"][1][1].endswith("(80 to 120)")


def test_each_units_account(playground):
    case = convhp.load("three_towns")
    playground.open(case)
    schedule = playground.schedule(case)
    settled = [convhp.settle(schedule, playground.prices(rule, case)) for rule in ("LMP", "ConvHP")]
    accounts = playground.accounts()
    for unit in case.generators:
        wanted = [
            s.units.loc[unit.name, column] for s in settled for column in ("loc", "make_whole")
        ]
        assert accounts[unit.name] == close(wanted)
    flows = {line: playground.rows()[f"Flow on {line} (MW)"] for line in schedule.flows}
    for line, cells in flows.items():
        assert [mw for mw, _ in cells] == close(list(schedule.flows[line]))


@pytest.mark.parametrize("name", ["three_towns", "pjm5", "ramping"])
def test_the_readers_own_prices(playground, name):
    """In pjm5 most lines have no limit, so other buses' prices must follow the one that is set."""
    case = convhp.load(name)
    playground.open(case)
    switch = playground.page.get_by_label("Set the prices yourself")
    switch.check()
    playground.wait()
    playground.page.locator("#own-price").fill("47.5")
    playground.wait()
    prices = playground.prices("Yours", case)
    assert np.isclose(prices, 47.5).sum() == 1
    uplift = convhp.settle(playground.schedule(case), prices).uplift
    assert playground.value("own_uplift") == close(uplift)
    assert f"{uplift - playground.value('gap'):,.0f} $ above the least" in playground.text(".score")
    playground.press("Use ConvHP")
    assert "no prices do better" in playground.text(".score")
    switch.uncheck()


def test_the_cost_curve_is_the_least_cost_of_each_load(playground):
    """Each piece is read off the chart, by the two marks whose values the page states."""
    case = convhp.load("scarf")
    playground.open(case)
    figure = playground.page.locator("figure").first
    marks = [figure.locator(f"circle.{rule}") for rule in ("own", "convhp")]
    x_of_load = float(marks[0].get_attribute("cx"))
    x_of_zero = float(figure.locator("line.zero").get_attribute("x1"))
    y_of_cost = float(marks[0].get_attribute("cy"))
    paths = figure.locator("path.own").evaluate_all("all => all.map(p => p.getAttribute('d'))")
    pieces = [[float(x) for x in re.findall(r"[\d.]+", path)] for path in paths]
    y_of_zero = max(piece[1] for piece in pieces)
    for load in (1.5, 6.5, 12.5, 22.5, 40.5, 77.5, 130.5, 158.5):
        x = x_of_zero + (x_of_load - x_of_zero) * load / 61
        (y,) = [np.interp(x, p[::2], p[1::2]) for p in pieces if p[0] < x < p[2]]
        drawn = playground.value("cost") * (y_of_zero - y) / (y_of_zero - y_of_cost)
        assert drawn == pytest.approx(convhp.commit(case.replace(demand=[load])).cost, abs=1)


@pytest.mark.filterwarnings("ignore:.*every MWh is free")
def test_each_link_in_the_book_opens_its_market(playground, tmp_path):
    links = {
        page.stem: re.findall(r'href="[./]*playground\.html(#case=[^"]+)"', page.read_text())
        for page in [*(SITE / "book").glob("*.html"), SITE / "book/reference/errata.html"]
    }
    assert {page for page, own in links.items() if not own} == {"real_system"}
    for k, link in enumerate(sorted({link for own in links.values() for link in own})):
        folder = tmp_path / str(k)
        folder.mkdir()
        for kind, text in json.loads(unquote(html.unescape(link)[6:])).items():
            (folder / f"{kind}.csv").write_text(text)
        playground.open(link)
        is_feasible(check_values, playground, convhp.load(folder))


def test_the_page_states_its_limits():
    stated = "{units} units, {hours} hours, {buses} buses and {lines} lines".format(**LIMITS)
    assert stated in (SITE / "book/playground.html").read_text()
