"""A user's own V_i, beside ordinary units."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pyscipopt import exp
from pytest import approx

import convhp
from convhp import Case, Generator, InputError, Plan, Variables
from tests.support import brute_force
from tests.support.own_participants import ModalPlant, random_mixed_case
from tests.support.random_cases import SEEDS

BACKUP = Generator("backup", 100, marginal_cost=60)


def close(value):
    return approx(value, rel=1e-6, abs=1e-5)


@given(SEEDS, st.booleans())
def test_against_brute_force(seed, backup):
    case = random_mixed_case(seed, periods=2, backup=backup)
    if (cost := brute_force.least_cost(case)) == math.inf:
        with pytest.raises(convhp.InfeasibleError):
            convhp.solve(case)
        return
    result, hull = convhp.solve(case, ["lmp", "convhp", "relaxed"]), brute_force.hull_value(case)
    assert result.schedule.cost == close(cost) == result.schedule.costs.sum().sum()
    assert result["convhp"].prices.upper_bound == close(hull)
    assert result["convhp"].uplift + hull == close(cost)
    assert result["relaxed"].prices.lower_bound <= hull + 1e-5
    for settlement in result.values():
        prices = settlement.prices
        for own in case.participants:
            best = brute_force.best_profit(case, own, prices.by_bus[own.bus], prices.reserve)
            assert settlement.units["best_profit"][own.name] == close(best)


@given(SEEDS, st.sampled_from(["fast", "fast-scip", "reference"]))
def test_every_method_finds_the_hull(seed, method):
    case = random_mixed_case(seed, units=2)
    assume((hull := brute_force.hull_value(case)) < math.inf)
    prices = convhp.hull_prices(case, method=method)
    assert (prices.lower_bound, prices.upper_bound) == (close(hull), close(hull))


@given(SEEDS)
def test_ranges_and_a_capped_rule_against_brute_force(seed):
    case, step = random_mixed_case(seed, periods=2), 1e-3
    try:
        schedule = convhp.commit(case)
    except convhp.InfeasibleError:
        assume(False)
    ends = convhp.price_ranges(convhp.hull_prices(case), "a", 1).iloc[0]
    for end, change in zip(ends, (-step, step)):
        load = [case.demand["a"][0] + change, *case.demand["a"][1:]]
        moved = brute_force.hull_value(case.replace(demand={**case.demand, "a": load}))
        assert end == approx((moved - brute_force.hull_value(case)) / change / case.hours, abs=1e-3)
    offers = brute_force.rule_arguments("capped", schedule)
    capped = convhp.price(schedule, "capped", cap=45, floor=12)
    assert capped.lower_bound == close(brute_force.hull_value(case, **offers))


@given(SEEDS)
def test_the_search_from_the_hull_finds_scips_optimum(seed):
    case = random_mixed_case(seed, units=4, periods=4)
    try:
        direct = convhp.commit(case, gap=0).cost
    except convhp.InfeasibleError:
        assume(False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("convhp.operations.commitment.SMALL", 0)
        patch.setattr("convhp.scheduling.lns.parameters.FIRST_SIZES", [(2, 2)] * 2)
        assert convhp.commit(case, gap=0).cost == approx(direct)


@pytest.mark.long
def test_inside_the_real_day():
    plant = ModalPlant("cc", "118", [(5, 10, 40, 100), (12, 20, 24, 150)], True)
    result = convhp.solve(convhp.load("rts_gmlc").replace(participants=[plant]), "all", gap=0.05)
    schedule, hull = result.schedule, result["convhp"]
    assert schedule.gap <= 0.05 and schedule.commitment["cc"].max() == 2
    assert all(settlement.prices.converged for settlement in result.values())
    assert hull.uplift == approx(schedule.cost - hull.prices.lower_bound)
    assert hull.prices.upper_bound < 591361  # the hull value without it
    assert result["cost-recovery"].units["make_whole"]["cc"] == approx(0, abs=1e-3)


def modal_case(**options):
    plant = ModalPlant("cc", "system", [(10, 30, 50, 100), (40, 80, 20, 200)], **options)
    return Case([BACKUP], [20, 70], participants=[plant])


def test_a_commitment_with_modes():
    case = modal_case()
    best = convhp.commit(case)
    assert best.commitment["cc"].tolist() == [1, 2] and best.cost == approx(1100 + 1600)
    assert convhp.dispatch(case, best.commitment).cost == approx(best.cost)
    assert convhp.dispatch(case, {"backup": 1}).cost == approx(best.cost)
    assert convhp.dispatch(case, {"backup": 1, "cc": 1}).cost == approx(1100 + 1500 + 2400)
    with pytest.raises(convhp.InfeasibleError, match="participant 'cc' has no plan"):
        convhp.dispatch(case, {"backup": 1, "cc": 2})
    with pytest.raises(InputError, match="cannot be set, because its Variables have no `on`"):
        convhp.dispatch(modal_case(shows_mode=False), {"backup": 1, "cc": 0})


def stated_by(add_to, best_response=None):
    methods = {"add_to": add_to} | ({"best_response": best_response} if best_response else {})
    own = type("Own", (convhp.Participant,), methods)("own")
    return Case([BACKUP], [35], participants=[own])


def adding(constraint):
    def add_to(self, model):
        x, z = model.addVar(ub=50), model.addVar(vtype="B")
        constraint(model, x, z)
        return Variables([x], [10 * x])

    return add_to


@pytest.mark.parametrize(
    ("add_to", "message"),
    [
        (lambda s, m: Variables([m.addVar()], [0]), r"unbounded: output\[0\] has no upper"),
        (lambda s, m: Variables([m.addVar(lb=None, ub=0)], [0]), r"output\[0\] has no lower"),
        (lambda s, m: Variables([m.addVar(vtype="I")], [0]), "unbounded"),
        (lambda s, m: Variables([1], [-m.addVar()]), "unbounded: its cost has no lower limit"),
        (lambda s, m: Variables([1], [0], [m.addVar()]), r"unbounded: reserve\[0\]"),
        (adding(lambda m, x, z: m.addCons(x >= 60)), "its set is empty"),
        (adding(lambda m, x, z: m.addCons(2 * z == 1)), "its set is empty"),
        (adding(lambda m, x, z: m.addCons(x * z <= 3)), "must be linear"),
        (adding(lambda m, x, z: m.addConsIndicator(x <= 0, z)), "must be linear"),
        (adding(lambda m, x, z: m.setObjective(x)), "must set no objective"),
        (lambda s, m: Variables([x := m.addVar(ub=1)], [x * x]), r"cost\[0\] must be .* linear"),
        (lambda s, m: Variables([x := m.addVar(ub=1)], [exp(x)]), r"cost\[0\] must be .* linear"),
        (lambda s, m: Variables([1], [math.nan]), "only finite numbers"),
        (lambda s, m: Variables([1], m.addVar()), "cost must be a list"),
        (lambda s, m: Variables([1, 2], [0]), "output must have 1 entries"),
        (lambda s, m: Variables([1], [0], on=[m.addVar(ub=1)]), "integer variables"),
        (lambda s, m: None, "must return convhp.Variables"),
        (convhp.Participant.add_to, "must have a method add_to"),
    ],
)
def test_a_bad_set_says_what_is_wrong(add_to, message):
    for job in (convhp.solve, convhp.hull_prices):
        with pytest.raises(InputError, match=f"participant 'own': .*{message}"):
            job(stated_by(add_to))


def block(self, model):
    on = model.addVar(vtype="B")
    return Variables([50 * on], [600 * on])


def test_a_best_response_of_ones_own():
    asked = []

    def best_response(self, prices, reserve_prices):
        asked.append(prices[0])
        return Plan([50], 600) if prices[0] > 12 else Plan([0], 0)

    result = convhp.solve(stated_by(block, best_response))
    assert result.table["mean_price"].tolist() == approx([60, 12]) and approx(12) in asked
    assert result.table["uplift"].tolist() == approx([2400, 35 * 48])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (Plan([0], 0), "is not the best"),
        (Plan([35], 420), "a plan that add_to does not allow"),
        (Plan([50], 500), "gave the cost 500 for an output that by add_to costs 600"),
        (([50], 600), "must return a convhp.Plan"),
        (Plan([50, 50], 600), "must return a convhp.Plan"),
    ],
)
def test_a_wrong_best_response_proves_no_price(answer, message):
    with pytest.raises(InputError, match=message):
        convhp.hull_prices(stated_by(block, lambda *_: answer))


def test_a_participant_that_changed_is_not_settled():
    schedule = convhp.commit(case := modal_case())
    case.participants[0].modes[0] = (10, 30, 5, 100)
    with pytest.raises(InputError, match="participant 'cc' has changed"):
        convhp.settle(schedule, 30)


def test_a_market_without_generators():
    case = modal_case().replace(generators=[])
    assert convhp.solve(case, "all").schedule.cost == approx(2700)
    assert np.shape(convhp.system_rows(case, 1)[0]) == (2, 1)


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_saving_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="participant 'cc' is Python code"):
        convhp.save(modal_case(), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_study_tells_participants_apart(tmp_path):
    cheaper = modal_case()
    cheaper.participants[0].modes[0] = (10, 30, 40, 100)
    for case, cost in ((modal_case(), 2700), (cheaper, 2500), (modal_case(), 2700)):
        assert convhp.study([case], "lmp", folder=tmp_path)["cost"][0] == approx(cost)
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(("size", "price"), [(1e6, 1e4), (1e6, 1e5), (1e8, 50), (1e9, 5000)])
@pytest.mark.parametrize("name", ["two_units", "three_towns"])
def test_a_limit_far_beyond_the_market(name, size, price):
    class Shedding(convhp.Participant):
        def add_to(self, model):
            shed = [model.addVar(ub=size) for _ in range(self.periods)]
            return Variables(shed, [price * x for x in shed], reserve=None)

    case = convhp.load(name).scale_demand(2)
    unit = Generator("shed", size, case.buses[0], marginal_cost=price, must_run=True)
    own = convhp.solve(case.replace(participants=[Shedding("shed", unit.bus)]))
    usual = convhp.solve(case.replace(generators=[*case.generators, unit]))
    assert own.schedule.cost == close(usual.schedule.cost)
    assert own["convhp"].prices.lower_bound == close(usual["convhp"].prices.lower_bound)


@dataclasses.dataclass
class Hoarder(convhp.Participant):
    """Holds an array, and keeps its variables."""

    name: str
    bus: str
    price: np.ndarray
    kept: list = dataclasses.field(default_factory=list)

    def add_to(self, model):
        self.kept += [model.addVar(), model.addVar()]
        x, reserve = self.kept[:2]
        model.addCons(x + reserve <= 20)
        return Variables([x], [self.price[0] * x], [reserve])


def test_it_is_settled_like_the_generator_with_the_same_set():
    units = [Generator("a", 100, marginal_cost=10), Generator("b", 100, "system", 50, 30, 0, 500)]
    case = Case(units, [110], reserve=[30])
    own = convhp.solve(case.replace(participants=[Hoarder("p", "system", np.array([50, 0]))]))
    usual = convhp.solve(case.replace(generators=[*units, Generator("p", 20, marginal_cost=50)]))
    again = convhp.settle(own.schedule, pickle.loads(pickle.dumps(own["convhp"].prices)))
    assert again.prices.converged and own.schedule.reserve["p"][1] == approx(20)
    assert (again.loc, again.prs) == approx((usual["convhp"].loc, usual["convhp"].prs))
