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
    """A schedule with its settlement under each rule, as in `result["lmp"]`.

    `Result(schedule, {"name": prices, ...})` compares any prices that `settle` takes.
    """

    def __init__(self, schedule: Schedule, prices: Mapping[str, Any]) -> None:
        require(prices, Mapping, "a mapping from names to prices")
        super().__init__(
            schedule, {rule: settle(schedule, given) for rule, given in prices.items()}
        )

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write CSV tables, plots and result.json to a folder, as `convhp solve --out` does."""
        write_result(self, as_path(folder))


def load_result(
    folder: str | os.PathLike[str], case: Case | str | os.PathLike[str] | None = None
) -> Result | Prices:
    """Reopen what `--out` or `Result.write` wrote, for tables and plots. No market is solved again.

    The folder of `convhp prices` gives a `Prices`. Give the `case`, or where `load` finds it, if
    the folder has no solved_case.zip: as when the earliest 0.1 wrote it, or the case has
    participants of your own. The result is checked against the case.
    """
    stored = read_result(as_path(folder), case)
    if stored.schedule is None:
        return next(iter(stored.prices.values()))
    stored.check(result := Result(stored.schedule, stored.prices))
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

    `rules` takes the names of `price`, or "all". `gap` is as for `commit`. `time_limit`, in
    seconds (by default 600), holds for the search for a schedule, and again for each rule.
    """
    names, options = rule_names(rules), Options(tolerance, time_limit, progress, cap, floor)
    schedule = commit(
        case, gap=gap, time_limit=time_limit, literal_ramp_down=literal_ramp_down, progress=progress
    )
    return Result(schedule, {rule: price(schedule, rule, **vars(options)) for rule in names})
