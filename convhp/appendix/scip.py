"""The little that the appendix needs to say to SCIP."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyscipopt import LP, Model

from ..errors import SolverError
from ..inputs.checks import Array


def new_model(kind: type[Model] = Model) -> Model:
    model = kind()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)  # SCIP's own handler writes to standard output
    return model


def optimise(model: Model, objective: Any, sense: str) -> bool:
    """Solve a model, and return whether it has an optimum."""
    model.setObjective(objective, sense)
    model.optimize()
    if (status := model.getStatus()) not in ("optimal", "infeasible", "unbounded", "inforunbd"):
        raise SolverError(f"SCIP ended with the status {status}")
    return bool(status == "optimal")


def values(model: Model, terms: Sequence[Any]) -> Array:
    """Read variables and expressions, and plain numbers among them, from the best solution."""
    solution = model.getBestSol()
    return np.array([term if np.isscalar(term) else solution[term] for term in terms], dtype=float)


def duals(model: Model) -> dict[Any, float]:
    """Solve a model's LP relaxation, and return the dual of each constraint.

    The duals of `Model.optimize` cannot be trusted after presolving, or for a row with a single
    variable. So the rows are copied into SCIP's LP solver, which changes nothing.
    """
    lp = LP()
    variables = model.getVars()
    constraints = model.getConss()
    column = {variable.ptr(): j for j, variable in enumerate(variables)}

    def finite(bound: float) -> float:
        return float(np.sign(bound) * lp.infinity()) if model.isInfinity(abs(bound)) else bound

    for x in variables:
        lp.addCol([], x.getObj(), finite(x.getLbOriginal()), finite(x.getUbOriginal()))
    for row in constraints:
        entries = zip((column[x.ptr()] for x in model.getConsVars(row)), model.getConsVals(row))
        lp.addRow(list(entries), finite(model.getLhs(row)), finite(model.getRhs(row)))
    lp.solve()
    if not lp.isOptimal():
        raise SolverError("SCIP's LP solver found no optimum")
    return dict(zip(constraints, lp.getDual()))
