"""A case as tables that read back as that same case."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.attributes import given
from ...inputs.case import Case
from ..cells.findings import Findings
from ..cells.schema import COLUMNS, OF_THE_READER
from ..cells.table import FORMULA, Cell, Sheet
from .reader import CaseReader

Tables = dict[str, list[list[Any]]]
Body = tuple[Iterable[str], Iterable[Sequence[Any]]]  # a table's optional columns, and its rows


def faithful_tables(case: Case, every_column: bool = False, plain: bool = True) -> Tables:
    """The `plain` tables, if they read back equal and without a doubt. Else they are as_written."""
    if case.participants:
        raise InputError(
            f"participant {case.participants[0].name!r} is Python code, which a case folder or"
            " workbook cannot hold; save case.replace(participants=[]), and add it again after load"
        )
    tables = case_tables(case, every_column)
    texts = {
        cell for rows in tables.values() for row in rows for cell in row if isinstance(cell, str)
    }
    if plain and not any(map(_fragile, texts)) and _reads_back(tables, case):
        return tables
    header, values = tables.get("settings", [[], []])
    settings = dict(zip(header, values)) | {"period_minutes": case.period_minutes, "as_written": 1}
    tables["settings"] = [list(settings), list(settings.values())]
    for kind, (header, *rows) in tables.items():
        for row in rows:
            row[:] = map(_literal, header, row)
        if kind == "demand":
            header[1:] = [_quoted(x) if plain or _fragile(x) else x for x in header[1:]]
    return tables


def _reads_back(tables: Tables, case: Case) -> bool:
    def cell(value: Any) -> Cell:
        return "" if value is None else value if isinstance(value, str | float) else str(value)

    findings, reading = Findings(), None
    sheets = [
        Sheet(kind, kind, [(n, list(map(cell, row))) for n, row in enumerate(rows)])
        for kind, rows in tables.items()
    ]
    with findings.collecting():
        reading = CaseReader("", sheets, findings).reading()
    return reading is not None and reading.case == case and not findings.doubts


def _fragile(text: str) -> bool:
    """Whether a CSV file or a workbook may hand a text back changed."""
    odd = not text or not text.isprintable() or not unicodedata.is_normalized("NFC", text)
    marked = text.startswith("'") and FORMULA.match(text)
    return bool(
        odd
        or marked
        or text != text.strip()
        or re.search(r'[";|]|x[0-9a-fA-F]{4}_|^Unnamed: |^\.\.\.', text)
    )


def _literal(column: str, value: Any) -> Any:
    if not isinstance(value, str):
        return str(value) if isinstance(value, int) and abs(value) > 1e15 else value
    mistaken = column == "period" and re.fullmatch("-?[0-9]+", value)
    return _quoted(value) if mistaken or _fragile(value) else value


def _quoted(text: str) -> str:
    """As a JSON string, in which only letters, digits and a few signs stand for themselves."""

    def escaped(found: re.Match[str]) -> str:
        raw = found[0].encode("utf-16-be", "surrogatepass").hex()
        return "".join(f"\\u{raw[k : k + 4]}" for k in range(0, len(raw), 4))

    return '"' + re.sub(r"^ | $|x(?=[0-9a-fA-F]{4})|[^-a-zA-Z0-9_ .:/#()]", escaped, text) + '"'


def case_tables(case: Case, every_column: bool) -> Tables:
    units = case.generators
    reserves = zip(case.periods, case.reserve) if any(case.reserve) else ()
    bodies: dict[str, Body] = {
        "demand": (case.demand, zip(case.periods, *case.demand.values())),
        "profiles": _profiles(case),
        "cost_curves": _cost_curves(case),
        "startup_costs": ((), [(u.name, *pair) for u in units for pair in u.startup_costs]),
        "reserves": ((), reserves),
        "orders": _orders(case, every_column),
    }
    tables = {
        kind: [[*COLUMNS[kind][0], *more], *map(list, rows)]
        for kind, (more, rows) in bodies.items()
    }
    tables = {
        "generators": _records("generators", units, every_column),
        "storage": _records("storage", case.storage, every_column),
        "lines": _records("lines", case.lines, every_column),
        "settings": _records("settings", [case], False),
    } | tables
    return {kind: rows for kind, rows in tables.items() if len(rows) > 1 and rows[0]}


def _profiles(case: Case) -> Body:
    def varies(value: Any) -> bool:
        return isinstance(value, tuple) and bool(value)

    units, rows = case.generators, []
    columns = [f for f in COLUMNS["profiles"][1] if any(varies(getattr(u, f)) for u in units)]
    for unit in units:
        values = [getattr(unit, field) for field in columns]
        for t, period in enumerate(case.periods):
            cells = [value[t] if varies(value) else None for value in values]
            if any(cell is not None for cell in cells):
                rows.append([unit.name, period, *cells])
    return columns, rows


def _cost_curves(case: Case) -> Body:
    rows = [
        (unit.name, *point, period)
        for unit in case.generators
        for period, curve in [(None, unit.cost_curve), *zip(case.periods, unit.period_curves)]
        for point in curve or ()
    ]
    if any(unit.period_curves for unit in case.generators):
        return ["period"], rows
    return (), [row[:-1] for row in rows]


def _orders(case: Case, every_column: bool) -> Body:
    used = {name for order in case.orders for name in given(order)}
    columns = [column for column in COLUMNS["orders"][1] if every_column or column in used]
    return columns, [
        [order.name, order.side, period, mw, price, *(getattr(order, c) for c in columns)]
        for order in case.orders
        for period, mw, price in zip(case.periods, order.quantity, np.ravel(order.price).tolist())
        if mw or (period == case.periods[0] and not any(order.quantity))
    ]


def _records(kind: str, records: Sequence[Any], every_column: bool) -> list[list[Any]]:
    required, optional = COLUMNS[kind]
    columns = []
    for column in (c for c in required + optional if records and c not in OF_THE_READER):
        default = next(f.default for f in dataclasses.fields(records[0]) if f.name == column)
        values = [getattr(record, column) for record in records]
        # A profile overrides every period, so the row only says how large the unit is.
        values = [
            (max(v) if column == "p_max" else default) if isinstance(v, tuple) else v
            for v in values
        ]
        # The reader takes curves by period with no other cost for a slip.
        needed = column == "marginal_cost" and any(unit.period_curves for unit in records)
        if (
            (every_column and column != "shutdown_ceiling")
            or needed
            or column == "limit"
            or any(value != default for value in values)
        ):
            columns.append([column, *(_stored(value, default) for value in values)])
    return [list(row) for row in zip(*columns)]


def _stored(value: Any, default: Any) -> Any:
    if isinstance(value, float) and np.isinf(value):
        return None if value == default else str(value)
    return int(value) if isinstance(value, bool) else value
