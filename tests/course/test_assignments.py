"""For twenty ids, the visible checks name each typical mistake, and pass right answers."""

import copy
import functools
import hashlib
import pickle
import re
import sys
import types
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import linprog

import convhp
from assignments.notebooks import SOURCES, assignment, kit_text
from tests.conftest import ROOT

from .attempts import MISTAKES, STYLES

pytestmark = pytest.mark.long

IDS = [f"s{number}" for number in range(1000, 1020)]
RULES = {}
SOLVED = {}
NAMES = {name[:2]: name for name in SOURCES}


def linprog_once(*arguments, **options):
    key = hashlib.sha256(pickle.dumps((arguments, options))).digest()
    if key not in SOLVED:
        SOLVED[key] = linprog(*arguments, **options)
    return copy.deepcopy(SOLVED[key])


@pytest.fixture(autouse=True)
def each_lp_once(monkeypatch):
    """An answer and its mistaken versions pose many of the same LPs."""
    monkeypatch.setattr("scipy.optimize.linprog", linprog_once)


@functools.cache
def kit():
    """The one file that students get."""
    sys.modules["coursekit"] = module = types.ModuleType("coursekit")
    exec(kit_text(), vars(module))
    return module


@functools.cache
def opened(short, student):
    """A notebook's names, once the model answers have run."""
    names, work, _ = (
        {"STUDENT_ID": student, "display": lambda _: None},
        assignment(NAMES[short]),
        kit(),
    )
    for source in [*work.given, *(task.solution for task in work.tasks)]:
        exec(source, names)
    return names


def with_code(short, student, source):
    names = dict(opened(short, student))
    exec(source, names)
    if short == "a5":  # its fixed examples are the same for every id
        names["my_rule"] = RULES.setdefault(source, functools.cache(names["my_rule"]))
    return names


@pytest.mark.parametrize("short", NAMES)
def test_each_mistake_is_caught_and_named(short):
    missed = []
    for task in assignment(NAMES[short]).tasks:
        for cause, *changes in MISTAKES[short, task.name]:
            source = task.solution
            for old, new in zip(changes[::2], changes[1::2]):
                assert old in source
                source = source.replace(old, new)
            for student in IDS:
                message = "it passed"
                try:
                    exec(task.visible, with_code(short, student, source))
                except (AssertionError, convhp.InputError) as error:
                    message = str(error)
                if not re.search(cause, message):
                    missed.append((task.name, cause, student, message))
    assert not missed, "\n".join(map(str, missed))


@pytest.mark.parametrize("short", NAMES)
def test_right_answers_pass(short):
    """The hidden cases are the same for everyone, so they run once."""
    work = assignment(NAMES[short])
    for student in IDS:
        source = STYLES[short] if student in IDS[::2] else ""
        names = with_code(short, student, source)
        for task in work.tasks:
            assert not source or all(names[x] is not opened(short, student)[x] for x in task.names)
            exec(task.visible + "\n" + task.hidden * (student in IDS[:2]), names)
    assert len({opened(short, student)["case"] for student in IDS}) == len(IDS)


def test_a_score_falls_by_a_point_for_each_two_per_cent(monkeypatch):
    names = opened("a5", IDS[0])
    best = kit().least_within(names["case"], names["terms"])
    found = convhp.settle(names["schedule"], names["my_rule"](names["schedule"], names["terms"]))
    assert found.uplift == pytest.approx(best, abs=0.01)
    for factor, share in ((1.01, 0.8), (1.05, 0.4), (2, 0)):
        monkeypatch.setattr(kit(), "least_within", lambda *_, factor=factor: best / factor)
        with pytest.raises(kit().PartlyRight) as caught:
            kit().check_score(lambda *_: found.prices, names["case"])
        assert caught.value.share == pytest.approx(share)


def test_the_marker_sees_losses_by_run_and_bills_under_three_rules(capsys):
    names = dict(opened("a5", "s6"))
    exec(assignment(NAMES["a5"]).facts, names)
    facts = capsys.readouterr().out
    assert re.search(r"lmp +convhp +model rule\n", facts)
    assert re.search(r"losses by run +765 +142 +0\n", facts)
    assert int(re.search(r"the town pays +\d+ +\d+ +(\d+)", facts)[1]) <= names["terms"].bill


