"""What was written against a release, or stored by it, still works. See each folder's README."""

import importlib.util
import json
import pickle
import re
import shutil
import subprocess
import sys
import types
from pathlib import Path

import pytest
from pytest import approx

import convhp
from convhp.teaching import source

from . import interface
from .stored_case import CASE
from .stored_market import MARKET

V1 = Path(__file__).with_name("v1")
V2 = Path(__file__).with_name("v2")
STORED = {V1: CASE, V2: MARKET}


@pytest.fixture(params=STORED, ids=lambda folder: folder.name)
def release(request):
    return request.param


def frozen(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def each_entry(name):
    """One test for each entry of this file, in each release."""
    return [
        pytest.param(value, key, id=f"{release.name}-{key}")
        for release in STORED
        for key, value in frozen(release, name).items()
    ]


def accepts_the_same_calls(old, new):
    """Old parameters keep their kinds and defaults, and their places. New ones are optional."""
    placed = [p for p in old if p[1].startswith("POSITIONAL")]
    added = [p for p in new if p not in old]
    return (
        all(p in new for p in old)
        and new[: len(placed)] == placed
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def test_names_and_signatures(release):
    now, before = interface.signatures(), frozen(release, "signatures")
    assert set(before) - set(now) == set()
    assert [n for n, old in before.items() if old and not accepts_the_same_calls(old, now[n])] == []


def test_a_changed_signature_is_noticed():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert accepts_the_same_calls([a], [a, b])
    for old, new in (([a, b], [a]), ([a], [b, a]), ([b], [b, a]), ([b], [[*b[:2], "2"]])):
        assert not accepts_the_same_calls(old, new)


def test_errors_are_caught_as_before(release):
    now = interface.errors()
    for name, (status, bases) in frozen(release, "errors").items():
        assert now[name][0] == status and set(bases) <= set(now[name][1])


def test_flags(release):
    now = interface.flags()
    for command, flags in frozen(release, "flags").items():
        assert {flag: now[command].get(flag) for flag in flags} == flags
        assert [flag for flag in set(now[command]) - set(flags) if now[command][flag][0]] == []


@pytest.mark.parametrize("words", [["solve", "--rule", "all"], ["prices"]])
def test_json_keys_and_values(release, command, words):
    old, new = (
        frozen(release, words[0]),
        json.loads(command(*words, release / "case", "--json").stdout),
    )
    assert interface.key_paths(old).items() <= interface.key_paths(new).items()
    for rule, values in old["rules"].items():
        assert new["rules"][rule]["lower_bound"] == approx(values["lower_bound"])


def test_the_folder_of_results(release, tmp_path):
    convhp.solve(STORED[release]).write(tmp_path)
    for name, header in frozen(release, "result_folder").items():
        assert (tmp_path / name).is_file()
        assert not header or (tmp_path / name).read_text("utf-8-sig").startswith(header)


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_a_stored_case_opens_whole(release, name):
    assert convhp.load(release / name) == STORED[release]


def test_a_stored_commitment_is_taken_up_again(release):
    stored = frozen(release, "solve")["schedule"]
    assert convhp.dispatch(STORED[release], stored["commitment"]).cost == approx(stored["cost"])


def test_a_stored_study_resumes_without_solving(release, command, tmp_path):
    for name in ("case", "study"):
        shutil.copytree(release / name, tmp_path / name)
    done = command("study", "case", "two_plants", "--json", "--out", "study")
    assert "2 finished before, 0 to solve" in done.stderr
    for old, new in zip(frozen(release, "study"), json.loads(done.stdout), strict=True):
        assert old.items() <= new.items()


def test_a_stored_result_opens_whole():
    result = convhp.load_result(V2 / "result")
    assert result.schedule.case == MARKET
    assert_as_stored(result)


def test_a_pickled_result_opens_and_can_be_priced_again():
    result = pickle.loads((V2 / "result.pickle").read_bytes())
    assert result.schedule.case == MARKET
    assert_as_stored(result)
    assert_as_stored(convhp.solve(result.schedule.case))
    prices = convhp.price(result.schedule, "convhp")
    assert prices.lower_bound == approx(result["convhp"].prices.lower_bound)


def assert_as_stored(result):
    old = json.loads((V2 / "result/result.json").read_text("utf-8"))
    new = result.to_dict()
    assert interface.key_paths(old).items() <= interface.key_paths(new).items()
    assert new["schedule"]["cost"] == approx(old["schedule"]["cost"])
    for rule, values in old["rules"].items():
        assert new["rules"][rule]["uplift"] == approx(values["uplift"])


def test_a_case_that_was_saved_as_written():
    case = convhp.load(V2 / "as_written")
    assert dict(case.demand) == {"W": (10, 20), "HR": (5, 7), "price": (1, 2)}
    assert case.generator("Total").p_max == 90


@pytest.mark.long
@pytest.mark.parametrize(("values", "name"), each_entry("bundled_values"))
def test_the_bundled_cases_keep_their_values(values, name):
    result = convhp.solve(convhp.load(name), "all")
    close = {"abs": 1e-7 * values["cost"]}  # the tolerance to which a rule is solved
    assert result.schedule.cost == approx(values.pop("cost"), **close)
    found = {rule: [result[rule].prices.lower_bound, result[rule].uplift] for rule in values}
    assert found == {rule: approx(pair, **close) for rule, pair in values.items()}


@pytest.mark.parametrize(
    "name",
    [name for folder in STORED for name in (folder / "source_names.txt").read_text().split()],
)
def test_source_names_still_show_code(name):
    assert re.search(rf"(def|class) _?{name.split('.')[-1].lstrip('_')}\b", source(name))


def test_an_old_module_can_be_looked_for():
    assert importlib.util.find_spec("convhp.case").name == "convhp.case"


RUN_CELLS = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for cell in json.load(sys.stdin):
    outcome = shell.run_cell(cell)
    outcome.raise_error()
"""


@pytest.mark.long
@pytest.mark.parametrize(("cells", "chapter"), each_entry("chapters"))
def test_a_downloaded_chapter_runs(cells, chapter, tmp_path):
    cells = json.dumps(cells)
    done = subprocess.run(
        [sys.executable, "-c", RUN_CELLS], input=cells, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Traceback" not in done.stdout, done.stdout[-3000:]


def test_the_students_kit_still_checks():
    kit = types.ModuleType("coursekit")
    exec((V1 / "coursekit.txt").read_text(), vars(kit))
    case = kit.case_for(1, "ada")
    schedule = convhp.commit(case)
    on, output = (table.to_dict("list") for table in (schedule.commitment, schedule.output))
    kit.check_schedule(lambda *_: (on, output), case, ())
    with pytest.raises(AssertionError, match="breaks p_max"):
        kit.check_schedule(lambda *_: (on | {"A": [0] * 6}, output), case, ())
    with pytest.raises(AssertionError, match="must not call convhp's solvers"):
        kit.unaided(convhp.commit, case)
    large = case.scale_demand(1e3).with_generator("C", p_max=9e5, ramp_up=None, startup_ramp=None)
    for priced in (case, large):
        answers, reply = kit.lower_level(priced)([99] * 6), convhp.best_response(priced, 99)
        assert {name: cost for name, (cost, _) in answers.items()} == approx(reply.cost.to_dict())
