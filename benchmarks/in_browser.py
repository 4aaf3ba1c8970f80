"""Time the playground in Chromium, from an edit of one load to the redrawn page."""

import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import instances
import numpy as np
from measuring import HERE, Row
from playwright.sync_api import Page, sync_playwright

import convhp

sys.path.append(str(HERE.parent / "book/_ext"))
from chromium import launch  # noqa: E402
from playground_links import link_of  # noqa: E402

SITE = HERE.parent / "_build/html"
READY = "/unique\\.|not unique/.test(document.querySelector('.status')?.textContent)"
# Milliseconds until the frame with the new result is drawn, and until the one with its ranges.
EDIT = f"""async ([label, text]) => {{
  const input = document.querySelector(`input[aria-label="${{label}}"]`);
  const frame = () => new Promise(requestAnimationFrame);
  const started = performance.now();
  const drawn = async shown => {{
    do await frame(); while (!shown());
    await new Promise(done => setTimeout(done));
    return performance.now() - started;
  }};
  input.value = text;
  input.dispatchEvent(new Event("input", {{bubbles: true}}));
  return Promise.all([
    drawn(() => document.querySelector("output[name=cost]").dataset.value),
    drawn(() => {READY}),
  ]);
}}"""


def edits(page: Page, case: convhp.Case, count: int) -> Iterator[tuple[float, float, float]]:
    """For each edit, the page's two times, and that of `convhp.solve` on the same market."""
    page.goto("about:blank")
    page.goto(f"{SITE.as_uri()}/book/{link_of(case)}")
    page.wait_for_function(READY, timeout=0)
    bus = max(case.demand, key=lambda name: sum(case.demand[name]))
    load = list(case.demand[bus])
    for k in range(count):
        hour = k % len(load)
        load[hour] += 1 + k % 3
        label = f"Load of {bus} in hour {hour + 1}"
        drawn, ranged = page.evaluate(EDIT, [label, str(load[hour])])
        started = time.perf_counter()
        result = convhp.solve(case.replace(demand={**case.demand, bus: load}), gap=0)
        in_python = 1000 * (time.perf_counter() - started)
        shown = page.locator("output[name=cost]").get_attribute("data-value")
        assert np.isclose(float(shown or "nan"), result.schedule.cost)
        yield drawn, ranged, in_python


def playground(_: Path) -> Iterator[Row]:
    groups = [
        ("three_towns, 24 edits", [convhp.load("three_towns")], 24, 100),
        ("5 units, 12 hours, 3 buses; 4 edits of 12 markets", _markets(5, 12, 3, 12), 4, 500),
        ("8 units, 24 hours, 3 buses; 2 edits of 5 markets", _markets(8, 24, 3, 5), 2, None),
    ]
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1400, "height": 900})
        for work, cases, count, target in groups:
            times = [row for case in cases for row in edits(page, case, count)]
            drawn, ranged, in_python = map(statistics.median, zip(*times))
            measured = (
                f"median {drawn:,.0f} ms, worst {max(times)[0]:,.0f} ms;"
                f" with the ranges, median {ranged:,.0f} ms;"
                f" `convhp.solve` in process, median {in_python:,.0f} ms"
            )
            if target is None:
                yield work, "", measured, "", None
            else:
                yield work, f"median under {target} ms", measured, "", drawn < target


def _markets(units: int, hours: int, buses: int, count: int) -> list[convhp.Case]:
    return [instances.classroom(seed, units, hours, buses) for seed in range(100, 100 + count)]
