"""The playground in a reader's hands: edits, slips, links, keys and fingers."""

import pytest
from playwright.sync_api import expect

import convhp
from convhp import Case, Generator, Line
from tests.support.playground import Playground, hash_of, random_market
from tests.support.website import NEEDS_THE_SITE, SITE, barriers

pytestmark = NEEDS_THE_SITE
UNITS = "name,p_min,p_max,marginal_cost\na,10,50,20\n"
LOAD = "period,system\n1,35\n"
LINE = "name,from_bus,to_bus,reactance\nl,system,b,0.1\n"


@pytest.fixture(scope="module")
def shared(browser):
    return Playground(browser.new_context(offline=True), SITE)


@pytest.fixture
def playground(shared):
    shared.open(convhp.load("two_units"))
    return shared


def test_it_opens_on_two_units_and_fetches_nothing(browser):
    with browser.new_context(offline=True) as context:
        requests = []
        context.on("request", lambda request: requests.append(request.url))
        playground = Playground(context, SITE)
        assert (playground.value("cost"), playground.value("hull_value")) == (1850, 420)
        assert playground.page.locator(".editor .number").count() == 9
        assert {url.split(":")[0] for url in requests} <= {"file", "blob", "data"}
    users = [page.stem for page in SITE.rglob("*.html") if "playground.js" in page.read_text()]
    assert users == ["playground"]
    assert "highs 1.15.4" in (SITE / "_static/playground-licences.txt").read_text()


def test_a_market_is_built_by_hand_and_survives_a_reload_and_a_download(playground, tmp_path):
    page = playground.page
    for words in ("Add a unit", "Add a bus", "Remove block"):
        playground.press(words)
    page.get_by_label("Number of hours").select_option("2")
    page.get_by_label("Bus of unit 3").select_option(label="bus 2")
    page.locator(".editor summary").last.click()
    page.get_by_label("Vary by hour, for unit 3").select_option("p_max")
    playground.type("Maximum of unit 3 in hour 2", 15)
    playground.type("Load of bus 2 in hour 1", 12.5)
    playground.type("Limit MW of line 1", 20)
    playground.type("Name of bus 2", 'Total, "é" (kW)')
    playground.type("Name of unit 2", "=1+1")
    bus = 'Total, "é" (kW)'
    units = [
        convhp.load("two_units").generator("flexible"),
        Generator("=1+1", [50, 15], bus, marginal_cost=30, startup_cost=500),
    ]
    case = Case(
        units, {"system": [35, 35], bus: [12.5, 0]}, [Line("line 1", "system", bus, 0.1, 20)]
    )
    assert playground.value("cost") == pytest.approx(convhp.commit(case).cost)

    with page.expect_download() as download:
        playground.press("Download")
    download.value.save_as(tmp_path / "market.zip")
    assert convhp.load(tmp_path / "market.zip") == case
    playground.press("Copy link")
    before = playground.rows()
    page.reload()
    playground.wait()
    assert playground.rows() == before


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [
        ("Maximum MW of block", "", "Maximum needs a number"),
        ("Maximum MW of block", "1e9", "at most 100,000"),
        ("Maximum MW of block", "0x40", "must be a number"),
        ("Marginal cost $/MWh of block", "1,500", "no comma"),
        ("Minimum MW of block", "-1", "at least 0"),
        ("Minimum MW of block", "60", "60 MW, is above the maximum, 50 MW"),
        ("Name of unit 2", "block", "Another unit is called “block” too"),
        ("Load MW of system", "120", "falls 20 MW short"),
        ("Load MW of system", "8", "gives 2 MW too much"),
    ],
)
def test_a_slip_is_named_at_its_place_and_loses_nothing(playground, label, text, message):
    field = playground.page.get_by_label(label, exact=True)
    playground.type("Start-up cost $ of flexible", 200)
    playground.type(label, text)
    expect(field).to_have_value(text)
    assert message in playground.text(f"#{field.get_attribute('aria-describedby')}")
    assert playground.value("cost") is None
    playground.press("Undo")
    assert playground.value("cost") == 1950


