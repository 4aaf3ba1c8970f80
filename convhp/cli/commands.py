"""The subcommands."""

import json
import warnings
from typing import Any

import numpy as np
import pandas as pd
import typer

from .. import job, studies
from ..clearing.infeasibility import check_capacity
from ..errors import InputError, InputWarning, LimitError
from ..inputs.case import Case
from ..io import results
from ..io.load import DATA, load, read
from ..io.load import cases as bundled_cases
from ..io.safe_write import replace_own_files
from ..io.save import save
from ..job import DEFAULT_RULES
from ..operations.boundary import system_to_solve
from ..operations.commitment import commit
from ..operations.hull_pricing import hull_prices
from ..operations.ranges import price_ranges
from ..operations.rules import CAP, FLOOR, lmp
from ..pricing.hull import TOLERANCE
from ..results.comparison import LEAST_UPLIFT, prices_to_dict, with_warnings
from ..results.prices import Prices
from ..results.tables import rounded
from . import options as o
from .streams import deliver, say, tell, warn

app = typer.Typer(
    help="Unit commitment, locational marginal prices (LMP) and exact convex hull prices.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback()
def _convhp(version: o.Version = False) -> None:
    """Options that need no command."""


@app.command()
def solve(
    source: o.Source, rule: o.Rules = None, gap: o.Gap = None, time_limit: o.Limit = None,
    tolerance: o.Tolerance = TOLERANCE, cap: o.Cap = CAP, floor: o.Floor = FLOOR,
    literal_ramp_down: o.Literal = False, as_json: o.Json = False, out: o.Out = None,
    period_minutes: o.Minutes = None, decimal: o.Decimal = None, encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Commit the units, price the schedule and settle it."""
    case = _read(source, period_minutes, decimal, encoding)
    if out:
        results.check_folder(out)
    result = job.solve(
        case, _split(rule), gap=gap, time_limit=time_limit, tolerance=tolerance, cap=cap,
        floor=floor, literal_ramp_down=literal_ramp_down, progress=True,
    )  # fmt: skip
    if result.schedule.status == "time_limit":
        warn(repr(result.schedule))
    for settlement in result.values():
        _warn_if_stopped(settlement.prices)
    if as_json:
        text = json.dumps(result.to_dict(), allow_nan=False)
    else:
        text = f"{result!r}\n\nmean_price is in $/MWh, the rest in $. uplift = loc + prs."
        text += "".join(f"\n{name}: {_proof(s.prices)}" for name, s in result.items())
    deliver(text, out, result.write)


@app.command()
def prices(
    source: o.Source, tolerance: o.Tolerance = TOLERANCE, time_limit: o.PriceLimit = None,
    method: o.Method = "fast", literal_ramp_down: o.Literal = False, as_json: o.Json = False,
    out: o.Out = None, period_minutes: o.Minutes = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Compute convex hull prices alone, which need no schedule."""
    case = _read(source, period_minutes, decimal, encoding)
    if out:
        results.check_folder(out)
    found = hull_prices(
        case, tolerance=tolerance, time_limit=time_limit, method=method,
        literal_ramp_down=literal_ramp_down, progress=True,
    )  # fmt: skip
    _warn_if_stopped(found)
    if as_json:
        text = json.dumps(prices_to_dict(found), allow_nan=False)
    else:
        table = found.by_bus
        if len(case.buses) > 6:
            spread = np.quantile(table, [0, 0.5, 1], axis=1).T
            table = pd.DataFrame(spread, table.index, ["lowest", "median", "highest"])
        if any(case.reserve):
            table = pd.concat([table, found.reserve], axis=1)
        text = f"Convex hull prices for {case.name}, in $/MWh\n\n{_text(table)}\n\n{_proof(found)}"
        text = with_warnings(text, case)
    deliver(text, out, lambda folder: results.write_prices(found, folder))


@app.command()
def ranges(
    source: o.Source, rule: o.OneRule = "convhp", bus: o.Buses = None, period: o.Periods = None,
    gap: o.Gap = None, literal_ramp_down: o.Literal = False, period_minutes: o.Minutes = None,
    decimal: o.Decimal = None, encoding: o.Encoding = None, time_limit: o.PriceLimit = None,
) -> None:  # fmt: skip
    """Show the least and the greatest optimal prices."""
    if rule not in DEFAULT_RULES:
        raise InputError(f"price ranges are for the rules lmp and convhp, not {rule!r}")
    case = _read(source, period_minutes, decimal, encoding)
    effort: dict[str, Any] = {"time_limit": time_limit, "progress": True}
    common = effort | {"literal_ramp_down": literal_ramp_down}
    if rule == "lmp":
        schedule = commit(case, gap=gap, **common)
        say(repr(schedule))
        found = lmp(schedule)
    else:
        found = hull_prices(case, **common)
    if not found.converged:
        raise LimitError(f"ranges need proven prices, and these are not: {_proof(found)}")
    table = price_ranges(found, bus, period, **effort)
    say(f"Optimal prices under {rule}, in $/MWh\n\n{_text(table)}")


@app.command()
def explain(
    source: o.Source, period: o.Period, literal_ramp_down: o.Literal = False,
    period_minutes: o.Minutes = None, decimal: o.Decimal = None, encoding: o.Encoding = None,
    time_limit: o.PriceLimit = None,
) -> None:  # fmt: skip
    """Show the mix of plans that sets a period's convex hull price."""
    case = _read(source, period_minutes, decimal, encoding)
    found = hull_prices(
        case, time_limit=time_limit, literal_ramp_down=literal_ramp_down, progress=True
    )
    if found.upper_bound == float("inf"):
        raise LimitError(f"there is no mix to explain: {_proof(found)}")
    _warn_if_stopped(found)
    table = found.explain(period)
    if len(table):
        say(_text(table))
    else:
        say("No unit is mixed in this period; see its range with: convhp ranges")


@app.command()
def study(
    sources: o.Sources, rule: o.Rules = None, scale_demand: o.Scales = None,
    workers: o.Workers = None, scheduler: o.Scheduler = None, out: o.StudyOut = None,
    gap: o.Gap = None, time_limit: o.Limit = None, tolerance: o.Tolerance = TOLERANCE,
    cap: o.Cap = CAP, floor: o.Floor = FLOOR, literal_ramp_down: o.Literal = False,
    as_json: o.Json = False, period_minutes: o.Minutes = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Solve many cases, or variations of one, into one table."""
    if out:
        results.check_folder(out, ["study.csv"])
    variants: dict[str, Any] = {}
    for source in sources:
        try:
            case = _read(source, period_minutes, decimal, encoding)
            scaled = {f"{source} x{f:.12g}": case.scale_demand(f) for f in scale_demand or ()}
            variants |= scaled or {source: case}
        except InputError as error:
            variants[source] = error
    try:
        table = studies.study(
            variants, _split(rule), folder=out, workers=workers, scheduler=scheduler, gap=gap,
            time_limit=time_limit, tolerance=tolerance, cap=cap, floor=floor,
            literal_ramp_down=literal_ramp_down, progress=True,
        )  # fmt: skip
    except KeyboardInterrupt:
        hint = "run the same command to resume" if out else "with --out, a study can resume"
        raise LimitError(f"Ctrl-C ended the study; {hint}") from None
    failed = table[table["status"] == "failed"].drop_duplicates("case")
    text = table.to_json(orient="records", double_precision=15) if as_json else _study_text(table)
    for label, reason in zip(failed["case"], failed["reason"]):
        warn(f"{label} failed: {reason}")
    files = {"study.csv": results.table_bytes(table)}
    deliver(text, out, lambda folder: replace_own_files(folder, files, list(files)))


@app.command()
def check(
    source: o.Source, period_minutes: o.Minutes = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Say how a case is read, and what is wrong with it, without solving."""
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as seen:
            reading = read(source, period_minutes, decimal, encoding)
            system = system_to_solve(reading.case, False)
    except InputError:
        for warning in seen or ():
            warn(warning.message)
        raise
    say(reading.report([str(warning.message) for warning in seen or ()]))
    check_capacity(system)


@app.command()
def cases() -> None:
    """List the bundled cases."""
    for name, title in bundled_cases().items():
        say(f"{name:14}{title}")


@app.command()
def new(target: o.Target) -> None:
    """Write a starter case to edit, as a folder or a workbook."""
    save(load(DATA / "three_towns").replace(description=STARTER), target, every_column=True)
    say(f"Wrote {target}. Edit it, then run: convhp check {target}, and convhp solve {target}")


@app.command()
def convert(
    source: o.Source, target: o.Target, period_minutes: o.Minutes = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Write any readable case as a case folder or a workbook."""
    case = _read(source, period_minutes, decimal, encoding)
    save(case, target)
    say(f"Wrote {target}")


STARTER = """# A starter case

A copy of convhp's teaching case three_towns, to be replaced by your own data. Only generators.csv
and demand.csv are required. Power is in MW and money in $. An empty cell takes the default.
The book's page "Case format" explains every table and column.
"""


def _read(source: str, minutes: float | None, decimal: str | None, encoding: str | None) -> Case:
    reading = read(source, minutes, decimal, encoding)
    tell(reading.summary())
    return reading.case


def _split(rules: list[str] | None) -> list[str]:
    return [name.strip() for given in rules or DEFAULT_RULES for name in given.split(",")]


def _text(table: pd.DataFrame) -> str:
    flat = table.rename_axis(columns=None).reset_index(allow_duplicates=True)
    return flat.to_string(index=False, float_format=rounded, na_rep="-")


def _study_text(table: pd.DataFrame) -> str:
    shown = ["status", "cost", "gap", "mean_price", "uplift", "make_whole", "converged"]
    shown += [name for name in studies.UNMET if (table[name] > 0).any()]
    table = table.set_index(["case", "rule"])
    if not table["status"].isin(["within_gap", "time_limit"]).any():
        return _text(table[shown])
    return (
        f"{_text(table[[*shown, *LEAST_UPLIFT]])}\n\nNOT EVERY SCHEDULE IS PROVEN OPTIMAL. The last"
        " two columns bound the least uplift of any schedule."
    )


def _proof(found: Prices) -> str:
    if found.lower_bound == -float("inf"):
        return "STOPPED EARLY, before its LP was solved; the LMP is shown in its place"
    value = f"dual value {found.lower_bound:,.3f} $"
    if found.upper_bound == float("inf"):
        return f"STOPPED EARLY, {value} with no upper bound yet"
    bounds = f"{value}, at most {found.upper_bound:,.3f} $ (gap {found.gap:.1e})"
    return f"{'proven' if found.converged else 'STOPPED EARLY'}, {bounds}"


def _warn_if_stopped(found: Prices) -> None:
    if not found.converged:
        warn(f"the {found.rule} prices are not proven optimal: {_proof(found)}")
