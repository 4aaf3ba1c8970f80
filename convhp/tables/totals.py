"""Rows and columns that sum up the others, known by their numbers as well as their names."""

import re

import numpy as np

from ..inputs.checks import Array
from .findings import Findings
from .numbers import readings
from .schema import AS_WRITTEN, TEXT_COLUMNS
from .table import Row, Table, as_text
from .words import TOTAL, only_a_total, words

ROUNDING = 0.011  # a total may be that of unrounded figures
EXTREMES = ("min", "max", "minimum", "maximum")
SIZES = {"generators": "p_max", "storage": "energy_max", "orders": "quantity", "lines": "limit"}


def close(values: Array, others: Array) -> Array:
    """Whether the values agree along the last axis, and are not all zero. NaN is no value."""
    with np.errstate(invalid="ignore"):
        agree = np.abs(values - others) <= ROUNDING * np.abs(values) + 1e-12
    given = ~np.isnan(values)
    return np.asarray((agree | ~given).all(axis=-1) & (given & (values != 0)).any(axis=-1))


def sums_of_the_rest(matrix: Array) -> Array:
    """Mark each row that is the sum of two or more others, which are all the rest."""
    filled = np.nan_to_num(matrix, posinf=0, neginf=0)
    enough = np.count_nonzero(filled.any(axis=1)) > 2
    return np.asarray(enough & close(matrix, filled.sum(axis=0) - filled))


def parts_of(matrix: Array, k: int) -> list[int]:
    """The rows that row k sums up: all others, with losses or not, or some that differ in shape."""
    others, own = [j for j in range(len(matrix)) if j != k], matrix[k]
    if (
        len(others) > 1
        and own.any()
        and (abs(own - matrix[others].sum(axis=0)) <= 0.08 * own).all()
    ):
        return others
    sums = np.cumsum([0 * own, *matrix[others]], axis=0)[:, :48]
    runs = np.argwhere(close(own[:48], sums[None] - sums[:, None])).tolist()
    scattered = np.linalg.lstsq(matrix[others].T, own, rcond=None)[0] > 0.5
    for group in [*(others[a:b] for a, b in runs), np.array(others)[scattered].tolist()]:
        varied = len(group) > 1 and np.linalg.matrix_rank(matrix[group], 0.01 * abs(own).max()) > 1
        if varied and close(own, matrix[group].sum(axis=0)):
            return list(group)
    return []


def named_summaries(matrix: Array, named: Array) -> Array:
    """Of the rows `named` like totals, mark those that sum up all others, or the next ones."""
    found, marks = np.zeros(len(matrix), bool), np.flatnonzero(named).tolist()
    filled = np.nan_to_num(matrix, posinf=0, neginf=0)
    for before, k, after in zip([-1, *marks], marks, [*marks[1:], len(matrix)]):
        groups = [
            g for g in (filled[~named], filled[before + 1 : k], filled[k + 1 : after]) if len(g)
        ]
        found[k] = any(
            close(matrix[k], f(g, axis=0))
            for g in groups
            for f in (np.sum, np.mean, np.max, np.min)
        )
    return found


def rough_numbers(rows: list[Row], columns: list[str], decimal: str) -> Array:
    """Enough to compare rows with one another. An empty or unreadable cell is NaN."""

    def rough(cell: str | float) -> float:
        if isinstance(cell, float):
            return cell
        found = readings(cell) if cell else {}
        return found.get(decimal, next(iter(found.values()), np.nan))

    values = [[rough(row.cells.get(column, "")) for column in columns] for row in rows]
    return np.array(values, float).reshape(len(rows), len(columns))


def decimal_of(table: Table) -> str:
    return "," if table.sheet.delimiter == ";" else "."


def drop_rows_of_totals(table: Table, referred_to: set[str], findings: Findings) -> None:
    """A row is a participant or a line unless it adds up the others and has nothing of its own."""
    size, rows = SIZES[table.sheet.kind], table.rows
    if size not in table.titles or len(rows) < 2:
        return
    names = [as_text(row.cells.get("name", "")) for row in rows]
    sizes = rough_numbers(rows, [size], decimal_of(table))
    unknown = np.array([name not in referred_to for name in names])
    named = unknown & [
        not name or name.lower() in EXTREMES or bool(TOTAL & {*words(name)}) for name in names
    ]
    summary, is_sum = named_summaries(sizes, named), np.zeros(len(rows), bool)
    if table.sheet.kind in ("generators", "storage"):
        is_sum[~summary] = sums_of_the_rest(sizes[~summary])
    kept = []
    for k, (row, name) in enumerate(zip(rows, names)):
        verdict = None
        if summary[k] or named[k] or (is_sum[k] and unknown[k]):
            others = [other for other, skip in zip(rows, summary) if other is not row and not skip]
            verdict = _verdict(row, name, others, bool(summary[k]), bool(is_sum[k]))
        elif name.startswith("#") and not name[1:2].isdigit() and unknown[k]:
            free = table.sheet.kind == "generators" and "marginal_cost" in table.titles
            if not all(other.startswith("#") for other in names):
                verdict = "remark" if free and "marginal_cost" not in row.cells else "hash"
        if table.as_written and (verdict != "total" or name.startswith('"') or not named[k]):
            verdict = None
        if verdict in ("total", "remark") and not table.as_written:
            why = "it sums up other rows" if verdict == "total" else "it begins with #"
            findings.leave_out(
                f"{table.part('row', name or row.number)} of {table.name}",
                row.error("name", f"{repr(name) if name else 'this row'} is left out, since {why}"),
            )
            continue
        kept.append(row)
        if verdict == "stale":
            problem = f"{name!r} seems to be a row of totals, although they do not add up; delete"
            findings.refuse(row.error("name", f"{problem} it, or if it is not, {AS_WRITTEN}"))
        elif verdict:
            why = "# does not switch a row off" if verdict == "hash" else "it looks like a total"
            problem = (
                f"{name!r} takes part like the other rows, but {why}; delete it if it should not"
            )
            findings.doubt(row.error("name", problem))
    table.rows = kept


def _verdict(row: Row, name: str, others: list[Row], summary: bool, is_sum: bool) -> str | None:
    columns = [column for column in row.table.titles if column not in TEXT_COLUMNS]
    own, *rest = rough_numbers([row, *others], columns, decimal_of(row.table))
    filled = np.nan_to_num(np.reshape(rest, (-1, len(columns))), posinf=0, neginf=0)
    added = close(own[:, None], filled.sum(axis=0)[:, None])
    averaged = close(own[:, None], filled.sum(axis=0)[:, None] / max(len(others), 1))
    derived = (added | averaged | np.isnan(own) | (own == 0)).all()
    priced = any("marginal_cost" in other.cells for other in others)
    costless = priced and "marginal_cost" not in row.cells
    if summary:  # "Coal total" is one, and "Total Gas Plant" may not be
        sure = not name or only_a_total(name) or not TOTAL.isdisjoint(words(name)[-1:])
        return "total" if sure or derived or costless else "doubt"
    if only_a_total(name):
        return "stale" if costless or row is row.table.rows[-1] else "doubt"
    if is_sum and derived and costless and added.sum() > 1:
        return "total"
    if priced and not costless and _in_series(name, others):
        return None
    return "doubt" if is_sum and (derived or (added.sum() > 1 and len(others) > 2)) else None


def _in_series(name: str, others: list[Row]) -> bool:
    """As G3 is with G1 and G2."""
    names = [name, *(as_text(other.cells.get("name", "")) for other in others)]
    return len({re.sub(r"\d+", "0", x) for x in names}) == 1
