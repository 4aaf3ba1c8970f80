"""The rows and columns of a linear SCIP model, as arrays."""

from typing import Any

import numpy as np
from pyscipopt import Model

from ..inputs.checks import Array


class ModelRows:
    """sides[0] <= entries <= sides[1], with each column within bounds[0] and bounds[1]."""

    def __init__(self, model: Model) -> None:
        rows = model.getConss()
        self.variables = sorted(model.getVars(), key=lambda x: x.getIndex())
        self._place = {x.ptr(): j for j, x in enumerate(self.variables)}
        self.entries = [list(zip(model.getConsVars(r), model.getConsVals(r))) for r in rows]
        self.sides = sides_of(model, rows)
        self.bounds = bounds_of(model, self.variables)
        self.integer = np.array([x.vtype() != "CONTINUOUS" for x in self.variables])

    def column(self, variable: Any) -> int:
        return self._place[variable.ptr()]


def sides_of(model: Model, rows: list[Any]) -> Array:
    return _ends(model, [(model.getLhs(row), model.getRhs(row)) for row in rows])


def bounds_of(model: Model, variables: list[Any]) -> Array:
    return _ends(model, [(x.getLbOriginal(), x.getUbOriginal()) for x in variables])


def _ends(model: Model, pairs: list[tuple[float, float]]) -> Array:
    """The lower ends and the upper ends, with a true infinity in place of SCIP's."""
    ends = np.array(pairs, float).reshape(-1, 2).T
    return np.where(np.abs(ends) < model.infinity(), ends, np.copysign(np.inf, ends))
