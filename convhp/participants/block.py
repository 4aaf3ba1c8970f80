"""The sets V_i of some participants as one sparse matrix, from which a search cuts its models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import Model

from ..appendix.participant import Variables
from ..appendix.scip import new_model
from ..inputs.checks import Array
from ..solvers.model_rows import ModelRows

NONE = -1  # in an array of columns
# A search must let a column move: with its owner's output in its period, with anyone's output in
# its period, with any of its owner's decisions, or always.
WITH_OUTPUT, WITH_PERIOD, WITH_DECISIONS, ALWAYS = range(4)
Sum = list[tuple[Any, Array]]  # factors and columns: a linear term for each participant and period


@dataclass(frozen=True)
class Block:
    """sides[:, 0] <= rows @ y <= sides[:, 1], with y within its bounds, at a cost of cost @ y.

    `output`, `reserve` and `ceiling` map y to MW, with a row for each participant and period.
    The ceiling is at least output plus reserve, and depends on integer columns and constants alone.
    """

    rows: Any
    output: Any
    reserve: Any
    ceiling: Any
    sides: Array
    bounds: Array
    cost: Array
    integer: Array
    owner: Array
    period: Array
    moves: Array
    decisions: Array  # the column of each decision, one participant after another

    @classmethod
    def joined(cls, blocks: Sequence["Block"], periods: int) -> "Block":
        from scipy import sparse

        owners = np.cumsum([0, *(block.output.shape[0] // periods for block in blocks)])
        columns = np.cumsum([0, *(len(block.cost) for block in blocks)])
        parts: dict[str, Any] = {}
        for name in vars(blocks[0]):
            each = [getattr(block, name) for block in blocks]
            if name in ("owner", "decisions"):
                each = [x + first for x, first in zip(each, owners if name == "owner" else columns)]
            is_matrix = sparse.issparse(each[0])
            parts[name] = sparse.block_diag(each, "csr") if is_matrix else np.concatenate(each)
        return cls(**parts)


def read_block(sets: Sequence[Callable[[Model], Variables]], ceilings: Array) -> Block:
    """Let participants state their sets in a SCIP model, and read that model."""
    from scipy import sparse

    model, stated, counts = new_model(), [], [0]
    for add_to in sets:
        v = add_to(model)
        z = [model.addVar(lb=x, ub=x) if np.isscalar(x) else x for x in v.decisions]
        stated.append((v, z, model.addVar(lb=1, ub=1)))  # the last carries the constants
        counts.append(model.getNVars())
    read = ModelRows(model)
    variables = read.variables

    def matrix(rows: Sequence[Sequence[tuple[Any, float]]]) -> Any:
        starts, pairs = np.cumsum([0, *map(len, rows)]), [pair for row in rows for pair in row]
        parts = [factor for _, factor in pairs], [read.column(x) for x, _ in pairs], starts
        return sparse.csr_array(parts, (len(rows), len(variables)), float)

    def pairs(term: Any, one: Any) -> list[tuple[Any, float]]:
        if np.isscalar(term):
            return [(one, term)] if term else []  # type: ignore[list-item]
        return [((*part.vartuple, one)[0], factor) for part, factor in term.terms.items() if factor]

    output, reserve, cost = (
        matrix([pairs(term, one) for v, _, one in stated for term in getattr(v, field)])
        for field in ("output", "reserve", "cost")
    )
    return Block(
        matrix(read.entries),
        output,
        reserve,
        matrix([pairs(mw, one) for (*_, one), own in zip(stated, ceilings.tolist()) for mw in own]),
        read.sides.T,
        read.bounds.T,
        cost.sum(axis=0),
        read.integer,
        np.repeat(np.arange(len(sets)), np.diff(counts)),
        np.zeros(len(variables), int),
        np.full(len(variables), ALWAYS),
        np.array([read.column(x) for _, z, _ in stated for x in z], int),
    )


class BlockBuilder:
    """States a variable or a row for all participants and periods at once."""

    def __init__(self, count: int, periods: int) -> None:
        self.shape, self.size = (count, periods), 0
        self._columns: list[list[Array]] = []
        self._rows: list[tuple[Sum, Array, bool]] = []

    def variable(
        self, where: Any, most: Any, cost: Any = 0.0, *, least: Any = 0.0, integer: bool = False,
        moves: int = WITH_OUTPUT,
    ) -> Array:  # fmt: skip
        """Return the variable's columns."""
        owner, t = where = np.nonzero(np.broadcast_to(where, self.shape))
        fields = (np.broadcast_to(x, self.shape)[where] for x in (least, most, cost, integer))
        self._columns.append([*fields, owner, t, np.full(len(t), moves)])
        columns = np.full(self.shape, NONE)
        columns[where] = self.size + np.arange(len(t))
        self.size += len(t)
        return columns

    def require(self, where: Any, terms: Sum, equal: bool = False) -> None:
        """The terms add up to at most 0, or with `equal` to exactly 0."""
        self._rows.append((terms, np.broadcast_to(where, self.shape), equal))

    def _matrix(self, terms: Sum, where: Array) -> Any:
        from scipy import sparse

        factors = np.array([np.broadcast_to(x, self.shape)[where] for x, _ in terms], float)
        columns = np.array([np.broadcast_to(x, self.shape)[where] for _, x in terms])
        used = (columns != NONE) & (factors != 0)
        places = np.nonzero(used)[1], columns[used]
        matrix = sparse.csr_array((factors[used], places), (where.sum(), self.size))
        matrix.data[np.abs(matrix.data) < 1e-11] = 0  # what is left of terms that cancel
        matrix.eliminate_zeros()
        return matrix

    def block(self, output: Sum, reserve: Sum, ceiling: Sum, decisions: Array) -> Block:
        from scipy import sparse

        rows = sparse.vstack([self._matrix(terms, where) for terms, where, _ in self._rows], "csr")
        lower = np.concatenate(
            [np.full(x.sum(), 0 if equal else -np.inf) for _, x, equal in self._rows]
        )
        maps = (self._matrix(x, np.ones(self.shape, bool)) for x in (output, reserve, ceiling))
        least, most, *fields = map(np.concatenate, zip(*self._columns))
        sides, bounds = (
            np.column_stack([lower, np.zeros(len(lower))]),
            np.column_stack([least, most]),
        )
        return Block(rows, *maps, sides, bounds, *fields, decisions.ravel())  # type: ignore[call-arg]


def shifted(values: Array, periods: int, fill: Any = NONE) -> Array:
    """In each period, the value of so many periods later, or `fill` beyond the horizon."""
    source = np.arange(values.shape[1]) + periods
    inside = (source >= 0) & (source < len(source))
    return np.where(inside, values[:, source * inside], fill)


def times(factor: Any, terms: Sum) -> Sum:
    return [(factor * own, columns) for own, columns in terms]
