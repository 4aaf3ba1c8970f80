"""Two helpers that the book's chapters use."""

import importlib
import inspect
import textwrap
from functools import reduce
from typing import Any

import numpy as np

from .case import Case
from .checks import Array
from .solvers import new_model
from .unit import Unit
from .unit_model import add_unit

__all__ = ["source", "unit_sets"]


class _Listing(str):
    def _repr_markdown_(self) -> str:
        return f"```python\n{self}```"


def source(*names: str) -> str:
    """Show the code of some of convhp's functions in a notebook, as in `source("rules.lmp")`."""
    listings = []
    for name in names:
        module, *path = name.split(".")
        function = reduce(getattr, path, importlib.import_module(f"convhp.{module}"))
        listings.append(textwrap.dedent(inspect.getsource(function)))
    return _Listing("\n\n".join(listings))


def unit_sets(case: Case) -> tuple[Any, Array, Array]:
    """Return a PySCIPOpt model that holds every unit's set V_i, and no row of (B2).

    With it come the output variables x, by period and generator, and each generator's cost c.
    """
    model = new_model()
    units = [add_unit(model, Unit(generator, case)) for generator in case.generators]
    output = np.empty((len(case.periods), len(units)), object)
    cost = np.empty(len(units), object)
    for i, v in enumerate(units):
        cost[i] = v.cost
        for t, variable in enumerate(v.output):
            output[t, i] = variable
    return model, output, cost
