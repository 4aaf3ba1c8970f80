"""pandas DataFrames as the tables of a case, and a case as DataFrames."""

import html
from collections.abc import Mapping
from datetime import date, time, timedelta
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, suggest
from ...inputs.case import AN_HOUR, Case
from ...inputs.checks import TIMES
from ...inputs.demand import Demand
from ...inputs.times import check_times, times_of
from ...results.tables import Table, as_html, paragraph
from ..cells.findings import Findings
from ..cells.schema import COLUMNS, MEMBERS, fields_of
from ..cells.table import Cell, Sheet, clock_text
from ..infer.load_titles import split_unit
from ..infer.time.titles import is_calendar, may_be_a_code, role_of
from ..infer.units import is_load_unit
from .cautions import cautions
from .reader import CaseReader
from .report import Reading
from .writer import case_tables, faithful_tables

SOURCE = "the data"


def from_frames(given: Mapping[str, Any]) -> Case:
    tables = {kind: value for kind, value in given.items() if value is not None}
    more = {field: tables.pop(field) for field in ("name", "description") if field in tables}
    if isinstance(tables.get("load_columns"), list | tuple):
        tables["load_columns"] = " + ".join(map(str, tables["load_columns"]))
    if settings := {field: tables.pop(field) for field in fields_of("settings") if field in tables}:
        tables["settings"] = _frame("settings", tables.get("settings", {0: 0})).assign(**settings)
        tables["settings"] = tables["settings"].drop(columns=[0], errors="ignore")
    for kind in tables:
        if kind not in COLUMNS:
            raise InputError(f"there is no table {kind!r}; {suggest(kind, COLUMNS)}")
    with (findings := Findings()).reported(SOURCE):
        sheets = [sheet for kind in tables if (sheet := _sheet(kind, _frame(kind, tables[kind])))]
        reading = CaseReader(SOURCE, sheets, findings).reading(**more)
        for caution in cautions(reading.case, reading.stated) if reading else ():
            findings.doubt(caution)
    assert reading is not None
    reading.attach_warnings()
    return reading.case


def fields_from_frames(case: Case) -> dict[str, Any]:
    """What the DataFrames among a new case's arguments stand for."""
    given = {kind: getattr(case, kind) for kind in (*MEMBERS, "lines", "participants")}
    frames = {kind: value for kind, value in given.items() if isinstance(value, pd.DataFrame)}
    ready = {
        kind: list(items) if np.iterable(items) else [items]
        for kind, items in given.items()
        if kind not in frames
    }
    named = {k: [x for x in items if hasattr(x, "name")] for k, items in ready.items()}
    demand = _frame("demand", case.demand)
    counted = _needs_numbers("demand", demand)
    if counted and len(case.periods) == len(demand) and "orders" in frames:
        demand = demand.assign(period=list(case.periods))
        counted = False
    with (findings := Findings()).reported(SOURCE):
        sheets = [_sheet(kind, frame) for kind, frame in (frames | {"demand": demand}).items()]
        reader = CaseReader(SOURCE, list(filter(None, sheets)), findings, ready=named)
        fields = reader.case_fields(None if case.period_minutes is AN_HOUR else case.period_minutes)
    if counted or len(case.periods):
        del fields["periods"]
    wanted = [*frames, "demand", "periods", "period_minutes"]
    read = {field: fields[field] for field in wanted if field in fields}
    return ready | read | {"warnings": [*case.warnings, *findings.warnings]}