@pytest.mark.parametrize("short", ["a5", "a6"])
def test_an_old_kit_is_refused_with_advice(short, monkeypatch):
    old = types.ModuleType("coursekit")
    monkeypatch.setitem(sys.modules, "coursekit", old)
    exec((ROOT / "tests/release/v2/course/coursekit.txt").read_text("utf-8"), vars(old))
    with pytest.raises(ImportError, match="too old. Put the one that came with this notebook"):
        exec(assignment(NAMES[short]).given[0], {"STUDENT_ID": "s1"})


@pytest.mark.parametrize(
    ("value", "end"),
    [([1, np.nan], "are NaN"), (np.ones(40), "of shape (40,)"), ("word " * 40, "word [...]")],
)
def test_a_hint_about_the_form_of_numbers_is_whole(value, end):
    with pytest.raises(AssertionError, match=re.escape(end) + "$"):
        kit().numbers(value, (2,), "it")


def test_the_smelter_is_called_in_hours_of_its_own():
    calls = Counter()
    for student in IDS:
        names = opened("a6", student)
        market = names["case"].replace(participants=[names["Smelter"](names["contract"])])
        output = convhp.commit(market).output["smelter"]
        calls[tuple(output.index[output > 1e-6])] += 1
    assert () not in calls and len(calls) >= 6 and max(calls.values()) <= len(IDS) / 3


@pytest.mark.parametrize("student", IDS[:4])
def test_the_marker_sees_the_one_right_mix(student, capsys):
    names = dict(opened("a6", student))
    exec(assignment(NAMES["a6"]).facts, names)
    facts = capsys.readouterr().out
    case, contract, hull = names["case"], names["contract"], names["hull"]
    ranges = convhp.price_ranges(hull.prices)
    assert ranges["low"].to_numpy() == pytest.approx(ranges["high"].to_numpy(), abs=0.01)

    # With those prices, the corners of most profit must fill the hours that no generator can.
    prices = names["market_prices"](case, contract)
    corners = names["corners"](contract, len(prices))
    profits = np.array([prices @ plan - cost for cost, plan in corners])
    best = [corners[k][1] for k in np.flatnonzero(profits > profits.max() - 1e-6)]
    offers = np.array([unit.marginal_cost for unit in case.generators])
    free = [t for t, price in enumerate(prices) if not np.isclose(offers, price).any()]
    capacity = np.array([unit.p_max for unit in case.generators])
    left = [case.demand["system"][t] - capacity @ (offers < prices[t]) for t in free]
    weights = np.linalg.solve([*np.transpose(best)[free], np.ones(len(best))], [*left, 1])
    mix = {f"{weight:.3f} of {names['call_of'](plan)}" for weight, plan in zip(weights, best)}
    assert set(re.findall(r"(?m)^  (.*)", facts)) == mix
    assert f"in hours {[t + 1 for t in free]}" in facts and "just as good" not in facts


def test_a_smelter_with_two_equal_peaks_has_no_one_answer():
    case = opened("a6", IDS[0])["case"]
    assert kit().has_one_answer(case)
    assert not kit().has_one_answer(case.replace(demand=[140, 260, 260, 140, 260, 260, 140]))


@pytest.mark.parametrize("name", SOURCES)
def test_the_rubric_and_the_reading_are_true(name):
    work, text = assignment(name), SOURCES[name].read_text()
    tasks = [(task.title, f"{task.points}") for task in (*work.tasks, *work.questions)]
    assert re.findall(r"^\| (\d[ab]?\. .*?) \| (\d+) \|", text, re.MULTILINE) == tasks
    assert re.findall(r"^## (.*) \((\d+) points?\)", text, re.MULTILINE) == tasks
    assert sum(int(points) for _, points in tasks) == 20
    assert sum(map(int, re.findall(r"^\| (\d) \|", text, re.MULTILINE))) == work.questions[0].points
    numbered = (ROOT / "_toc.yml").read_text().partition("numbered:")[2]
    chapters = re.findall(r"file: (book/\w+)$", numbered, re.MULTILINE)
    reading = re.findall(r"Chapter\s(\d+),\s\*(.*?)\*", text)
    assert reading
    for number, title in reading:
        assert f"\n# {title}\n" in (ROOT / f"{chapters[int(number) - 1]}.md").read_text()
