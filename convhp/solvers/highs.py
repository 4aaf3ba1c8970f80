"""HiGHS, which solves the fast path's LPs."""

import signal
import threading
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from pyscipopt import Model

from ..errors import SolverError
from ..inputs.checks import Array
from .background import in_background
from .clock import Clock
from .model_rows import bounds_of, sides_of

NUDGE = 5e-6  # MW: above HiGHS's tolerance, and too little to pass another corner
WATCHED_FROM = 50_000  # entries; a smaller LP is over before a clock would matter
LOST_PRECISION = "the LP solver lost precision; check the scale of the case's numbers"


def new_highs() -> Any:
    """The first run in a thread starts a pool for that thread, so ours ask for none."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if in_background():
        highs.setOptionValue("threads", 1)
    return highs


def add_rows(highs: Any, rows: Any, lower: Array, upper: Array) -> None:
    """Add lower <= rows @ x <= upper, where `rows` is a CSR matrix."""
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def run_highs(highs: Any, clock: Clock | None = None) -> bool:
    """Solve an LP that cannot be unbounded, and return whether it is feasible.

    With a `clock`, a large LP may end in `OutOfTime`.
    """
    status = highspy.HighsModelStatus
    for _ in range(2):
        if highs.getNumNz() > WATCHED_FROM:
            _run_watched(highs, clock or Clock())
        else:
            highs.run()
        if highs.getModelStatus() in (status.kOptimal, status.kModelEmpty):
            return True
        if highs.getModelStatus() in (status.kInfeasible, status.kUnboundedOrInfeasible):
            return False
        if clock:
            clock.check()
        outcome = highs.modelStatusToString(highs.getModelStatus())
        highs.clearSolver()  # a warm start can stall: try once more from scratch
        highs.setOptionValue("simplex_strategy", 1)
    raise SolverError(f"the LP solver failed ({outcome}); check the scale of the case's numbers")


def _run_watched(highs: Any, clock: Clock) -> None:
    """Stop at the deadline, or on an abort by Ctrl-C.

    Python hears Ctrl-C only in a callback, where an exception would crash HiGHS. So it is kept,
    and raised once HiGHS has returned.
    """
    aborts: list[BaseException] = []
    outer: Any = signal.getsignal(signal.SIGINT)
    hears = callable(outer) and threading.current_thread() is threading.main_thread()

    def defer(*arguments: Any) -> None:
        try:
            outer(*arguments)
        except BaseException as abort:
            aborts.append(abort)

    def check(event: Any) -> None:
        event.interrupt(bool(aborts) or not clock.remaining)

    if hears:
        signal.signal(signal.SIGINT, defer)
    highs.cbSimplexInterrupt.subscribe(check)
    try:
        highs.run()
    finally:
        highs.cbSimplexInterrupt.unsubscribe(check)
        if hears:
            signal.signal(signal.SIGINT, outer)
    if aborts:
        raise aborts[0]


class Relaxation:
    """The LP relaxation of a SCIP model, solved by HiGHS.

    SCIP's own duals are unreliable after presolve and for rows with a single variable.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.highs = new_highs()
        variables = model.getVars()
        self.column = {variable.ptr(): j for j, variable in enumerate(variables)}
        self.highs.addVars(len(variables), *bounds_of(model, variables))
        costs = np.array([variable.getObj() for variable in variables])
        self.highs.changeColsCost(len(variables), np.arange(len(variables)), costs)
        self.highs.changeObjectiveOffset(model.getObjoffset())

    def solve(self, clock: Clock | None = None) -> bool:
        """Take over the model's newest constraints, solve, and return whether it is feasible."""
        self._add_new_rows()
        if not self.column:  # HiGHS calls a model without variables solved, whatever its rows say
            lp = self.highs.getLp()
            if max(lp.row_lower_, default=0) > 1e-7 or min(lp.row_upper_, default=0) < -1e-7:
                return False
        if not run_highs(self.highs, clock):
            return False
        solution = self.highs.getSolution()
        self.primal = solution.col_value
        self.duals = np.array(solution.row_dual)
        self.objective = (
            self.highs.getObjectiveValue() if self.column else self.model.getObjoffset()
        )
        return True

    def _add_new_rows(self) -> None:
        model = self.model
        rows = model.getConss()[self.highs.getNumRow() :]
        starts = []
        columns: list[int] = []
        entries = []
        for row in rows:
            starts.append(len(columns))
            columns += [self.column[variable.ptr()] for variable in model.getConsVars(row)]
            entries += model.getConsVals(row)
        self.highs.addRows(
            len(rows), *sides_of(model, rows), len(columns), starts, columns, entries
        )

    def dual_value(self) -> float:
        """The dual objective: each dual times the bound that it prices."""
        lp = self.highs.getLp()
        total = float(self.model.getObjoffset())
        for duals, lower, upper in (
            (self.duals, lp.row_lower_, lp.row_upper_),
            (np.array(self.highs.getSolution().col_dual), lp.col_lower_, lp.col_upper_),
        ):
            priced = np.abs(duals) > 1e-9
            total += float(duals[priced] @ np.where(duals > 0, lower, upper)[priced])
        return total

    def duals_with_more_of(self, terms: Sequence[Any]) -> tuple[Array, float]:
        """Optimal duals, and their value. Of several, those that hold if `terms` rise a little.

        Only a variable that rests at its lower bound with no reduced cost can make a difference.
        """
        duals = self.duals
        value = self.dual_value()
        columns = np.array([self.column[x.ptr()] for x in terms if not np.isscalar(x)], int)
        if not columns.size:
            return duals, value
        lp = self.highs.getLp()
        low = np.array(lp.col_lower_)[columns]
        high = np.array(lp.col_upper_)[columns]
        resting = (np.array(self.primal)[columns] <= low + 1e-9) & (low + NUDGE < high)
        raised = np.zeros(len(columns), bool)
        reduced = np.array(self.highs.getSolution().col_dual)[columns]
        while (tied := resting & ~raised & (np.abs(reduced) < 1e-9)).any():
            raised |= tied
            self.highs.changeColsBounds(len(columns), columns, low + NUDGE * raised, high)
            if not run_highs(self.highs):
                break
            solution = self.highs.getSolution()
            self.duals = np.array(solution.row_dual)
            reduced = np.array(solution.col_dual)[columns]
            unraised = self.dual_value() - NUDGE * np.maximum(reduced[raised], 0).sum()
            if abs(unraised - self.objective) > 1e-10 * max(abs(self.objective), 1e3):
                break
            duals = self.duals
            value = unraised
        return duals, value

    def values(self, terms: Sequence[Any]) -> Array:
        read = [
            term if np.isscalar(term) else self.primal[self.column[term.ptr()]] for term in terms
        ]
        return np.array(read, dtype=float)
