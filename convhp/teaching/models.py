"""Show the package's models to a reader: as code, and as a SCIP model to experiment on."""

import inspect
import textwrap
from typing import Any

import numpy as np
from pyscipopt import quicksum

from ..appendix.network import Network
from ..appendix.participant import add_set
from ..appendix.scip import new_model
from ..appendix.system import System
from ..appendix.unit import Unit
from ..errors import InputError
from ..inputs.case import Case, beyond_the_appendix, require_case
from ..inputs.checks import Array
from ..moved import find

_SHOWN_AS = {"system.System": "appendix.system.System"}  # the old name does two jobs


class _Listing(str):
    def _repr_markdown_(self) -> str:
        return f"```python\n{self}```"


def source(*names: str) -> str:
    """Show some of convhp's code in a notebook.

    Parameters
    ----------
    *names : str
        The dotted paths of functions or classes, inside the package.

    Returns
    -------
    str
        The code, which a notebook shows as a listing.

    Raises
    ------
    InputError
        If a path names nothing.

    Examples
    --------
    >>> from convhp.teaching import source
    >>> print(source("appendix.uplift.revenue_shortfall"))
    def revenue_shortfall(...
    """
    listings = []
    for name in map(str, names):
        try:
            code = find(_SHOWN_AS.get(name, name))
        except (ImportError, AttributeError):
            raise InputError(f"convhp has no function or class {name!r}") from None
        listings.append(textwrap.dedent(inspect.getsource(code)))
    return _Listing("\n\n".join(listings))


class _SystemOfAnyCase(System):
    def __init__(self, case: Case) -> None:
        from ..participants.kinds import participants_of

        units = [Unit(generator, case) for generator in case.generators]
        self.participants = [*units, *participants_of(case)[len(units) :]]
        self.read_rows(case, Network(case))


def appendix_system(case: Case) -> System:
    """Return a case as the core sees it: its participants' sets V_i, and the rows of (B2).

    Parameters
    ----------
    case : Case
        The appendix has no stores, orders or shortages. Here each of those is one more set V_i.

    Returns
    -------
    convhp.appendix.system.System

    Examples
    --------
    >>> from convhp.teaching import appendix_system
    >>> [unit.name for unit in appendix_system(convhp.load("two_units")).participants]
    ['block', 'flexible']
    """
    if beyond_the_appendix(require_case(case)):
        return _SystemOfAnyCase(case)
    return System(case)


def unit_sets(case: Case) -> tuple[Any, Array, Array]:
    """Build a PySCIPOpt model that holds every participant's set V_i, and no row of (B2).

    Parameters
    ----------
    case : Case
        The case whose participants are modelled.

    Returns
    -------
    model : pyscipopt.Model
        It has no objective yet.
    output : numpy.ndarray
        The variables x, in MW, by period and participant.
    cost : numpy.ndarray
        Each participant's cost c, in $, as an expression.

    Examples
    --------
    >>> from convhp.teaching import unit_sets
    >>> model, output, cost = unit_sets(convhp.load("two_units"))
    >>> balance = model.addCons(output[0].sum() == 35)
    >>> model.setObjective(cost.sum())
    >>> model.optimize()
    >>> round(model.getObjVal(), 2)
    1850.0
    """
    model = new_model()
    sets = [add_set(model, participant) for participant in appendix_system(case).participants]
    output = np.empty((len(case.periods), len(sets)), object)
    cost = np.empty(len(sets), object)
    for i, v in enumerate(sets):
        cost[i] = quicksum(v.cost)
        for t, variable in enumerate(v.output):
            output[t, i] = variable
    return model, output, cost
