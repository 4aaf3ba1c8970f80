"""A user's V_i, read out of PySCIPOpt as plain arrays, so that it can be checked and rescaled."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from pyscipopt import Expr, ExprCons, Model, quicksum

from ...appendix.participant import Participant, Variables
from ...appendix.plans import FREE
from ...appendix.scip import new_model
from ...errors import InputError
from ...inputs.checks import Array
from ...solvers.clock import Clock, running_clock
from ...solvers.model_rows import ModelRows

USUAL_SIZE = 64  # of a continuous variable, once scaled
WATCHED_FROM = 4e6  # entries times periods; a smaller set is read in a second or two


@dataclass(frozen=True, eq=False)
class LinearSet:
    """sides[0] <= A v <= sides[1] and bounds[0] <= v <= bounds[1], with A as triplets.

    `columns` names the variables that are the output, cost, reserve and state in each period.
    """

    row: Array
    column: Array
    entry: Array
    sides: Array
    bounds: Array
    integer: Array
    columns: dict[str, Array]

    @cached_property
    def fingerprint(self) -> str:
        arrays = [self.row, self.column, self.entry, self.sides, self.bounds, self.integer]
        content = [array.tolist() for array in (*arrays, *self.columns.values())]
        return hashlib.sha256(repr(content).encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LinearSet) and other.fingerprint == self.fingerprint

    @cached_property
    def decisions(self) -> Array:
        """z: the states by period, if there are any, and then the other integer variables."""
        states = self.columns["on"]
        return np.append(states, np.setdiff1d(np.flatnonzero(self.integer), states))

    def reading_clock(self) -> Clock:
        """A set of ordinary size is read under any limit, since half of it gives no result."""
        large = len(self.entry) * len(self.columns["output"]) > WATCHED_FROM
        return running_clock() if large else Clock()

    def natural_units(self) -> Array:
        """A unit for each variable, in which it is of the usual size.

        Its size is the one that makes the terms of each row, and its own bounds, most nearly alike.
        That does not depend on the units that the user chose.
        """
        rows, columns = self._selectors(~self.integer)
        _, sided = np.nonzero(known_side := np.isfinite(self.sides) & (self.sides != 0))
        _, bounded = np.nonzero(known_bound := np.isfinite(self.bounds) & (self.bounds != 0))
        terms = [rows[self.row] - columns[self.column], rows[sided], columns[bounded]]
        figures = np.concatenate([self.entry, self.sides[known_side], self.bounds[known_bound]])
        return np.where(self.integer, 1.0, self._fitted(terms, figures) / USUAL_SIZE)

    def market_units(self, natural: Array, power: float, money: float) -> Array:
        """Units in which output, reserve and cost are the market's, and the other variables match.

        Bounds are left out of this fit: a limit that is far beyond the market says nothing about
        the values that matter. A variable that no row links to those three keeps its natural unit.
        """
        units, free = natural.copy(), ~self.integer
        for name, unit in (("output", power), ("reserve", power), ("cost", money)):
            units[self.columns[name]], free[self.columns[name]] = unit, False
        (rows, columns), linked = self._selectors(free), ~self.integer[self.column]
        row, column = self.row[linked], self.column[linked]
        return np.asarray(
            units * self._fitted([rows[row] - columns[column]], self.entry[linked] * units[column])
        )

    def _selectors(self, free: Array) -> tuple[Any, Any]:
        """The unknowns of a fit are the logarithms of each row's size and each free variable's."""
        from scipy import sparse

        rows = self.sides.shape[1]
        unknowns = sparse.diags_array(np.append(np.ones(rows), free)).tocsr()
        return unknowns[:rows], unknowns[rows:]

    def _fitted(self, terms: list[Any], figures: Array) -> Array:
        """The variables' sizes by least squares, as powers of 2 so that no digit is lost."""
        from scipy import sparse
        from scipy.sparse.linalg import LinearOperator, lsqr

        matrix, clock = sparse.vstack(terms), self.reading_clock()
        transposed = matrix.T

        def times(vector: Array) -> Any:
            clock.check()
            return matrix @ vector

        watched = LinearOperator(matrix.shape, times, transposed.dot, dtype=float)
        logarithms = lsqr(watched, np.log2(np.abs(figures)))[0]
        return np.asarray(2 ** np.round(logarithms[self.sides.shape[1] :]))

    def add_to(self, model: Model, units: Array, fixed: Array | None = None) -> Variables:
        """Add the set with each variable in its own `units`, and `fixed` decisions as numbers."""
        values = dict(zip(self.decisions.tolist(), () if fixed is None else fixed.tolist()))
        terms: list[Any] = []
        for j, (low, high) in enumerate((self.bounds / units).T.tolist()):
            if (value := values.get(j, FREE)) == FREE:
                kind = "C" if not self.integer[j] else "B" if (low, high) == (0, 1) else "I"
                value = model.addVar(vtype=kind, lb=low, ub=high)
            elif not low <= value <= high:
                model.addCons(model.addVar(ub=0) >= 1)
            terms.append(value)
        entries = self.entry * units[self.column]
        size: Array = np.zeros(self.sides.shape[1])  # of a row: its largest continuous entry
        np.maximum.at(size, self.row, np.abs(entries) * ~self.integer[self.column])
        size = 2 ** np.round(np.log2(np.where(size > 0, size, 1)))
        totals: list[list[Any]] = [[] for _ in size]
        for i, j, entry in zip(self.row, self.column, (entries / size[self.row]).tolist()):
            totals[i].append(entry * terms[j])
        for total, (low, high) in zip(totals, (self.sides / size).T.tolist()):
            model.addCons(ExprCons(quicksum(total), low, high))
        v = Variables(**{name: [terms[j] for j in where] for name, where in self.columns.items()})
        v.reserve, v.decisions = (
            v.reserve or [0.0] * len(v.cost),
            [terms[j] for j in self.decisions],
        )
        return v