def _frame(kind: str, given: Any) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    if hasattr(given, "columns"):  # the frame of another library
        return pd.DataFrame({title: list(given[title]) for title in given.columns})
    if kind == "settings" and isinstance(given, Mapping | pd.Series):
        return pd.DataFrame([dict(given)])
    if isinstance(given, Mapping) and isinstance(next(iter(given), None), TIMES):
        given = pd.Series(given)
    if kind in ("demand", "reserves") and not isinstance(given, Mapping):
        values = given if isinstance(given, pd.Series) else np.ravel(given)
        title = "system" if kind == "demand" else "requirement"
        name = str(getattr(given, "name", ""))
        _, unit = split_unit(name, [name])
        return pd.DataFrame({f"{title} ({unit})" if is_load_unit(unit) else title: values})
    if kind == "demand" and isinstance(given, Mapping):
        times = times_of({f"the demand at {bus}": load for bus, load in given.items()})
        check_times(times, list(map(str, next(iter(times.values()), ()))), None)
    try:
        return pd.DataFrame(dict(given) if isinstance(given, Mapping) else given)
    except (TypeError, ValueError) as error:
        if kind == "demand":
            return pd.DataFrame({bus: pd.Series(mw) for bus, mw in Demand(given).items()})
        raise InputError(f"{kind} must be a DataFrame ({error})") from None


def _only_counts(frame: pd.DataFrame) -> bool:
    """Whether the index is pandas's own numbering, or what filtering has left of it."""
    return frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)


def _needs_numbers(kind: str, frame: pd.DataFrame) -> bool:
    """Whether a table that runs over the periods has nothing that names them."""
    numeric = all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    timed = (
        not may_be_a_code(str(title)) or is_calendar(str(title), list(map(str, column)))
        for title, column in frame.items()
        if role_of(str(title))
    )
    return (
        kind in ("demand", "profiles", "reserves")
        and _only_counts(frame)
        and numeric
        and not any(timed)
    )


def _sheet(kind: str, frame: pd.DataFrame) -> Sheet | None:
    if frame.empty and kind != "demand":
        return None
    titles = [" ".join(map(str, x)) if isinstance(x, tuple) else _cell(x) for x in frame.columns]
    rows = [list(map(_cell, row)) for row in frame.itertuples(index=False, name=None)]
    if _needs_numbers(kind, frame):
        titles = ["period", *titles]
        rows = [[str(t), *row] for t, row in enumerate(rows, 1)]
    elif not _only_counts(frame):
        for level, name in reversed(list(enumerate(frame.index.names))):
            if name not in frame.columns:
                blank = "period" if kind == "demand" and isinstance(frame.index[0], date) else ""
                titles.insert(0, blank if name is None else str(name))
                for row, label in zip(rows, frame.index.get_level_values(level)):
                    row.insert(0, _cell(label))
    return Sheet(kind, f"the table {kind}", list(enumerate([titles, *rows])))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if value is None or (np.ndim(value) == 0 and pd.isna(value)):
        return ""
    if isinstance(value, Integral | np.bool_):
        return str(int(value))
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, date | time | timedelta):
        return clock_text(value)
    return float(value) if isinstance(value, Real) else str(value)


def to_frames(case: Case) -> dict[str, pd.DataFrame]:
    tables = faithful_tables(case.replace(participants=[]) if case.participants else case)
    return {kind: _filled(header, rows) for kind, (header, *rows) in tables.items()}


def _filled(header: list[str], rows: list[list[Any]]) -> pd.DataFrame:
    """With NaN for an empty cell. Whole numbers beside such cells stay whole."""
    frame = Table([[np.nan if x is None else x for x in row] for row in rows], columns=header)
    for k in (k for k, title in enumerate(header) if title == "period"):
        if frame.dtypes.iloc[k].kind == "f":
            frame.isetitem(k, pd.array([row[k] for row in rows], object))
    return frame


def case_html(case: Case) -> str:
    parts = [paragraph(Reading(case).summary().removeprefix("read "))]
    with pd.option_context("display.max_rows", 12):
        for kind, (header, *rows) in case_tables(case, every_column=False).items():
            table = _filled(header, rows).rename_axis(index=None)
            table = table.set_axis(pd.RangeIndex(1, len(rows) + 1))
            parts.append(f"<p><b>{html.escape(kind)}</b></p>{as_html(table, '', with_names=True)}")
    return "".join(parts)