def test_an_infeasible_market_names_the_line_or_the_unit(playground):
    playground.open(convhp.load("slack_line").replace(demand={"town": [70]}))
    assert "passes its limit by 40 MW" in playground.text("#line-0-limit-problem")
    stuck = Generator("stuck", 50, min_up=3, initial_periods=1, status=[None, "off"])
    playground.open(Case([stuck], [10, 0]))
    assert "own limits in hour 2" in playground.text("#unit-0-name-problem")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"generators": "name,p_max,quadratic_cost\na,50,0.1"}, "“quadratic_cost”"),
        ({"generators": "name,p_max,energy_limit\na,50,10"}, "“energy_limit”"),
        ({"generators": "name,p_max,p_max\na,50,60"}, "“p_max” twice"),
        ({"generators": "name,p_max\na,1,500"}, "“a,1,500”"),
        ({"generators": "name,p_max,must_run\na,50,2"}, "“must_run”"),
        ({"generators": "name,p_max\n" + "\n".join(f"u{k},9" for k in range(21))}, "21 units"),
        ({"generators": "name,bus,p_max\na,sytem,50", "lines": LINE}, "“sytem”"),
        ({"generators": 5}, "“generators” must be CSV text"),
        ({"demand": "period,system\n" + "\n".join(f"{k},9" for k in range(25))}, "25 hours"),
        ({"demand": "period,system\n1,5\n3,5"}, "the period “3”"),
        ({"demand": "period,system\n00:00,5\n00:15,5"}, "the period “00:00”"),
        ({"demand": "period,load (GW)\n1,0.035"}, "“load (GW)”"),
        ({"demand": "period,load_kw\n1,35000"}, "“load_kw”"),
        ({"demand": "period,hour,system\n1,1,35"}, "“hour”"),
        ({"demand": "period,a,b,Total\n1,5,10,15"}, "“Total”"),
        ({"demand": "period;system\n1;35"}, "commas between"),
        ({"demand": ""}, "“demand” is missing"),
        ({"lines": "from_bus,to_bus,reactance,flow_offset\nsystem,b,1,5"}, "“flow_offset”"),
        ({"reserves": "period,requirement\n1,5"}, "“reserves”"),
        ({"settings": "period_minutes\n30"}, "“period_minutes”"),
        ({"profiles": "generator,period,p_max\nb,1,5"}, "the unit “b”"),
    ],
)
def test_a_link_is_refused_by_name(playground, changes, named):
    playground.open({"generators": UNITS, "demand": LOAD} | changes)
    assert named in playground.text(".refusal")
    assert playground.page.locator("output[data-value]").count() == 0
    playground.press("Back to your market")
    assert playground.value("cost") == 1850


@pytest.mark.parametrize(
    "changes",
    [
        {"generators": "\ufeffName, P max ,Marginal-Cost,\r\na,50.0,2e1,\r\n\r\n"},
        {"generators": "name,p_max,marginal_cost,quadratic_cost,ramp_up,notes\na,50,20,0,inf,"},
        {"generators": "name,p_max,marginal_cost,must_run\n__proto__,50,20,True"},
        {"demand": "period,system\n1,15\n0,20", "lines": "", "storage": ""},
        {"demand": "period,Load (MW),#old\n1,35,99", "#notes": "a\nb"},
        {"demand": "period,GW\n1,35"},
        {
            "demand": "period,Total\n1,35",
            "generators": "name,bus,p_max,marginal_cost\na,Total,50,20",
        },
        {"settings": "period_minutes\n60"},
    ],
)
def test_a_link_that_only_looks_odd_opens(playground, changes):
    playground.open({"generators": UNITS, "demand": LOAD} | changes)
    assert playground.value("cost") == 700 and not playground.text(".notice")


def test_a_link_that_is_cut_short_or_in_doubt_says_so(playground):
    playground.open(hash_of(convhp.load("ramping"))[:-9])
    assert "cut short" in playground.text(".refusal")
    playground.open({"generators": UNITS, "demand": "period,a,b,both\n1,5,10,15"})
    assert "“both”" in playground.text(".notice")
    playground.open({"generators": UNITS + "Total,10,50,", "demand": LOAD})
    assert "“Total” counts as a unit" in playground.text(".notice")


