"""Drive the playground as a reader does, and make random markets for it."""

import json
from urllib.parse import quote

import numpy as np
import pandas as pd

import convhp
from convhp import Case, Generator, Line

SETTLED = """() => document.querySelector(".refusal")
  || document.querySelector(".workbench:not([data-state=solving])")
  && !document.querySelector(".status").textContent.includes("Checking")"""
FOLLOW = """hash => new Promise(done => {
  addEventListener("hashchange", () => setTimeout(done), {once: true});
  history.replaceState(null, "", "#");
  location.hash = hash;
})"""
NUMBERS = """async () => {
  document.querySelector(".numbers").open = true;
  while (!document.querySelector(".numbers td")) await new Promise(done => setTimeout(done));
  return [...document.querySelectorAll(".numbers tbody tr")].map(row => [
    row.firstChild.textContent,
    [...row.querySelectorAll("td")].map(cell => [Number(cell.dataset.value), cell.textContent]),
  ]);
}"""


def hash_of(tables):
    if isinstance(tables, Case):
        tables = {kind: table.to_csv(index=False) for kind, table in tables.tables().items()}
    return "#case=" + quote(json.dumps(tables))


class Playground:
    """The page, opened as a file."""

    def __init__(self, context, site, address=""):
        self.page = context.new_page()
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._note)
        self.page.goto((site / "book/playground.html").as_uri() + address)
        self.wait()

    def _note(self, line):
        if line.type == "error":
            self.errors.append(line.text)

    def wait(self):
        self.page.wait_for_function(SETTLED, polling=10, timeout=120_000)
        assert self.errors == []

    def open(self, market, wait=True):
        self.page.evaluate(FOLLOW, market if isinstance(market, str) else hash_of(market))
        if wait:
            self.wait()

    def type(self, label, text):
        self.page.get_by_label(label, exact=True).fill(str(text))
        self.wait()

    def press(self, words):
        self.page.get_by_role("button", name=words, exact=True).click()
        self.wait()

    def value(self, name):
        text = self.page.locator(f"output[name={name}]").get_attribute("data-value")
        return None if text is None else float(text)

    def text(self, selector):
        texts = self.page.locator(f"#market-playground {selector}").all_inner_texts()
        return " ".join(" ".join(texts).split())

    def rows(self):
        """By its title, each row of the table of numbers: a value and a text for each hour."""
        return dict(self.page.evaluate(NUMBERS))

    def accounts(self):
        """For each unit, its LOC and its make-whole payment under one rule after another."""
        script = "rows => rows.map(row => [row.firstChild.textContent, [...row.querySelectorAll("
        script += "'[data-value]')].map(cell => Number(cell.dataset.value))])"
        return dict(self.page.eval_on_selector_all(".accounts tbody tr", script))

    def prices(self, rule, case):
        rows = self.rows()
        by_bus = {bus: [x for x, _ in rows[f"{rule} at {bus} ($/MWh)"]] for bus in case.buses}
        return pd.DataFrame(by_bus, index=case.periods)

    def schedule(self, case):
        """convhp's dispatch of the page's commitment, which may be another of equal cost."""
        rows = self.rows()
        on = {
            unit.name: [int(text != "off") for _, text in rows[f"Output of {unit.name} (MW)"]]
            for unit in case.generators
        }
        return convhp.dispatch(case, on)


def random_unit(roll, name, bus, hours):
    def maybe(chance, value):
        return value if roll(0, 100) < chance else None

    size = int(roll(40, 160))
    least = maybe(75, int(roll(5, size // 2))) or maybe(30, size) or 0
    initial = maybe(60, int(roll(1, 4)) * (-1) ** int(roll(0, 3)))
    fields = {
        "p_min": least,
        "marginal_cost": maybe(20, roll(-5, 70, hours).tolist()) or roll(100, 7000) / 100,
        "no_load_cost": maybe(60, roll(0, 600)),
        "startup_cost": maybe(15, roll(0, 2000, hours).tolist()) or maybe(80, roll(0, 2000)),
        "shutdown_cost": maybe(30, roll(0, 300)),
        "ramp_up": maybe(50, roll(10, size)),
        "ramp_down": maybe(50, roll(10, size)),
        "startup_ramp": maybe(50, roll(least, size + 1)),
        "shutdown_ramp": maybe(50, roll(least, size + 1)),
        "min_up": maybe(60, roll(1, 5)),
        "min_down": maybe(60, roll(1, 4)),
        "must_run": maybe(8, True),
        "initial_periods": initial,
        "initial_output": maybe(70 * ((initial or 0) > 0), roll(least, size + 1)),
        "status": maybe(12, [[None, None, None, "on", "off"][k] for k in roll(0, 5, hours)]),
    }
    hourly = roll(least, size + 1, hours) * (roll(0, 8, hours) > 0)
    most = maybe(0 if fields["status"] else 20, hourly.tolist()) or size
    return Generator(name, most, bus, **{k: v for k, v in fields.items() if v is not None})


def random_market(seed, units=None, hours=None, buses=None):
    """It uses every field that the page has. A few are infeasible."""
    roll = np.random.default_rng(seed).integers
    units = units or roll(2, 6)
    hours = hours or int(roll(1, 8))
    names = [f"bus{n}" for n in range(buses or roll(1, 5))]
    fleet = [random_unit(roll, f"g{i}", names[roll(len(names))], hours) for i in range(units - 1)]
    fleet.append(Generator("backstop", 1000, names[0], marginal_cost=roll(90, 200)))
    pairs = [(roll(n), n) for n in range(1, len(names))]
    pairs += [(0, len(names) - 1)] * int(roll(2) and len(names) > 1)
    share = 60 * units // len(names)
    lines = []
    for k, (a, b) in enumerate(pairs):
        limits = [{}, {"flow_min": -roll(10, share)}, *[{"limit": roll(share // 2, 2 * share)}] * 4]
        lines.append(Line(f"l{k}", names[a], names[b], roll(1, 30) / 100, **limits[roll(6)]))
    demand = {name: roll(share // 3, share, hours) for name in names}
    if roll(8) == 0 and lines and not buses:  # an island
        fleet.append(Generator("islander", 90, "isle", marginal_cost=30, startup_cost=200))
        demand["isle"] = roll(0, 90, hours)
    return Case(fleet, demand, lines, literal_ramp_down=bool(roll(6) == 0))
