"""The convhp command."""

import gc
import json
import os
import sys
import threading
import warnings
from typing import Any

import pandas as pd
import typer

import convhp

from . import cli_options as o
from .errors import ConvHPError, InputError, InputWarning
from .files import results
from .files.load import DATA
from .files.safe_write import replace_own_files
from .hull_pricing import TOLERANCE
from .prices import Prices
from .result import DEFAULT_RULES, prices_to_dict
from .rules import CAP, FLOOR, RULES
from .tables import rounded

app = typer.Typer(
    help="Unit commitment, locational marginal prices (LMP) and exact convex hull prices.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.command()
def solve(
    source: o.Source, rule: o.Rules = None, gap: o.Gap = None, time_limit: o.Limit = None,
    tolerance: o.Tolerance = TOLERANCE, cap: o.Cap = CAP, floor: o.Floor = FLOOR,
    literal_ramp_down: o.Literal = False, as_json: o.Json = False, out: o.Out = None,
    period_minutes: o.Minutes = None, decimal: o.Decimal = None, encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Commit the units, price the schedule and settle it."""
    case = convhp.load(source, period_minutes=period_minutes, decimal=decimal, encoding=encoding)
    if out:
        results.check_folder(out)
    result = convhp.solve(
        case, _split(rule), gap=gap, time_limit=time_limit, tolerance=tolerance, cap=cap,
        floor=floor, literal_ramp_down=literal_ramp_down, progress=True,
    )  # fmt: skip
    if result.schedule.status == "time_limit":
        _warn(repr(result.schedule))
    for settlement in result.values():
        _warn_if_stopped(settlement.prices)
    if as_json:
        print(json.dumps(result.to_dict(), allow_nan=False))
    else:
        print(f"{result!r}\n\nmean_price is in $/MWh, the rest in $. uplift = loc + prs.")
        for name, settlement in result.items():
            print(f"{name}: {_proof(settlement.prices)}")
    if out:
        result.write(out)


@app.command()
def prices(
    source: o.Source, tolerance: o.Tolerance = TOLERANCE, time_limit: o.PriceLimit = None,
    method: o.Method = "fast", literal_ramp_down: o.Literal = False, as_json: o.Json = False,
    out: o.Out = None, period_minutes: o.Minutes = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Compute convex hull prices alone, which need no schedule."""
    case = convhp.load(source, period_minutes=period_minutes, decimal=decimal, encoding=encoding)
    if out:
        results.check_folder(out)
    found = convhp.hull_prices(
        case, tolerance=tolerance, time_limit=time_limit, method=method,
        literal_ramp_down=literal_ramp_down, progress=True,
    )  # fmt: skip
    _warn_if_stopped(found)
    if as_json:
        print(json.dumps(prices_to_dict(found), allow_nan=False))
    else:
        table = found.by_bus
        if len(case.buses) > 6:
            table = pd.DataFrame(
                {
                    "lowest": table.min(axis=1),
                    "median": table.median(axis=1),
                    "highest": table.max(axis=1),
                }
            )
        if any(case.reserve):
            table = pd.concat([table, found.reserve], axis=1)
        print(f"Convex hull prices for {case.name}, in $/MWh\n\n{_text(table)}\n\n{_proof(found)}")
    if out:
        results.write_prices(found, out)


@app.command()
def ranges(
    source: o.Source, rule: o.OneRule = "convhp", bus: o.Buses = None, period: o.Periods = None,
    gap: o.Gap = None, literal_ramp_down: o.Literal = False, period_minutes: o.Minutes = None,
    decimal: o.Decimal = None, encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Show the least and the greatest optimal prices."""
    if rule not in DEFAULT_RULES:
        raise InputError(f"price ranges are for the rules lmp and convhp, not {rule!r}")
    case = convhp.load(source, period_minutes=period_minutes, decimal=decimal, encoding=encoding)
    common: dict[str, Any] = {"literal_ramp_down": literal_ramp_down, "progress": True}
    if rule == "lmp":
        print(repr(schedule := convhp.commit(case, gap=gap, **common)))
    found = convhp.lmp(schedule) if rule == "lmp" else convhp.hull_prices(case, **common)
    print(
        f"Optimal prices under {rule}, in $/MWh\n\n{_text(convhp.price_ranges(found, bus, period))}"
    )


@app.command()
def explain(
    source: o.Source, period: o.Period, literal_ramp_down: o.Literal = False,
    period_minutes: o.Minutes = None, decimal: o.Decimal = None, encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Show the mix of plans that sets a period's convex hull price."""
    case = convhp.load(source, period_minutes=period_minutes, decimal=decimal, encoding=encoding)
    found = convhp.hull_prices(case, literal_ramp_down=literal_ramp_down, progress=True)
    _warn_if_stopped(found)
    table = found.explain(period)
    print(
        _text(table)
        if len(table)
        else "No unit is mixed in this period; see its range with: convhp ranges"
    )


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
            case = convhp.load(
                source, period_minutes=period_minutes, decimal=decimal, encoding=encoding
            )
            scaled = {f"{source} x{f:.12g}": case.scale_demand(f) for f in scale_demand or ()}
            variants |= scaled or {source: case}
        except InputError as error:
            variants[source] = error
    try:
        table = convhp.study(
            variants, _split(rule), folder=out, workers=workers, scheduler=scheduler, gap=gap,
            time_limit=time_limit, tolerance=tolerance, cap=cap, floor=floor,
            literal_ramp_down=literal_ramp_down, progress=True,
        )  # fmt: skip
    except KeyboardInterrupt:
        hint = "run the same command to resume" if out else "with --out, a study can resume"
        raise convhp.LimitError(f"Ctrl-C ended the study; {hint}") from None
    failed = table[table["status"] == "failed"].drop_duplicates("case")
    if as_json:
        print(table.to_json(orient="records", double_precision=15))
    else:
        shown = ["status", "cost", "gap", "mean_price", "uplift", "make_whole", "converged"]
        print(_text(table.set_index(["case", "rule"])[shown]))
    for label, reason in zip(failed["case"], failed["reason"]):
        _warn(f"{label} failed: {reason}")
    if out:
        replace_own_files(out, {"study.csv": results.table_bytes(table)}, ["study.csv"])


@app.command()
def cases() -> None:
    """List the bundled cases."""
    for name, title in convhp.cases().items():
        print(f"{name:12}{title}")


@app.command()
def new(target: o.Target) -> None:
    """Write a starter case to edit, as a folder or a workbook."""
    convhp.save(
        convhp.load(DATA / "three_towns").replace(description=STARTER), target, every_column=True
    )
    print(f"Wrote {target}. Edit it, then run: convhp solve {target}")


@app.command()
def convert(
    source: o.Source, target: o.Target, period_minutes: o.Minutes = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None,
) -> None:  # fmt: skip
    """Write any readable case as a case folder or a workbook."""
    case = convhp.load(source, period_minutes=period_minutes, decimal=decimal, encoding=encoding)
    convhp.save(case, target)
    print(f"Wrote {target}")


STARTER = """# A starter case

A copy of convhp's teaching case three_towns, to be replaced by your own data. Only generators.csv
and demand.csv are required. Power is in MW and money in $. An empty cell takes the default.
The book's page "Case format" explains every table and column.
"""


def _split(rules: list[str] | None) -> list[str]:
    return [name.strip() for given in rules or DEFAULT_RULES for name in given.split(",")]


def _text(table: pd.DataFrame) -> str:
    flat = table.rename_axis(columns=None).reset_index(allow_duplicates=True)
    return flat.to_string(index=False, float_format=rounded, na_rep="-")


def _proof(found: Prices) -> str:
    value = f"dual value {found.lower_bound:,.3f} $"
    if found.upper_bound == float("inf"):
        return f"STOPPED EARLY, {value} with no upper bound yet"
    bounds = f"{value}, at most {found.upper_bound:,.3f} $ (gap {found.gap:.1e})"
    return f"{'proven' if found.converged else 'STOPPED EARLY'}, {bounds}"


def _warn(message: object, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _warn_if_stopped(found: Prices) -> None:
    if not found.converged:
        _warn(f"the {found.rule} prices are not proven optimal: {_proof(found)}")


def _spread_rules(words: list[str]) -> list[str]:
    """Read `--rule lmp convhp` as `--rule lmp --rule convhp`."""
    spread: list[str] = []
    for word in words:
        more = spread[-2:-1] == ["--rule"] and word in RULES
        spread += ["--rule", word] if more else [word]
    return spread


def main() -> None:
    gc.set_threshold(200_000)  # by default, collecting takes a fifth of a short run
    warnings.showwarning = _warn
    warnings.simplefilter("default", InputWarning)
    if hasattr(sys.stdout, "reconfigure"):  # a console may lack a name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(_spread_rules(sys.argv[1:]), prog_name="convhp")
    except ConvHPError as error:
        print(f"error: {error}", file=sys.stderr)
        status: Any = error.exit_status
    except SystemExit as end:
        status = end.code
        if status == 130:
            print("error: Ctrl-C ended the run before it had a result", file=sys.stderr)
            status = convhp.LimitError.exit_status
    if any(thread.name == "SCIP" for thread in threading.enumerate()):  # still inside an LP
        sys.stdout.flush()
        os._exit(status or 0)
    gc.freeze()  # so that leaving does not look through every object
    sys.exit(status)
