"""The cells of a CSV file, whatever its separator."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from ..errors import InputError
from ..tables.layout import header_score, known_fields
from ..tables.table import Cell, Sheet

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
    return Sheet(kind, source, list(rows(text, delimiter, True)), delimiter)
