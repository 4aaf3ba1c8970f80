"""A limit holds in every stage. Here the clock runs out at a chosen look, not after a time."""

import io
import itertools
import math
import signal
import sys
import time
from functools import partial

import highspy
import pytest
from pytest import approx

import convhp
from convhp.clearing.system import FastSystem
from convhp.operations import runtime_warnings
from convhp.pricing import hull
from convhp.solvers import progress
from convhp.solvers.clock import Clock


@pytest.fixture(scope="module")
def schedule(days):
    return convhp.commit(days, gap=0.05)


def stopped_runs(work, shares):
    """Run some work again and again, with Ctrl-C at a share of its looks at the clock."""
    remaining = Clock.remaining.fget

    def run(last_look):
        looks = itertools.count()

        def counted(clock):
            clock.interrupted |= clock.limit < math.inf and next(looks) >= last_look
            return remaining(clock)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Clock, "remaining", property(counted))
            patch.setattr("convhp.solvers.highs.WATCHED_FROM", 0)
            patch.setattr("convhp.pricing.upper_level.WATCHED_FROM", 0)
            try:
                return work(), next(looks)
            except convhp.LimitError as error:
                return error, next(looks)

    _, total = run(math.inf)
    for share in shares:
        result, looks = run(share * total)
        assert looks < share * total + 60  # it did not go on
        yield result


def test_a_search_that_is_stopped_anywhere_is_sound(days, schedule):
    first, *others = stopped_runs(lambda: convhp.commit(days, gap=0.006), [0, 0.15, 0.25, 0.4, 0.7])
    assert "Ctrl-C ended the search" in str(first)
    found = [other for other in others if not isinstance(other, convhp.LimitError)]
    assert len(found) >= 3
    for stopped in found:
        assert (stopped.status, stopped.interrupted) == ("time_limit", True)
        assert stopped.bound <= schedule.cost and schedule.bound <= stopped.cost
        assert convhp.lmp(stopped).converged


@pytest.mark.parametrize("hull_known", [False, True])
def test_a_design_that_is_stopped_anywhere_still_meets_its_rules(days, schedule, hull_known):
    def work():
        design = convhp.Design(
            schedule if hull_known else convhp.dispatch(days, schedule.commitment)
        )
        return design, design.solve(design.prs, [design.prices <= 60, design.prices >= 51])

    for design, prices in stopped_runs(work, [0, 0.1, 0.2, 0.3, 0.45]):
        assert not prices.converged and design.prices.value.min() > 50.999
        assert prices.by_bus.to_numpy() == approx(design.prices.value)
        assert prices.upper_bound == approx(convhp.settle(schedule, prices).uplift)


@pytest.mark.parametrize("rule", ["relaxed", "aic", "fast-start"])
def test_a_rule_of_one_lp_says_that_it_has_only_the_lmp(schedule, rule):
    for prices in stopped_runs(lambda: convhp.price(schedule, rule), [0, 0.7]):
        assert prices.stopped_early and prices.by_bus.equals(convhp.lmp(schedule).by_bus)
        described = convhp.Result(schedule, {rule: prices}).to_dict()["rules"][rule]
        assert (described["lower_bound"], described["converged"]) == (None, False)


def test_ranges_that_are_stopped_are_missing_and_not_wrong(schedule):
    work = partial(convhp.price_ranges, convhp.lmp(schedule), periods=range(1, 13))
    with pytest.warns(UserWarning, match=r"STOPPED EARLY by Ctrl-C: \d+ of the 12 ranges"):
        (part,) = (table.dropna() for table in stopped_runs(work, [0.7]))
    assert len(part) and part.to_numpy() == approx(work().loc[part.index].to_numpy())


def test_a_second_ctrl_c_inside_an_lp_aborts(days, monkeypatch):
    run = highspy.Highs.run

    def pressed_twice(highs):
        for _ in range(2):
            highs.cbSimplexInterrupt.subscribe(lambda _: signal.raise_signal(signal.SIGINT))
        return run(highs)

    monkeypatch.setattr("convhp.solvers.highs.WATCHED_FROM", 0)
    monkeypatch.setattr(highspy.Highs, "run", pressed_twice)
    with pytest.raises(KeyboardInterrupt):
        convhp.hull_prices(days)


def test_pricing_has_a_default_limit(days, monkeypatch):
    monkeypatch.setattr("convhp.operations.boundary.DEFAULT_SECONDS", 0)
    assert not convhp.hull_prices(days).converged
    assert convhp.hull_prices(days, time_limit=math.inf).converged


@pytest.mark.parametrize("small", [0, 300])
def test_all_the_rules_compute_the_whole_hull_once(monkeypatch, small):
    monkeypatch.setattr("convhp.operations.commitment.SMALL", small)
    calls, first = [], hull._first_multipliers  # noqa: SLF001
    monkeypatch.setattr(hull, "_first_multipliers", lambda *a: calls.append(a) or first(*a))
    convhp.solve(convhp.load("three_towns"), "all")
    assert len(calls) == 2  # the other is that of the rule dispatched, over its own sets


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_one_line_that_is_wiped_at_the_end(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    with Clock(progress=True, money=10) as clock:
        clock.report("hull value", 99, 100)
        while terminal.getvalue().count("\r") < 2:  # it ticks, though nothing more is reported
            time.sleep(0.01)
    _, shown, *_, wiped, end = terminal.getvalue().split("\r")
    assert shown.endswith(" s  hull value: 990.00 to 1,000.00 $, gap 1%")
    assert (wiped, end) == (" " * len(shown), "") and "\n" not in terminal.getvalue()


def test_a_slow_case_says_so_first_and_a_quick_one_does_not(command):
    done = command("solve", "rts_gmlc", "--gap", 0, "--time-limit", 0)
    assert "\nnote: " in done.stderr and "leave out --gap" in done.stderr
    assert "note: " not in command("solve", "ramping", "--rule", "all").stderr
    system = FastSystem(convhp.load("rts_gmlc"))
    assert "the method fast" in runtime_warnings.of_prices(system, "reference")
    assert runtime_warnings.of_prices(system, "fast") is runtime_warnings.of_design(system) is None
