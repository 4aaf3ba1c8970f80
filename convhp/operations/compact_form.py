"""The matrices of the appendix, written out for a reader. The solvers never form them whole."""

import numpy as np
import pandas as pd

from ..clearing.network import SparseNetwork
from ..clearing.system import FastSystem
from ..inputs.case import Case, require_case
from ..inputs.checks import position_of
from ..results.labels import everyone, names
from ..results.tables import Table
from ..solvers.scale import Scale


def ptdf(case: Case) -> pd.DataFrame:
    """Return H, the network's power transfer distribution factors.

    Parameters
    ----------
    case : Case
        The case whose lines are read.

    Returns
    -------
    pandas.DataFrame
        By line and bus, the MW on the line for 1 MW sent from the bus to its island's reference
        bus.

    Examples
    --------
    >>> convhp.ptdf(convhp.load("slack_line")).round(2)
    bus   remote  town
    line
    tie      1.0   0.0
    """
    factors = SparseNetwork(require_case(case)).ptdf(np.arange(len(case.lines)))
    return Table(factors + 0.0, index=names(case, "line"), columns=names(case, "bus"))


def system_rows(case: Case, period: int | str) -> tuple[pd.DataFrame, "pd.Series[float]"]:
    """Return M and b of (B2) for one period, so that M @ x >= b is (B5)-(B7) and reserve.

    Parameters
    ----------
    case : Case
        The case whose rows are written out.
    period : int or str
        The period's label.

    Returns
    -------
    M : pandas.DataFrame
        It has a column for each participant's output and, if reserve is required, one for their
        total reserve. The balance (B5) is two inequalities.
    b : pandas.Series
        In MW. The fixed demand (B16) is part of it.

    Raises
    ------
    InputError
        If there is no such period.

    Examples
    --------
    >>> M, b = convhp.system_rows(convhp.load("slack_line"), 1)
    >>> M.assign(b=b).round(2)
                 block  flexible     b
    row
    B5 at least    1.0       1.0  35.0
    B5 at most    -1.0      -1.0 -35.0
    B6 tie         1.0       0.0 -10.0
    B7 tie        -1.0       0.0 -10.0
    """
    system = FastSystem(require_case(case), Scale())
    t = position_of(period, case.periods, "period")
    islands = system.network.references
    where = [f" at {case.buses[bus]}" for bus in islands] if len(islands) > 1 else [""]
    labels = [(f"B5 at least{place}", f"B5 at most{place}") for place in where]
    labels.append(("reserve", ""))
    labels += [(f"B6 {line.name}", f"B7 {line.name}") for line in case.lines]
    rows = np.arange(len(labels))
    factors = np.column_stack([system.coefficients(rows), rows == system.reserve_row])
    sides = np.column_stack([system.lower[:, t], -system.upper[:, t]]).ravel()
    matrix = np.stack([factors, -factors], axis=1).reshape(len(sides), -1)
    kept = np.isfinite(sides)
    index = pd.Index(np.ravel(labels)[kept], name="row")
    table = Table(matrix[kept] + 0.0, index=index, columns=[*everyone(case), "total reserve"])
    b = pd.Series(sides[kept] + 0.0, index, name="b")
    if case.reserve[t]:
        return table, b
    return table.iloc[:, :-1], b
