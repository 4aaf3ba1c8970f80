"""The folder of results: CSV tables, plots, the case and result.json."""

import contextlib
import io
import json
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..inputs.case import Case
from ..results.comparison import LEAST_UPLIFT, Comparison, prices_to_dict
from ..results.prices import Prices
from .cells.schema import MEMBERS, key
from .safe_write import own_files, replace_own_files
from .save import csv_bytes, folder_of, zip_bytes
from .tables.writer import faithful_tables

TABLES = (
    "summary",
    "schedule",
    "flows",
    "prices",
    "line_prices",
    "bounds",
    "units",
    "line_prs",
    "stored",
    "unserved",
)
PLOTS = ("dispatch", "commitment", "prices", "uplift", "convergence", "network", "stored")
CASE = "solved_case.zip"
NAMES = [
    CASE,
    *(f"{name}.csv" for name in TABLES),
    *(f"{name}.png" for name in PLOTS),
    "result.json",
]


def check_folder(folder: Path, names: list[str] = NAMES) -> None:
    """Refuse a folder that holds a case, or someone else's file under one of our names."""
    own_files(folder, names)
    if folder.is_dir() and any(key(file.stem) in MEMBERS for file in folder.iterdir()):
        raise InputError(
            f"{folder} holds a case; write results elsewhere, such as {folder / 'results'}"
        )


def write_result(result: Comparison, folder: Path) -> None:
    from .. import plots

    schedule = result.schedule
    tables = _price_tables({rule: settlement.prices for rule, settlement in result.items()}) | {
        "summary": result.table.assign(
            cost=schedule.cost,
            bound=schedule.bound,
            status=schedule.status,
            **dict(zip(LEAST_UPLIFT, result.least_uplift)),
        ),
        "schedule": _long(
            on=schedule.commitment,
            output=schedule.output,
            reserve=schedule.reserve,
            cost=schedule.costs,
        ),
        "flows": _long(flow=schedule.flows),
        "stored": _long(stored=schedule.stored),
        "unserved": _long(unserved=schedule.unserved).query("unserved > 0"),
        "units": _by_rule({rule: s.units for rule, s in result.items()}),
        "line_prs": _by_rule({rule: s.line_prs.to_frame() for rule, s in result.items()}),
    }
    figures = {
        "dispatch": plots.dispatch(schedule),
        "commitment": plots.commitment(schedule),
        "prices": plots.prices(result),
        "uplift": plots.uplift(result),
    }
    if schedule.case.storage:
        figures["stored"] = plots.stored(schedule)
    featured = result["convhp" if "convhp" in result else next(iter(result))].prices
    _write(folder, schedule.case, tables, figures | _price_figures(featured), result.to_dict())


def write_prices(prices: Prices, folder: Path) -> None:
    from .. import plots

    figures = {"prices": plots.prices(prices)} | _price_figures(prices)
    _write(
        folder, prices.case, _price_tables({prices.rule: prices}), figures, prices_to_dict(prices)
    )


def _price_figures(prices: Prices) -> dict[str, Any]:
    from .. import plots

    figures = {"convergence": plots.convergence(prices)} if len(prices.history) > 1 else {}
    if prices.case.lines and len(prices.case.buses) <= 500:
        figures["network"] = plots.network(prices)
    return figures


def _price_tables(by_rule: dict[str, Prices]) -> dict[str, pd.DataFrame]:
    at_buses = {
        rule: _long(price=p.by_bus, energy=p.energy, congestion=p.congestion).join(p.reserve)
        for rule, p in by_rule.items()
    }
    on_lines = _by_rule(
        {r: _long(flow_min=p.flow_min, flow_max=p.flow_max) for r, p in by_rule.items()}
    )
    return {
        "prices": _by_rule(at_buses),
        "line_prices": on_lines[on_lines.any(axis=1)],
        "bounds": _by_rule({rule: p.history for rule, p in by_rule.items()}),
    }


def _long(**tables: pd.DataFrame) -> pd.DataFrame:
    """Tables of the same shape as the columns of one, with a row for each period and name."""
    first = next(iter(tables.values()))
    index = pd.MultiIndex.from_product([first.index, first.columns])
    return pd.DataFrame({name: table.to_numpy().ravel() for name, table in tables.items()}, index)


def _by_rule(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["rule"])


def table_bytes(table: pd.DataFrame) -> bytes:
    return csv_bytes([list(table.columns), *table.round(9).itertuples(index=False, name=None)])


def _write(
    folder: Path, case: Case, tables: dict[str, pd.DataFrame], figures: dict[str, Any], data: Any
) -> None:
    check_folder(folder)
    files = {f"{name}.csv": table_bytes(t.reset_index()) for name, t in tables.items() if len(t)}
    for name, figure in figures.items():
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # missing glyphs
            figure.savefig(image := io.BytesIO(), format="png", dpi=150)
        files[f"{name}.png"] = image.getvalue()
    if not case.participants:  # which are code
        with contextlib.suppress(InputError):  # a case too large to save must not cost the result
            files[CASE] = zip_bytes(folder_of(case, faithful_tables(case, plain=False)))
    files["result.json"] = json.dumps(data, allow_nan=False).encode()
    replace_own_files(folder, files, NAMES)
