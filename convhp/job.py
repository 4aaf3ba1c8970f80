"""The whole job: commit, price and settle, and compare the rules."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from .inputs.case import Case
from .inputs.checks import as_path
from .io.results import write_result
from .io.stored_result import read_result
from .operations.commitment import commit
from .operations.rules import CAP, FLOOR, Options, price, rule_names
from .operations.settlement import settle
from .pricing.hull import TOLERANCE
from .results.arguments import require
from .results.comparison import Comparison
from .results.prices import Prices
from .results.schedule import Schedule

DEFAULT_RULES = ("lmp", "convhp")


class Result(Comparison):
    """A schedule with its settlement under each rule, as a mapping from names to `Settlement`.

    `solve` makes one. Make your own to compare any prices.

    Parameters
    ----------
    schedule : Schedule
        The schedule to settle, which is kept as `result.schedule`.
    prices : mapping
        From names of your choice to any prices that `settle` takes.

    Raises
    ------
    InputError
        If some prices do not fit the case.

    Examples
    --------
    >>> schedule = convhp.commit(convhp.load("two_units"))
    >>> result = convhp.Result(schedule, {"lmp": convhp.lmp(schedule), "flat": 30})
    >>> round(result["flat"].uplift, 2)
    1700.0
    """

    def __init__(self, schedule: Schedule, prices: Mapping[str, Any]) -> None:
        require(prices, Mapping, "a mapping from names to prices")
        settlements = {rule: settle(schedule, given) for rule, given in prices.items()}
        super().__init__(schedule, settlements)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write CSV tables, plots and result.json to a folder, as `convhp solve --out` does.

        Parameters
        ----------
        folder : str or path
            An earlier result there is replaced, if nobody has changed it.

        Raises
        ------
        InputError
            If the folder holds a case, or a file that would be lost, or cannot be written.

        Examples
        --------
        >>> import pandas as pd
        >>> convhp.solve(convhp.load("two_units")).write("results")
        >>> pd.read_csv("results/summary.csv")["rule"].tolist()
        ['lmp', 'convhp']
        """
        write_result(self, as_path(folder))


def load_result(
    folder: str | os.PathLike[str], case: Case | str | os.PathLike[str] | None = None
) -> Result | Prices:
    """Reopen what `--out` or `Result.write` wrote, for tables and plots.

    No market is solved again. The result is checked against the case.

    Parameters
    ----------
    folder : str or path
        The folder of results.
    case : Case or str or path, optional
        The case, or where `load` finds it. Give it if the folder has no solved_case.zip: as when
        the earliest 0.1 wrote it, or the case has participants of your own.

    Returns
    -------
    Result or Prices
        The folder of `convhp prices` gives a `Prices`.

    Raises
    ------
    InputError
        If the folder holds no result, lacks its case, or holds a result for another case.

    Examples
    --------
    >>> convhp.solve(convhp.load("two_units")).write("results")
    >>> round(convhp.load_result("results")["convhp"].uplift, 2)
    1430.0
    """
    stored = read_result(as_path(folder), case)
    if stored.schedule is None:
        return next(iter(stored.prices.values()))
    result = Result(stored.schedule, stored.prices)
    stored.check(result)
    return result


def solve(
    case: Case,
    rules: str | Iterable[str] = DEFAULT_RULES,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    tolerance: float = TOLERANCE,
    cap: float = CAP,
    floor: float = FLOOR,
    literal_ramp_down: bool = False,
    progress: bool = False,
) -> Result:
    """Commit the units, price the schedule under each rule, and settle it.

    Parameters
    ----------
    case : Case
        The market to clear.
    rules : str or list of str, default ("lmp", "convhp")
        The names that `price` takes, or "all".
    gap : float, optional
        How close to optimal the schedule must be proven, as for `commit`: 0.01 is 1%.
    time_limit : float, optional
        Seconds for the search for a schedule, and again for each rule: by default 600.
    tolerance : float, default 1e-7
        The relative gap between the bounds at which prices count as proven.
    cap : float, default 1000
        The highest price of the rule "capped", in $/MWh.
    floor : float, default 0
        Its lowest price, in $/MWh.
    literal_ramp_down : bool, default False
        Use (B10) and (B30) as given, whatever the case says.
    progress : bool, default False
        Print a long run's bounds to standard error.

    Returns
    -------
    Result
        The schedule, and its settlement under each rule.

    Raises
    ------
    InputError
        If an argument is not valid. It is a `DesignError` if no prices meet a rule.
    InfeasibleError
        If no schedule meets the case's constraints.
    LimitError
        If the time limit or Ctrl-C comes before there is a usable result.
    SolverError
        If a solver fails, or its answer does not pass verification.

    Examples
    --------
    >>> result = convhp.solve(convhp.load("two_units"))
    >>> result.table[["mean_price", "uplift"]].round(2)
            mean_price  uplift
    rule
    lmp           50.0  2000.0
    convhp        12.0  1430.0
    """
    names = rule_names(rules)
    options = Options(tolerance, time_limit, progress, cap, floor)
    schedule = commit(
        case, gap=gap, time_limit=time_limit, literal_ramp_down=literal_ramp_down, progress=progress
    )
    return Result(schedule, {rule: price(schedule, rule, **vars(options)) for rule in names})
