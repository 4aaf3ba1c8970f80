"""Rows and columns that are sums of others. Only sums are totals."""

import re
from itertools import compress

import numpy as np

from ...inputs.checks import Array
from ..cells.findings import Findings
from ..cells.schema import TEXT_COLUMNS
from ..cells.table import Row, SheetTable, as_text
from .numbers import readings
from .words import MEAN, ends_as_a_total, names_a_total, squeezed

ROUNDING = 0.011  # a total may be that of unrounded figures
SIZES = {"generators": "p_max", "storage": "energy_max", "orders": "quantity", "lines": "limit"}
EFFICIENCIES = ("charge_efficiency", "discharge_efficiency")  # which nobody adds up
OWN_TEXTS = ({"side", "period"}, {"from_bus", "to_bus"})  # which no row of totals has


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


def sum_of_the_rest(matrix: Array) -> tuple[int, float]:
    """The row that is the sum of all others, and the digits in which it agrees with them.

    n digits agree by chance once in 10^n times. Round numbers have few, and none means no such row.
    """
    found = np.flatnonzero(sums_of_the_rest(matrix))
    if not len(found):
        return 0, 0.0
    k = int(found[-1])
    periods = np.unique(matrix, axis=1)
    step = np.gcd.reduce(np.round(1000 * periods).astype(np.int64), axis=None) / 1000
    error = np.abs(periods.sum(axis=0) - 2 * periods[k])
    digits = np.log10(np.maximum(np.abs(periods[k]) / (2 * error + max(step, 0.001)), 1)).sum()
    if np.linalg.matrix_rank(periods / np.linalg.norm(periods), 0.003) == 1:
        digits = min(digits, 1)  # 20%, 30% and 50% of one shape add up in every period
    return k, float(digits)


def is_partial_sum(matrix: Array, k: int, roughly: bool) -> bool:
    """Whether row k is the sum of some that differ in shape, or `roughly` that of all others."""
    own = matrix[k]
    others = np.delete(matrix, k, axis=0)
    if (own == others).all():
        return False
    parts = others[np.linalg.lstsq(others.T, own, rcond=None)[0] > 0.5]
    varied = len(parts) > 1 and np.linalg.matrix_rank(parts, 0.01 * abs(own).max()) > 1
    near = np.isclose(others.sum(axis=0), own, rtol=0.08 if len(others) > 1 else 0.15)
    mostly = near.mean() >= 0.9 and (own >= others).mean() >= 0.9
    return bool((roughly and mostly) or (varied and close(own, parts.sum(axis=0))))


def named_sums(matrix: Array, named: Array) -> Array:
    """For each row that is `named` a total, the number of rows whose sum it is, or 0.

    Those are the rows up to the next such name on either side, or all that are no totals.
    """
    filled = np.nan_to_num(matrix, posinf=0, neginf=0)
    parts = np.zeros(len(matrix), int)
    marks = np.flatnonzero(named).tolist()
    unnamed = filled[~named].sum(axis=0)
    for before, k, after in zip([-1, *marks], marks, [*marks[1:], len(matrix)]):
        for group in (filled[before + 1 : k], filled[k + 1 : after]):
            if close(matrix[k], group.sum(axis=0)):
                parts[k] = max(parts[k], len(group))
        if close(matrix[k], unnamed):
            parts[k] = len(matrix) - len(marks)
    rest = parts == 0
    grand = named & rest & close(matrix, filled[rest].sum(axis=0) - filled)
    parts[grand] = rest.sum() - 1
    return parts


def rough_numbers(table: SheetTable, columns: list[str]) -> Array:
    """Enough to compare rows with one another. An empty or unreadable cell is NaN."""
    decimal = "," if table.sheet.delimiter == ";" else "."

    def rough(cell: str | float) -> float:
        if isinstance(cell, float):
            return cell
        found = readings(cell) if cell else {}
        return found.get(decimal, next(iter(found.values()), np.nan))

    values = [[rough(row.cells.get(column, "")) for column in columns] for row in table.rows]
    return np.array(values, float).reshape(len(table.rows), len(columns))


def drop_rows_of_totals(table: SheetTable, referred_to: set[str], findings: Findings) -> None:
    """A row takes part unless every number in it is a sum, and it has nothing of its own."""
    size = SIZES[table.sheet.kind]
    if size not in table.titles or len(table.rows) < 2 or table.as_written:
        return
    names = [as_text(row.cells.get("name", "")) for row in table.rows]
    others = table.titles.keys() - {size, *TEXT_COLUMNS, *EFFICIENCIES}
    numbers = rough_numbers(table, [size, *others])
    whole = [bool(re.search("(?i)(^|installed )(fleet|capacity)$", name)) for name in names]
    named = np.array([not name or names_a_total(name) for name in names]) | whole
    parts = named_sums(numbers, named)
    size_parts = named_sums(numbers[:, :1], named)
    unnamed_sums = sums_of_the_rest(numbers) & (np.count_nonzero(numbers > 0, axis=1) > 1)
    priced = any("marginal_cost" in row.cells for row in table.rows)
    all_marked = all(name.startswith("#") for name in names)
    kept = []
    for k, (row, name) in enumerate(zip(table.rows, names)):
        has_cost = "marginal_cost" in row.cells
        costless = priced and not has_cost
        called = ends_as_a_total(name) or whole[k]
        marked = re.match(r"#(?!\d)", name) and not all_marked
        last = 0 < k == len(names) - 1
        counts, doubt = True, ""
        if name in referred_to or any(texts <= row.cells.keys() for texts in OWN_TEXTS):
            doubt = "# does not switch a row off" if marked and name not in referred_to else ""
        elif named[k] and parts[k] and (costless or not name or (called and parts[k] > 1)):
            counts, doubt = False, "each of its numbers is a sum" if has_cost or not name else ""
        elif costless and (marked or unnamed_sums[k]):
            counts, doubt = False, "it has no cost, and begins with # or is a sum"
        elif last and called and not has_cost and not (numbers[:k, 0] >= numbers[k, 0]).any():
            problem = f"{name!r} seems to be a row of totals, although they do not add up."
            findings.refuse(row.error("name", f"{problem} Delete it, or rename it"))
        elif marked:
            doubt = "# does not switch a row off"
        elif called and size_parts[k] > 1:
            doubt = "its size is a sum of others"
        elif squeezed(name) in MEAN and k > 1 and close(numbers[k], numbers[:k].mean(axis=0)):
            doubt = "it is the mean of the rows above"
        _report_row(row, name, counts, doubt, findings)
        kept.append(counts)
    table.rows = list(compress(table.rows, kept))


def _report_row(row: Row, name: str, counts: bool, doubt: str, findings: Findings) -> None:
    if doubt:
        verdict = "takes part, although" if counts else "is left out, since"
        findings.doubt(row.error("name", f"{name!r} {verdict} {doubt}. Delete it, or rename it"))
    if not counts:
        findings.leave_out(row.table.place("row", name or row.number))
