"""What the fast path asks of a participant, beyond its set V_i.

The defaults here are the general path, on which SCIP answers from the set's definition. A subclass
with short cuts lists the attributes that they allow for in `handles`, and `kinds` sends any record
that sets another down the general path.
"""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, Variable, quicksum

from ..appendix.participant import (
    Participant,
    Variables,
    add_set,
    maximise_profit,
    read_plan,
)
from ..appendix.plans import FREE, Plan, Plans
from ..appendix.scip import new_model, optimise, values
from ..errors import InfeasibleError, SolverError
from ..inputs.attributes import attributes
from ..inputs.checks import Array
from ..solvers.clock import Clock, OutOfTime, running_clock
from ..solvers.highs import Relaxation
from ..solvers.scale import Scale
from ..solvers.timed_model import TimedModel, timed_model
from .block import Block, read_block
from .stages import Stages, label

MW_TOLERANCE = 1e-6  # in the solvers' units
SCIP_INFINITY = 1e20
RESPONSE_SECONDS = 0.1  # the least that a best response gets, so that an easy one is always exact

# From prices, reserve prices and fixed decisions to best plans and profits, -inf if there is none.
# Once the running clock is out, a plan may be less than the best. Its profit is then an upper bound
# on the best profit, so that dual values stay valid. With no plan at all, `OutOfTime` is raised.
BatchedResponse = Callable[[Array, Array, Array], tuple[Plans, Array]]


class Limits(NamedTuple):
    """MW by period that hold for every plan."""

    least: Array
    most: Array
    reserve: Array
    output_and_reserve: Array


class Answer(NamedTuple):
    plan: Plan | None  # None if there is none
    margin: float = 0.0  # how much more the best plan might earn, if time ran out


