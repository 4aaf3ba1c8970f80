"""Many cases at once, on local processes or a Dask cluster, as one table."""

import contextlib
import dataclasses
import hashlib
import json
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .errors import ConvHPError
from .inputs.case import Case, beyond_the_appendix, with_ramp_form
from .inputs.checks import as_path, whole
from .io.load import load
from .io.safe_write import own_files, write_new
from .job import DEFAULT_RULES, solve
from .operations.commitment import checked_gap
from .operations.rules import CAP, FLOOR, Options, rule_names
from .participants.custom.participant import OwnParticipant
from .pricing.hull import TOLERANCE
from .results.arguments import listed
from .results.comparison import FORMAT, LEAST_UPLIFT, TOTALS, warnings_of
from .results.tables import Table
from .solvers.cores import usable_cores
from .workers import on_dask, on_processes

Rows = list[dict[str, Any]]
UNMET = ("unserved", "reserve_shortfall")  # MWh
COLUMNS = [
    "case", "rule", "status", "cost", "gap", "mean_price", *TOTALS, "lower_bound", "upper_bound",
    "converged", "reason", *UNMET, *LEAST_UPLIFT, "warnings",
]  # fmt: skip


def study(
    cases: Iterable[Any] | Mapping[Any, Any],
    rules: str | Iterable[str] = DEFAULT_RULES,
    *,
    folder: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    gap: float | None = None,
    time_limit: float | None = None,
    tolerance: float = TOLERANCE,
    cap: float = CAP,
    floor: float = FLOOR,
    literal_ramp_down: bool = False,
    progress: bool = False,
) -> pd.DataFrame:
    """Solve many cases, and return a table with one row for each case and rule.

    Parameters
    ----------
    cases : list or mapping
        Cases, names or paths, or a mapping from your own labels to them.
    rules : str or list of str, default ("lmp", "convhp")
        As for `solve`.
    folder : str or path, optional
        Each finished case is kept here, and is not solved again while it and the options stay the
        same.
    workers : int, optional
        The number of processes: by default one for each core that this process may use.
    scheduler : distributed.Client or str, optional
        A Dask client, or the address of a Dask scheduler, to use instead.
    gap : float, optional
        As for `solve`.
    time_limit : float, optional
        As for `solve`, in seconds, for each case.
    tolerance : float, default 1e-7
        As for `solve`.
    cap : float, default 1000
        As for `solve`, in $/MWh.
    floor : float, default 0
        As for `solve`, in $/MWh.
    literal_ramp_down : bool, default False
        As for `solve`.
    progress : bool, default False
        Print a line to standard error for each finished case.

    Returns
    -------
    pandas.DataFrame
        The columns of `Result.table`, with the schedule's `status`, `cost` and `gap`, and the
        bounds. A case that fails gets the status "failed" and a `reason`.

    Raises
    ------
    InputError
        If an option is not valid, or the folder cannot be used.

    Examples
    --------
    >>> case = convhp.load("two_units")
    >>> cases = {"low": case, "high": case.scale_demand(2)}
    >>> table = convhp.study(cases, "convhp", workers=1)
    >>> table[["case", "status", "cost", "mean_price"]].round(2)
       case   status    cost  mean_price
    0   low  optimal  1850.0        12.0
    1  high  optimal  1700.0        52.0
    """
    names = rule_names(rules)
    options = dict(vars(Options(tolerance, time_limit, False, cap, floor)), gap=checked_gap(gap))
    workers = whole(usable_cores() if workers is None else workers, "workers", 1)
    if folder is not None:
        folder = as_path(folder)
        own_files(folder, [])
    runs = {
        label: _prepared(source, literal_ramp_down, names, options, folder)
        for label, source in _labelled(cases).items()
    }
    jobs = {label: (run.case, names, options) for label, run in runs.items() if not run.rows}
    skipped = len(runs) - len(jobs)
    if progress and skipped:
        before = sum(run.succeeded for run in runs.values())
        print(f"{before} finished before, {len(jobs)} to solve", file=sys.stderr)

    if scheduler is None:
        finished = on_processes(solve_one, jobs, workers)
    else:
        finished = on_dask(solve_one, jobs, scheduler)
    with contextlib.closing(finished):
        for count, (label, outcome) in enumerate(finished, skipped + 1):
            run = runs[label]
            run.rows = _failure(names, outcome) if isinstance(outcome, BaseException) else outcome
            run.store()
            if progress:
                print(f"{count}/{len(runs)} {label}: {run.rows[0]['status']}", file=sys.stderr)
    rows = [
        {"case": label, "warnings": run.warnings} | row
        for label, run in runs.items()
        for row in run.rows
    ]
    return Table(rows, columns=COLUMNS)


