"""For twenty ids, the visible checks name each typical mistake, and pass right answers."""

import functools
import re
import sys
import types

import pytest

import convhp
from assignments.notebooks import SOURCES, assignment, kit_text
from tests.conftest import ROOT

from .attempts import MISTAKES, STYLES

IDS = [f"s{number}" for number in range(1000, 1020)]
RULES = {}
NAMES = {name[:2]: name for name in SOURCES}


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


@pytest.mark.parametrize("name", SOURCES)
def test_the_rubric_and_the_reading_are_true(name):
    work, text = assignment(name), SOURCES[name].read_text()
    tasks = [(task.title, f"{task.points}") for task in (*work.tasks, *work.questions)]
    assert re.findall(r"^\| (\d\. .*?) \| (\d+) \|", text, re.MULTILINE) == tasks
    assert re.findall(r"^## (.*) \((\d+) points?\)", text, re.MULTILINE) == tasks
    assert sum(int(points) for _, points in tasks) == 20
    assert sum(map(int, re.findall(r"^\| (\d) \|", text, re.MULTILINE))) == work.questions[0].points
    chapters = re.findall(r"file: (book/\w+)$", (ROOT / "_toc.yml").read_text(), re.MULTILINE)
    reading = re.findall(r"Chapter\s(\d+),\s\*(.*?)\*", text)
    assert reading
    for number, title in reading:
        assert f"\n# {title}\n" in (ROOT / f"{chapters[int(number) - 1]}.md").read_text()