class FastParticipant(Participant, ABC):
    """A plan is passed as its decisions z, its output x and its reserve."""

    kind = "participant"  # in messages
    record: Any = None  # from the case
    handles = ""  # the attributes that its short cuts allow for, with spaces between them
    unhandled: Sequence[str] = ()  # those that sent it down the general path
    switches_by_period = False  # whether z is one on/off state for each period
    is_load = False  # whether its output counts against what is bought
    fast_start = False
    least_cycle = 2  # the fewest periods in which it can start, stop and be ready again
    decision_count: int
    span: float  # the width of its range of output, 0 included
    _scip: tuple[bytes, TimedModel, Variables] | None = None

    def __str__(self) -> str:
        return f"{self.kind} {self.name!r}"

    # Its size. Only `limits` and `cost_limit` enter a proof; the rest guide the search.

    @property
    @abstractmethod
    def capacity(self) -> Array:
        """The most output in each period."""

    @property
    def intake(self) -> Array:
        """The MW that it buys in each period at prices below its average cost."""
        return np.zeros(self.periods)

    @abstractmethod
    def limits(self) -> Limits: ...

    @abstractmethod
    def cost_limit(self) -> float:
        """A bound on the cost of any plan that could be best."""

    @abstractmethod
    def average_cost(self) -> Array:
        """The running cost per MW at full output, by period."""

    @abstractmethod
    def typical_prices(self, peak: float) -> list[float]:
        """Some of its costs in $/MWh, in a market whose demand is at most `peak`."""

    @abstractmethod
    def dearest_price(self) -> float:
        """Roughly the most that it could ask for a MW."""

    @abstractmethod
    def branching_weights(self) -> Array:
        """The MW that hang on each decision."""

    def rescale(self, scale: Scale) -> None:
        """Change from the case's units to the solvers'. A subclass adds what it has derived."""
        for name, attribute in attributes(self.record).items():
            factor = scale.of_unit(attribute.unit)
            if factor.exponent and (value := getattr(self, name)) is not None:
                amounts = np.array(value) if isinstance(value, tuple) else value
                setattr(self, name, factor.data(amounts))

    def fingerprint(self) -> str:
        """What its record in the case does not pin down."""
        return ""

    # Its set.

    @abstractmethod
    def add_fixed(self, model: Model, fixed: Array, tight: bool = False) -> Variables:
        """Like `add_set`, but each output, reserve and decision is one variable or one number.

        `tight` allows rows that change the LP relaxation, though not V_i.
        """

    @classmethod
    def block(cls, members: Sequence[Self]) -> Block:
        """The tight rows of many participants of this kind, as one matrix."""
        return read_block(
            [partial(member.add_fixed, fixed=member.forced(), tight=True) for member in members],
            np.array([member.limits().output_and_reserve for member in members]),
        )

    def forced(self) -> Array:
        """The decisions that are settled in advance, and FREE elsewhere."""
        return np.full(self.decision_count, FREE, np.int32)

    @abstractmethod
    def decisions_for(self, commitment: Array | None) -> Array:
        """The decisions that a user's commitment fixes, and FREE elsewhere."""

    def relaxed_binaries(self, decisions: Array) -> Array:
        """These decisions, with FREE for those that `tie_broken` can read off an LP's output."""
        return decisions

    def hold_below(
        self, model: Model, v: Variables, decisions: Array, may_stop_first: bool = False
    ) -> None:
        """Keep each of its integer variables between 0 and its value under these decisions."""
        keep_below(model, v.decisions, decisions)

    # One plan.

    @abstractmethod
    def commitment(self, decisions: Array, output: Array) -> Array:
        """The state that a schedule shows in each period: 0 for off."""

    def broken_rule(self, decisions: Array, output: Array, reserve: Array) -> str | None:
        """Name the first constraint that a plan breaks, if any."""
        return "its own constraints" if self.cost_of(decisions, output, reserve) is None else None

    def reserve_of(self, decisions: Array, output: Array, reserve: Array) -> Array:
        """The reserve that a plan is paid for: all that it can hold, at no more cost."""
        if not self.limits().reserve.any():
            return reserve
        if (cost := self.cost_of(decisions, output, reserve)) is None:
            return reserve
        model = new_model()
        v = self.add_fixed(model, decisions)
        for t in range(self.periods):
            model.addConss([v.output[t] == output[t], v.reserve[t] >= reserve[t]])
        model.addCons(quicksum(v.cost) <= cost.sum())
        if not optimise(model, quicksum(v.reserve), "maximize"):
            return reserve
        return values(model, v.reserve)

    def tie_broken(self, decisions: Array, output: Array) -> Array:
        """Decisions that cost no more for this output, and leave the most room to change it."""
        return decisions

    def obstacle(self, decisions: Array, output: Array, t: int, direction: int) -> str | None:
        """Name what, capacity aside, stops its output in period t from rising (1) or falling."""
        return None

    # Its plans in pieces.

    def decision_periods(self) -> Array:
        """The period to which each decision belongs."""
        return np.zeros(self.decision_count, int)

    def stages(self, plans: Plans) -> Stages:
        """By default a plan is a state of its own, so that it joins no other."""
        whole = np.hstack([plans.decisions, plans.output, plans.reserve, plans.cost[:, None]])
        state = label(whole, np.arange(whole.shape[1])).sum(axis=1, keepdims=True)
        first = np.arange(self.periods) == 0
        return Stages(np.repeat(state, self.periods, axis=1), plans.cost[:, None] * first)

    # Its best response.

    @classmethod
    def batched_response(cls, members: Sequence[Self]) -> BatchedResponse:
        """A way to answer prices for many participants of this kind at once."""
        return one_by_one(members, cls.answer_in_time)

    def best_response(self, prices: Array, reserve_prices: Array) -> Plan:
        if (
            plan := self.respond(prices, reserve_prices, np.full(self.decision_count, FREE))
        ) is None:
            raise self.no_plan()
        return plan

    def answer(self, prices: Array, reserve_prices: Array, fixed: Array) -> Answer:
        """One member's part of a `BatchedResponse` that asks SCIP."""
        running_clock().check()
        return Answer(self.respond(prices, reserve_prices, fixed))

    def answer_in_time(self, prices: Array, reserve_prices: Array, fixed: Array) -> Answer:
        """The best plan by SCIP, or at the deadline the best so far."""
        with contextlib.suppress(OutOfTime):
            return Answer(self.respond(prices, reserve_prices, fixed))
        assert self._scip is not None
        _, model, v = self._scip
        plan: Plan | None
        if not model.left_behind and model.getNSols():
            plan, bound = read_plan(model, v), model.getDualbound()
        else:
            plan, bound = self.some_plan(prices, reserve_prices, fixed), np.inf
        if plan is None:
            raise OutOfTime
        if bound >= SCIP_INFINITY:
            bound = self.relaxed_profit(prices, reserve_prices, fixed)
        return Answer(plan, max(bound - profit_of(plan, prices, reserve_prices), 0.0))

    def some_plan(self, prices: Array, reserve_prices: Array, fixed: Array) -> Plan | None:
        """A plan that can be had without a search, if it knows one."""
        return None

    def respond(self, prices: Array, reserve_prices: Array, fixed: Array) -> Plan | None:
        """The best plan in which `fixed` holds, by SCIP, or `OutOfTime`. The model is kept."""
        if self._scip is None or self._scip[0] != fixed.tobytes() or self._scip[1].left_behind:
            model = timed_model()
            for effort in (model.setPresolve, model.setHeuristics, model.setSeparating):
                effort(SCIP_PARAMSETTING.FAST)
            self._scip = fixed.tobytes(), model, add_set(model, self, fixed)
        _, model, v = self._scip
        model.freeTransform()
        model.clock = response_clock(fixed)
        if maximise_profit(model, v, prices, reserve_prices):
            return read_plan(model, v)
        if model.getStatus() == "unbounded":  # which its set is not
            raise SolverError(f"SCIP lost precision on {self}; check the scale of its numbers")
        return None

    def relaxed_profit(self, prices: Array, reserve_prices: Array, fixed: Array) -> float:
        """An upper bound on the best profit, from the LP relaxation of its set."""
        model = new_model()
        v = self.add_fixed(model, fixed, tight=True)
        sales = zip([*prices, *reserve_prices], [*v.output, *v.reserve])
        model.setObjective(quicksum(v.cost) - quicksum(price * mw for price, mw in sales))
        relaxation = Relaxation(model)
        return -float(relaxation.objective) if relaxation.solve() else -np.inf

    def confirm(self, prices: Array, reserve_prices: Array) -> float:
        """Raise an error if a best response that came from outside convhp is not the best.

        Return how much more the best plan might earn, which is 0 unless time ran out.
        """
        return 0.0

    def no_plan(self) -> InfeasibleError:
        return InfeasibleError(f"the case is infeasible: {self} has no plan with these decisions")


