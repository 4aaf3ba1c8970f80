"""No attribute of a record can be ignored, or lost, and no short cut can outvote a definition."""

import dataclasses
import math
import pickle

import pytest
from hypothesis import given, settings
from pytest import approx

import convhp
from convhp import Case, Generator, Line, Order, Storage
from convhp.appendix import extensions
from convhp.clearing.system import FastSystem
from convhp.inputs.attributes import attributes
from convhp.inputs.records import RECORDS
from convhp.participants.custom.linear_set import read_set
from convhp.participants.generator.unit import FastUnit
from convhp.participants.order import FastOrder
from convhp.participants.storage.store import FastStore
from convhp.solvers.scale import Factor, Scale
from tests.support import brute_force
from tests.support.random_cases import SEEDS
from tests.support.random_markets import random_market

UNIT = Generator(
    "unit", 90, "a", 10, 20, ramp_up=50, ramp_down=50, shutdown_ramp=30, initial_periods=1
)
CASE = Case(
    [UNIT],
    {"a": [40, 50, 60], "b": [5, 5, 5]},
    [Line("line", "a", "b", 0.1, 70), Line("spur", "b", "c", 0.1), Line("loop", "a", "c", 0.1)],
    reserve=[5, 5, 5],
    storage=[Storage("store", 10, 10, 40, "a", initial_energy=20)],
    orders=[Order("order", "buy", [5, 5, 0], 60, "a", 0.5)],
)
# For a number that is not listed here, 7 will do.
OTHER_VALUES = {
    "name": "other",
    "bus": "b",
    "from_bus": "c",
    "to_bus": "c",
    "p_max": 80,
    "energy_max": 30,
    "startup_ramp": 20,
    "shutdown_ramp": 20,
    "initial_periods": -1,
    "must_run": True,
    "offers_reserve": False,
    "fast_start": False,
    "cost_curve": [(10, 100), (50, 900), (90, 2500)],
    "startup_costs": [(1, 10), (2, 99)],
    "quadratic_cost": 0.001,
    "status": [None, "on", None],
    "period_curves": [None, [(10, 100), (90, 2500)], None],
    "shutdown_ceiling": 45,
    "charge_efficiency": 0.5,
    "discharge_efficiency": 0.5,
    "side": "sell",
    "quantity": [5, 4, 0],
    "min_acceptance": 1,
}
EVERY = [(table, name) for table, record in RECORDS.items() for name in attributes(record)]


def changed(table, name):
    first, *others = getattr(CASE, table)
    change = {name: OTHER_VALUES.get(name, 7)}
    if name == "cost_curve":
        change["marginal_cost"] = 0  # which it replaces
    return CASE.replace(**{table: [dataclasses.replace(first, **change), *others]})


def model_of(case, scale=None):
    """All that the solvers are told."""
    system = FastSystem(case, scale or Scale())
    sets = [(p.name, p.bus, p.fast_start, read_set(p).fingerprint) for p in system.participants]
    return repr([sets, system.lower, system.upper, system.network.H, [x.name for x in case.lines]])


@pytest.mark.parametrize(("table", "name"), EVERY)
def test_an_attribute_changes_the_model_and_survives_saving(table, name, tmp_path):
    case = changed(table, name)
    assert model_of(case) != model_of(CASE)
    for path in (tmp_path / "folder", tmp_path / "book.xlsx"):
        convhp.save(case, path)
        assert convhp.load(path) == case
    assert Case.from_tables(**case.tables()) == case == pickle.loads(pickle.dumps(case))


@pytest.mark.parametrize(
    ("unit", "exponent"),
    [("MW", 3), ("MWh", 3), ("$", 5), ("$/h", 5), ("$/MWh", 2), ("$/MW²h", -1), ("periods", 0)],
)
def test_an_attribute_is_scaled_by_its_unit(unit, exponent):
    assert Scale(power=Factor(3), money=Factor(5)).of_unit(unit) == Factor(exponent)


def test_a_short_cut_handles_only_attributes_that_exist():
    for kind, record in ((FastUnit, Generator), (FastStore, Storage), (FastOrder, Order)):
        assert set(kind.handles.split()) <= attributes(record).keys()


def test_a_constraint_that_only_the_definition_has_is_not_ignored(monkeypatch):
    def add_a_cap(v):
        v.require("cap", 1, v.output[0] + v.output[1] <= 100)

    monkeypatch.setattr(extensions, "add_reserve", add_a_cap)
    units = [Generator("a", 100, marginal_cost=10), Generator("b", 100, marginal_cost=50)]
    with pytest.raises(convhp.SolverError, match="'a' breaks cap in period 2"):
        convhp.solve(Case(units, [80, 80]))
    monkeypatch.setattr(FastUnit, "handles", "")
    assert convhp.solve(Case(units, [80, 80])).schedule.cost == approx(100 * 10 + 60 * 50)


@given(SEEDS)
@settings(max_examples=settings().max_examples // 2)
def test_the_general_path_of_every_kind(seed):
    case = random_market(seed)
    with pytest.MonkeyPatch.context() as patch:
        for kind in (FastUnit, FastStore, FastOrder):
            patch.setattr(kind, "handles", "")
        kinds = FastUnit | FastStore | FastOrder
        assert not any(isinstance(member, kinds) for member in FastSystem(case).participants)
        if (cost := brute_force.hull_value(case, one_each=True)) == math.inf:
            with pytest.raises(convhp.InfeasibleError):
                convhp.solve(case)
            return
        result = convhp.solve(case, ["lmp", "convhp", "relaxed", "aic"])
    assert result.schedule.cost == approx(cost, rel=1e-6, abs=1e-5)
    hull = result["convhp"].prices.lower_bound
    assert hull == approx(brute_force.hull_value(case), rel=1e-6, abs=1e-5)
