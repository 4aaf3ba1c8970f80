"""(B3): a participant i is its set V_i, which holds every plan (c, x, z) that it could follow."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from pyscipopt import Model, quicksum

from ..errors import InputError
from ..inputs.case import Case
from ..inputs.checks import Array, label
from .plans import FREE, Plan
from .scip import new_model, optimise, values


@dataclass
class Variables:
    """V_i inside a SCIP model: lists with a variable, expression or number for each period.

    Parameters
    ----------
    output
        x, in MW into the grid.
    cost
        c, in $.
    reserve
        In MW. By default it holds none.
    on
        A whole number that is 0 for off, and that a schedule shows as the commitment.

    Examples
    --------
    >>> from pyscipopt import Model
    >>> model = Model()
    >>> x = model.addVar(ub=50)
    >>> len(convhp.Variables(output=[x], cost=[10 * x]).output)
    1
    """

    output: Sequence[Any]
    cost: Sequence[Any]
    reserve: Sequence[Any] = ()
    on: Sequence[Any] = ()
    decisions: Sequence[Any] = field(default=(), init=False, repr=False)  # z


class Participant:
    """Anyone who sells or buys at a bus. Subclass it, and state your set V_i in `add_to`.

    Its methods can read `self.periods`, how many there are, and `self.hours`, the length of one.

    Parameters
    ----------
    name
        A name that no other participant has.
    bus
        Where it stands.

    Raises
    ------
    InputError
        If a name is empty, or is not printable text.

    Examples
    --------
    >>> class Import(convhp.Participant):
    ...     def add_to(self, model):
    ...         x = [model.addVar(ub=50) for _ in range(self.periods)]
    ...         return convhp.Variables(x, cost=[10 * self.hours * mw for mw in x])
    >>> round(convhp.commit(convhp.Case([], [30], participants=[Import("cable")])).cost)
    300
    """

    periods: int
    hours: float

    def __init__(self, name: str, bus: str = "system") -> None:
        self.name = label(name, "name")
        self.bus = label(bus, "bus")

    def add_to(self, model: Model) -> Variables:
        """Add V_i to a model, as linear constraints. The set must be bounded, and not empty.

        Parameters
        ----------
        model
            A PySCIPOpt model, which may hold other participants' sets too.

        Returns
        -------
        Variables
            Its output and its cost in each period.

        Examples
        --------
        >>> class Block(convhp.Participant):
        ...     def add_to(self, model):
        ...         on = model.addVar(vtype="B")
        ...         return convhp.Variables(output=[50 * on], cost=[600 * on], on=[on])
        >>> case = convhp.Case([], [50], participants=[Block("block")])
        >>> round(convhp.commit(case).cost)
        600
        """
        raise InputError(f"participant {self.name!r} must have a method add_to(self, model)")

    def best_response(self, prices: Array, reserve_prices: Array) -> Plan:
        """Return the most profitable plan. Override this if you know a faster way than SCIP.

        Parameters
        ----------
        prices
            By period, in $ for one MW held for one period: $/MWh times `self.hours`.
        reserve_prices
            Likewise, for reserve.

        Returns
        -------
        Plan
            It is checked against `add_to`.

        Examples
        --------
        >>> class Block(convhp.Participant):
        ...     def add_to(self, model):
        ...         on = model.addVar(vtype="B")
        ...         return convhp.Variables(output=[50 * on], cost=[600 * on])
        ...     def best_response(self, prices, reserve_prices):
        ...         on = int(50 * prices[0] > 600)
        ...         return convhp.Plan([50 * on], 600 * on)
        >>> Block("block").best_response([20], [0]).output
        [50]
        """
        return best_plan(self, prices, reserve_prices)

    def cost_of(self, decisions: Array, output: Array, reserve: Array) -> Array | None:
        """The least cost in each period at which V_i allows this z and x; None if it does not."""
        model = new_model()
        v = add_set(model, self, decisions)
        for term, value in zip([*v.output, *v.reserve], [*output, *reserve]):
            model.addCons(quicksum([term]) == value)
        if not optimise(model, quicksum(v.cost), "minimize"):
            return None
        return values(model, v.cost)

    def joined(self, case: Case) -> Self:
        """A copy of the participant that knows the case's horizon."""
        member = copy.copy(self)
        vars(member).update(periods=len(case.periods), hours=case.hours)  # even if it is frozen
        return member


def add_set(model: Model, participant: Participant, fixed: Array | None = None) -> Variables:
    """Add V_i to a model. With z held at `fixed`, what remains is the convex set of (A14)."""
    first = model.getNVars()
    v = participant.add_to(model)
    if not len(v.reserve):
        v.reserve = [0.0] * participant.periods
    if not len(v.decisions):  # then z is every integer variable that the participant added
        added = sorted(model.getVars(), key=lambda variable: variable.getIndex())[first:]
        v.decisions = [variable for variable in added if variable.vtype() != "CONTINUOUS"]
    if fixed is not None:
        for variable, value in zip(v.decisions, fixed.tolist()):
            if value != FREE:
                model.addCons(variable == value)
    return v


def best_plan(
    participant: Participant, prices: Array, reserve_prices: Array, fixed: Array | None = None
) -> Plan:
    """The best response by SCIP, over V_i or over the part of it in which z is `fixed`."""
    model = new_model()
    v = add_set(model, participant, fixed)
    if not maximise_profit(model, v, prices, reserve_prices):
        fault = "is empty" if model.getStatus() == "infeasible" else "is unbounded, or empty"
        raise InputError(f"the set of participant {participant.name!r} {fault}")
    return read_plan(model, v)


def maximise_profit(model: Model, v: Variables, prices: Array, reserve_prices: Array) -> bool:
    """(B27): maximise revenue less cost over V_i. Return whether there is a best plan."""
    revenue = quicksum(price * x for price, x in zip(prices, v.output))
    revenue += quicksum(price * r for price, r in zip(reserve_prices, v.reserve))
    model.setParam("numerics/feastol", 1e-9)  # the proof of a price rests on this answer
    return optimise(model, revenue - quicksum(v.cost), "maximize")


def read_plan(model: Model, v: Variables) -> Plan:
    """A participant's plan in SCIP's best solution."""
    return Plan(
        output=values(model, v.output),
        cost=float(values(model, v.cost).sum()),
        reserve=values(model, v.reserve),
        decisions=np.round(values(model, v.decisions)),
    )