def one_by_one(members: Sequence[FastParticipant], ask: Callable[..., Answer]) -> BatchedResponse:
    def answer(prices: Array, reserve_prices: Array, fixed: Array) -> tuple[Plans, Array]:
        found, margins = [], []
        for member, own_prices, z in zip(members, prices, fixed):
            plan, margin = ask(member, own_prices, reserve_prices, z[: member.decision_count])
            found.append(plan or Plan(np.zeros(len(reserve_prices)), np.inf))
            margins.append(margin)
        plans = Plans.of(found)
        return plans, plans.profit(prices, reserve_prices) + margins

    return answer


def profit_of(plan: Plan, prices: Array, reserve_prices: Array) -> float:
    return float(Plans.of([plan]).profit(prices[None], reserve_prices)[0])


def response_clock(fixed: Array) -> Clock:
    """With every decision fixed, a best response is an LP, which no limit stops."""
    return running_clock().at_least(RESPONSE_SECONDS) if FREE in fixed else Clock()


def keep_below(model: Model, terms: Sequence[Any], limits: Array) -> None:
    for term, value in zip(terms, limits.astype(int).tolist()):
        if isinstance(term, Variable):
            model.chgVarLb(term, max(term.getLbOriginal(), min(value, 0)))
            model.chgVarUb(term, min(term.getUbOriginal(), max(value, 0)))


def is_zero(term: Any) -> bool:
    """Whether a term is fixed at zero, as opposed to a variable or another number."""
    return isinstance(term, int | float) and term == 0