def read_set(participant: Participant) -> LinearSet:
    """Let a participant state V_i in a model of its own, and read that model."""
    model = new_model()
    model.setParam("numerics/epsilon", 1e-20)  # or SCIP drops a coefficient below 1e-9 unasked
    if not isinstance(v := participant.add_to(model), Variables):
        raise InputError(f"add_to must return convhp.Variables, not {type(v).__name__}")
    named = {
        name: _named(model, getattr(v, name), name, participant.periods)
        for name in ("output", "cost", "reserve", "on")
    }
    if any(variable.getObj() for variable in model.getVars()):
        raise InputError("add_to must set no objective; return the cost in convhp.Variables")
    for row in model.getConss():
        if (kind := row.getConshdlrName()) != "linear":
            raise InputError(f"every constraint must be linear, but {row.name} is {kind}")
    read = ModelRows(model)
    triplets = [(i, read.column(x), a) for i, row in enumerate(read.entries) for x, a in row if a]
    row, column, entry = map(np.array, zip(*triplets))
    if (np.abs(read.bounds[np.isfinite(read.bounds) & read.integer]) > 2e9).any():
        raise InputError("an integer variable's bounds must be at most 2e9 in size, or absent")
    columns = {name: np.array([read.column(x) for x in xs], int) for name, xs in named.items()}
    return LinearSet(row, column, entry, read.sides, read.bounds, read.integer, columns)


def _named(model: Model, terms: Any, name: str, periods: int) -> list[Any]:
    """A new variable that equals each term."""
    terms = () if terms is None else terms
    if isinstance(terms, Expr | dict) or not np.iterable(terms):
        raise InputError(f"{name} must be a list with one entry for each of the {periods} periods")
    terms = list(terms)
    if len(terms) != periods and (terms or name in ("output", "cost")):
        raise InputError(f"{name} must have {periods} entries, one a period, not {len(terms)}")
    named = []
    for t, term in enumerate(terms):
        if not isinstance(term, Real) and not (isinstance(term, Expr) and term.degree() <= 1):
            raise InputError(f"{name}[{t}] must be a number or a linear expression")
        parts = quicksum([term]).terms
        if not np.isfinite(list(parts.values())).all():
            raise InputError(f"{name}[{t}] must hold only finite numbers")
        if name == "on" and not all(
            factor % 1 == 0 and all(x.vtype() != "CONTINUOUS" for x in part.vartuple)
            for part, factor in parts.items()
        ):
            raise InputError(f"on[{t}] must be a sum of whole multiples of integer variables")
        named.append(model.addVar(vtype="I" if name == "on" else "C", lb=None))
        model.addCons(named[-1] == term)
    return named