def test_names_stay_text(playground):
    name = "<img src=x onerror=window.hit=1>"
    units = [Generator(name, 50, name, marginal_cost=1, startup_cost=9)]
    playground.open(Case(units, {"<b>": [5]}, [Line(name, name, "<b>", 0.1, 9)]))
    assert name in playground.accounts() and f"Flow on {name} (MW)" in playground.rows()
    playground.open({name: UNITS})
    assert name in playground.text(".refusal")
    assert playground.page.evaluate("window.hit ?? document.querySelector('article img')") is None


def test_it_says_when_a_price_is_not_unique(playground):
    assert "Each price is unique" in playground.text(".status")
    playground.type("Load MW of system", 50)
    assert "convex hull price is not unique: it may be 12 to 52" in playground.text(".status")


def test_a_unit_is_picked(playground):
    playground.press("flexible")
    assert "it loses 1,430 $ as told. On its own it would earn 0 $" in playground.text(".verdict")
    playground.press("block")
    assert "On its own it would earn 1,900 $" in playground.text(".verdict")


def test_a_long_solve_is_stopped_or_overtaken(playground):
    hard = random_market(0, units=20, hours=24, buses=8)
    playground.open(hard, wait=False)
    playground.press("Stop")
    assert "Stopped" in playground.text(".status") and playground.value("cost") is None
    playground.page.get_by_role("button", name="Solve it after all").click()
    expect(playground.page.locator(".status")).to_contain_text("Solving")
    playground.open(convhp.load("ramping"))
    assert playground.value("cost") == pytest.approx(convhp.commit(convhp.load("ramping")).cost)


def test_the_load_follows_the_keys_and_the_mouse(playground):
    page = playground.page
    handle = page.get_by_role("slider", name="Load")
    for key in ("PageUp", "ArrowRight", "ArrowRight", "ArrowLeft"):
        handle.press(key)
    playground.wait()
    assert playground.value("cost") == 100 + 46 * 50
    handle.hover()
    page.mouse.down()
    page.mouse.move(handle.bounding_box()["x"] + 100, 0, steps=4)
    page.mouse.up()
    playground.wait()
    load = float(page.get_by_label("Load MW of system").input_value())
    assert load > 60 and playground.value("cost") == 700 + 50 * (load - 50)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_finger_drags_a_price_on_a_phone(browser, theme):
    phone = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
    with browser.new_context(color_scheme=theme, offline=True, **phone) as context:
        playground = Playground(context, SITE, hash_of(convhp.load("three_towns")))
        page = playground.page
        page.get_by_label("Set the prices yourself").tap()
        handle = page.get_by_role("slider", name="Your price at city in hour 3")
        handle.evaluate("dot => dot.scrollIntoView({block: 'center', behavior: 'instant'})")
        box = handle.bounding_box()
        touch = context.new_cdp_session(page)
        for kind, rise in (("touchStart", 0), ("touchMove", 30), ("touchMove", 60)):
            point = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2 - rise}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        playground.wait()
        assert handle.bounding_box()["y"] == pytest.approx(box["y"] - 60, abs=8)
        assert float(handle.get_attribute("aria-valuenow")) > 40
        page.locator(".editor summary").first.tap()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert barriers(page, {}) == []


def test_each_experiment_leads_through_its_steps(playground):
    page = playground.page
    links = page.locator("#guided-experiments .playground-links a").all()
    costs = []
    for link in links:
        link.click()
        playground.wait()
        costs.append(playground.value("cost"))
        texts = set()
        for step in range(3):
            page.locator(".experiment summary").click()
            texts |= set(page.locator(".experiment p").all_inner_texts())
            if step < 2:
                playground.press("Next")
        assert len(texts) == 6
    assert costs == pytest.approx([1850, 4200, 5000, 1750, 40_500])
    page.reload()
    playground.wait()
    assert "A day in three towns" in playground.text(".experiment")
    playground.press("The book's markets")
    playground.press("pjm5: 5 units, 5 buses")
    assert not playground.text(".experiment") and "Flow on DE (MW)" in playground.rows()
