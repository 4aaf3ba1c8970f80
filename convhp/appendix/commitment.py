"""Unit commitment: (B1)-(B3), and in full (B4)-(B17)."""

from typing import Any

import numpy as np
from pyscipopt import quicksum

from ..errors import InfeasibleError
from ..inputs.checks import Array
from .participant import add_set, read_plan
from .plans import Plans
from .scip import new_model, optimise
from .system import Rows, System


class Market:
    """(B1)-(B3) as a SCIP model. With the decisions z `fixed`, it is the dispatch LP."""

    def __init__(self, system: System, fixed: Array | None = None) -> None:
        self.system = system
        self.model = new_model()
        self.sets = [  # (B3)
            add_set(self.model, participant, None if fixed is None else fixed[i])
            for i, participant in enumerate(system.participants)
        ]
        self.cost = quicksum(c for v in self.sets for c in v.cost)  # (B4)
        self.model.setObjective(self.cost, "minimize")
        self.rows = self.add_system_rows()  # (B2)

    def add_system_rows(self) -> Rows:
        """(B5)-(B7) and reserve. Return the constraints, with None where nothing is required."""
        system = self.system
        network = system.network
        x = np.array([[quicksum([term]) for term in v.output] for v in self.sets])
        on_island = np.equal.outer(range(len(network.references)), network.island[system.bus_of])
        supply = on_island.astype(float) @ x
        flow = network.H[:, system.bus_of] @ x  # what the loads add to it is part of b
        reserve = [quicksum(v.reserve[t] for v in self.sets) for t in range(system.periods)]

        def require(left: Any, b: Array, exactly: bool = False) -> Array:
            rows = np.full(b.shape, None)
            for k in zip(*np.nonzero(np.isfinite(b))):
                rows[k] = self.model.addCons(left[k] == b[k] if exactly else left[k] >= b[k])
            return rows

        return Rows(
            balance=require(supply, system.b.balance, exactly=True),  # (B5)
            flow_min=require(flow, system.b.flow_min),  # (B6)
            flow_max=require(-flow, system.b.flow_max),  # (B7)
            reserve=require(np.array(reserve), system.b.reserve),
        )


def unit_commitment(system: System) -> Plans:
    """Return the cheapest schedule: the dispatch c^D and x^D, with its decisions z."""
    market = Market(system)
    market.model.setParam("numerics/feastol", 1e-9)
    if not optimise(market.model, market.cost, "minimize"):
        no_prices = np.zeros(system.periods)
        for participant in system.participants:  # names one whose own set is at fault
            participant.best_response(no_prices, no_prices)
        raise InfeasibleError("the case is infeasible: no schedule meets all its constraints")
    return Plans.of([read_plan(market.model, v) for v in market.sets])
