"""Results are arrays and labels: they can be copied, stored and used again."""

import copy
import io
import pickle

import pytest
from pytest import approx

import convhp
from tests.support.own_participants import ModalPlant

PLANT = ModalPlant("cc", "city", [(10, 30, 50, 100), (40, 80, 20, 200)])


@pytest.fixture(scope="module", params=[[], [PLANT]], ids=["units", "own participant"])
def result(request):
    with pytest.MonkeyPatch.context() as patch:  # so that the schedule keeps its hull
        patch.setattr("convhp.operations.commitment.SMALL", 0)
        return convhp.solve(convhp.load("three_towns").replace(participants=request.param), "all")


@pytest.mark.parametrize("again", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_round_trip(result, again):
    assert again(result).to_dict() == result.to_dict()
    schedule, settlement = again(result.schedule), again(result["convhp"])
    assert settlement.units.equals(result["convhp"].units)
    assert settlement.self_schedule.output.equals(result["convhp"].self_schedule.output)
    for rule in ("lmp", "convhp", "capped"):
        uplift = approx(result[rule].uplift)
        assert convhp.settle(schedule, again(result[rule].prices)).uplift == uplift
        assert convhp.settle(schedule, convhp.price(schedule, rule)).uplift == uplift
    for prices in (result["lmp"].prices, result["convhp"].prices):
        assert convhp.price_ranges(again(prices), "city").equals(
            convhp.price_ranges(prices, "city")
        )
    assert settlement.prices.explain(7).equals(result["convhp"].prices.explain(7))


def test_no_solver_is_inside(result):
    modules = set()

    class Listing(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    Listing(io.BytesIO(pickle.dumps(result))).load()
    machinery = ("convhp.solvers", "convhp.operations", "scipy", "cvxpy", "pyscipopt", "highspy")
    assert "convhp.results.hull" in modules
    assert [module for module in modules if module.startswith(machinery)] == []
