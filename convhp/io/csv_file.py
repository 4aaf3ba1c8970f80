"""The cells of a CSV file, whatever its separator."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from ..errors import InputError
from ..inputs.checks import LIMITS, within_limit
from .cells.table import Cell, Grid, Sheet
from .infer.layout import header_score, known_fields
from .infer.time.titles import role_of

SEPARATORS = ",;\t|"


def csv_sheet(kind: str, source: str, text: str) -> Sheet:
    """The separator is the one under which the header is best recognised."""

    def rows(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[Cell]]]:
        lines = io.StringIO(text, newline="")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        try:
            yield from ((reader.line_num, list[Cell](row)) for row in reader)
        except csv.Error as error:
            raise InputError(f"{source}, row {reader.line_num}: broken CSV ({error})") from None

    lines = (line[:2000].rstrip("\r\n") for line in io.StringIO(text, newline="") if line.strip())
    sample = "\n".join(line for line in itertools.islice(lines, 50) if not line.startswith("sep="))

    def score(delimiter: str) -> tuple[object, ...]:
        top = [row for _, row in rows(sample, delimiter, False) if row]
        best = max((header_score(kind, row) for row in top), default=(0, False))
        down = len(known_fields(kind, (row[0] for row in top if len(row) > 1)))
        return max(best, (down, down > 0)), sum(len(row) == len(top[-1]) > 1 for row in top)

    absent = [mark for mark in SEPARATORS if mark not in sample]  # these would all score the same
    delimiter = max((mark for mark in SEPARATORS if mark not in absent[1:]), key=score)
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text)  # spaces after a quote
    text = re.sub(r"\Asep=.(?=\r|\n)", "", text)  # Excel's hint
    reader = rows(text, delimiter, True)
    grid = list(itertools.islice(reader, 2 * LIMITS["periods"]))
    if len(grid) == 2 * LIMITS["periods"]:
        _check_size(kind, source, grid, text)
    return Sheet(kind, source, [*grid, *reader], delimiter)


def _check_size(kind: str, source: str, start: Grid, text: str) -> None:
    """Refuse a long file by its first rows, before its cells fill the memory."""
    count = max(text.count("\n"), text.count("\r")) - 1
    header = max((row for _, row in start[:50]), key=lambda row: header_score(kind, row))
    if not all(any(row) for _, row in start[50:]):
        return  # it may be mostly empty rows
    within_limit(count * len(header), "cells", source)
    if kind in ("generators", "storage", "lines"):
        within_limit(count, kind, source)
    timed = [k for k, title in enumerate(header) if role_of(str(title), first=k == 0)]
    times = {tuple(row[k] for k in timed if k < len(row)) for _, row in start}
    if kind in ("demand", "reserves") and timed and len(times) > LIMITS["periods"] + 50:
        within_limit(count if len(times) == len(start) else len(times), "periods", source)
