"""Rows and columns that are sums of others. Only sums are totals."""

import numpy as np

from ..inputs.checks import Array
from .findings import Findings
from .numbers import readings
from .schema import TEXT_COLUMNS
from .table import Row, Table, as_text
from .words import STATISTIC, names_a_total, only_a_total, squeezed

ROUNDING = 0.011  # a total may be that of unrounded figures
SIZES = {"generators": "p_max", "storage": "energy_max", "orders": "quantity", "lines": "limit"}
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


def parts_of(matrix: Array, k: int) -> list[int]:
    """The rows that row k sums up: all others, with losses or not, or some that differ in shape."""
    own = matrix[k]
    others = [j for j in range(len(matrix)) if j != k]
    if len(own) < 3 or len(others) < 2:
        return []
    if own.any() and (abs(own - matrix[others].sum(axis=0)) <= 0.08 * own).all():
        return others
    sums = np.cumsum([0 * own[:48], *matrix[others, :48]], axis=0)
    runs = np.argwhere(close(own[:48], sums[None] - sums[:, None])).tolist()
    scattered = np.linalg.lstsq(matrix[others].T, own, rcond=None)[0] > 0.5
    for group in [*(others[a:b] for a, b in runs), np.array(others)[scattered].tolist()]:
        varied = len(group) > 1 and np.linalg.matrix_rank(matrix[group], 0.01 * abs(own).max()) > 1
        if varied and close(own, matrix[group].sum(axis=0)):
            return list(group)
    return []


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


def rough_numbers(table: Table, columns: list[str]) -> Array:
    """Enough to compare rows with one another. An empty or unreadable cell is NaN."""
    decimal = "," if table.sheet.delimiter == ";" else "."

    def rough(cell: str | float) -> float:
        if isinstance(cell, float):
            return cell
        found = readings(cell) if cell else {}
        return found.get(decimal, next(iter(found.values()), np.nan))

    values = [[rough(row.cells.get(column, "")) for column in columns] for row in table.rows]
    return np.array(values, float).reshape(len(table.rows), len(columns))


def drop_rows_of_totals(table: Table, referred_to: set[str], findings: Findings) -> None:
    """A row takes part unless every number in it is a sum, and it has nothing of its own."""
    size = SIZES[table.sheet.kind]
    if size not in table.titles or len(table.rows) < 2:
        return
    names = [as_text(row.cells.get("name", "")) for row in table.rows]
    own = [
        name in referred_to
        or name.startswith('"')
        or any(texts <= row.cells.keys() for texts in OWN_TEXTS)
        for row, name in zip(table.rows, names)
    ]
    if all(own):
        return
    rows = _Rows(table, names, ~np.array(own))
    if table.as_written:
        for k in np.flatnonzero(rows.parts > 1).tolist():
            problem = f"{names[k]!r} takes part, although it is a sum. Delete it, or rename it"
            findings.doubt(table.rows[k].error("name", problem))
        return
    kept = []
    for k, row in enumerate(table.rows):
        if own[k] or rows.takes_part(k, findings):
            kept.append(row)
        else:
            findings.leave_out(f"{table.part('row', names[k] or row.number)} of {table.name}")
    table.rows = kept


class _Rows:
    def __init__(self, table: Table, names: list[str], in_question: Array) -> None:
        self.table = table
        self.names = names
        self.priced = any("marginal_cost" in row.cells for row in table.rows)
        self.all_marked = all(name.startswith("#") for name in names)
        size = SIZES[table.sheet.kind]
        columns = [size, *(c for c in table.titles if c not in (*TEXT_COLUMNS, size))]
        self.numbers = rough_numbers(table, columns)
        named = in_question & [not name or names_a_total(name) for name in names]
        self.size_parts = named_sums(self.numbers[:, :1], named)
        self.parts = named_sums(self.numbers, named)
        self.sums_the_rest = sums_of_the_rest(self.numbers)

    def takes_part(self, k: int, findings: Findings) -> bool:
        row = self.table.rows[k]
        name = self.names[k]
        costless = self.priced and "marginal_cost" not in row.cells
        has_cost = "marginal_cost" in row.cells
        called = only_a_total(name) or only_a_total(name.rpartition(" ")[2])
        several = np.count_nonzero(np.nan_to_num(self.numbers[k])) > 1

        def doubt(problem: str) -> None:
            findings.doubt(row.error("name", f"{repr(name) if name else 'this row'} {problem}"))

        if self.parts[k] and (not name or costless or (called and self.parts[k] > 1)):
            if has_cost or not name:
                doubt("is left out, since each of its numbers is a sum. Delete it, or rename it")
            return False
        if costless and several and self.sums_the_rest[k]:
            doubt("is left out, since each of its numbers is a sum. Delete it, or give it a cost")
            return False
        if name.startswith("#") and not name[1:2].isdigit() and not self.all_marked:
            if costless:
                doubt("is left out, since it begins with #. Delete it, or give it a cost")
                return False
            doubt("takes part, since # does not switch a row off. Delete it, or rename it")
        elif self._is_stale(row, k):
            problem = f"{name!r} seems to be a row of totals, although they do not add up."
            findings.refuse(row.error("name", f"{problem} Delete it, or rename it"))
        elif self.size_parts[k] > 1 and called:
            doubt("takes part, although its size is a sum of others. Delete it, or rename it")
        elif squeezed(name) in STATISTIC and k > 1 and self._is_the_mean(k):
            doubt("takes part, although it is the mean of the rows above. Delete it, or rename it")
        return True

    def _is_stale(self, row: Row, k: int) -> bool:
        last = row is self.table.rows[-1] and "marginal_cost" not in row.cells
        if not (last and only_a_total(self.names[k])):
            return False
        return not (self.numbers[:k, 0] >= self.numbers[k, 0]).any()

    def _is_the_mean(self, k: int) -> bool:
        above = np.nan_to_num(self.numbers[:k][self.size_parts[:k] == 0], posinf=0, neginf=0)
        return len(above) > 1 and bool(close(self.numbers[k], above.mean(axis=0)))