@dataclasses.dataclass
class _Run:
    """One case of a study. It has no rows until it is solved, or has failed."""

    case: Case | None = None
    warnings: str = ""
    file: Path | None = None
    rows: Rows = dataclasses.field(default_factory=list)

    @property
    def succeeded(self) -> bool:
        return bool(self.rows) and self.rows[0]["status"] != "failed"

    def store(self) -> None:
        if self.file and self.succeeded and not self.file.exists():
            write_new(self.file, json.dumps({"format": FORMAT, "rows": self.rows}).encode())


def _prepared(
    source: Any,
    literal_ramp_down: bool,
    rules: list[str],
    options: dict[str, Any],
    folder: Path | None,
) -> _Run:
    """Read a case, and the rows that an earlier study stored for it."""
    run = _Run()
    try:
        if isinstance(source, ConvHPError):  # the command could not read it
            raise source
        case = load(source) if isinstance(source, str | os.PathLike) else source
        run.case = with_ramp_form(case, literal_ramp_down)
        run.warnings = "\n".join(warnings_of(run.case))
        if folder:
            run.file = folder / f"case-{_fingerprint(run.case, rules, options)}.json"
            run.rows = _stored_rows(run.file)
    except ConvHPError as error:
        run.rows = _failure(rules, error)
    return run


def _labelled(cases: Any) -> dict[Any, Any]:
    if isinstance(cases, Mapping):
        return dict(cases)
    labelled: dict[Any, Any] = {}
    for source in listed(cases):
        label = name = source.name if isinstance(source, Case) else str(source)
        copy = 1
        while label in labelled:
            copy += 1
            label = f"{name} ({copy})"
        labelled[label] = source
    return labelled


def _fingerprint(case: Case, rules: list[str], options: dict[str, Any]) -> str:
    """Stored studies find their cases by this, so it must stay the same for an unchanged case."""
    fields = [field.name for field in dataclasses.fields(case)]
    content = [getattr(case, field) for field in fields[: fields.index("name")]]
    content += beyond_the_appendix(case).items()
    content += [(p.name, p.bus, OwnParticipant(p, case).fingerprint()) for p in case.participants]
    return hashlib.sha256(repr((content, rules, options)).encode()).hexdigest()[:20]


def _stored_rows(file: Path) -> Rows:
    try:
        return [dict.fromkeys(UNMET, 0.0) | row for row in json.loads(file.read_bytes())["rows"]]
    except (OSError, ValueError, LookupError, TypeError):
        return []


def _failure(rules: list[str], error: BaseException) -> Rows:
    reason = str(error) if isinstance(error, ConvHPError) else f"{type(error).__name__}: {error}"
    return [
        {"rule": rule, "status": "failed", "converged": False, "reason": reason} for rule in rules
    ]


def solve_one(case: Case, rules: list[str], options: dict[str, Any]) -> Rows:
    try:
        result = solve(case, rules, **options)
    except Exception as error:  # whatever went wrong, the other cases go on
        return _failure(rules, error)
    schedule = result.schedule
    shared = {"status": schedule.status, "cost": schedule.cost, "gap": schedule.gap, "reason": ""}
    for name in UNMET:
        shared[name] = float(getattr(schedule, name).to_numpy().sum()) * case.hours
    shared.update(zip(LEAST_UPLIFT, result.least_uplift))
    rows: Rows = []
    for (rule, settlement), totals in zip(result.items(), result.table.to_dict("records")):
        prices = settlement.prices
        row = {str(name): value for name, value in totals.items()}
        row.update(
            shared, rule=rule, lower_bound=prices.lower_bound, upper_bound=prices.upper_bound
        )
        row["converged"] = bool(prices.converged) and settlement.self_schedule.converged
        rows.append(row)
    return rows
