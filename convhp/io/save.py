"""Write a case as a folder of CSV files or as a workbook."""

import csv
import io
import math
import os
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any

from ..inputs.case import Case, with_ramp_form
from ..inputs.checks import as_path, truth, within_limit
from .cells.table import FORMULA
from .safe_write import write_new
from .tables.writer import Tables, faithful_tables


def save(case: Case, path: str | os.PathLike[str], *, every_column: bool = False) -> None:
    """Write a case to a new folder, .xlsx workbook or .zip, from which `load` reads it back equal.

    Parameters
    ----------
    case : Case
        The case to write.
    path : str or path
        A workbook if it ends in .xlsx, a zip if in .zip, and a folder otherwise.
    every_column : bool, default False
        Also write the columns that hold only defaults.

    Raises
    ------
    InputError
        If something would be overwritten, the path cannot be written, or tables cannot hold the
        case, as when it has a participant of your own.

    Examples
    --------
    >>> case = convhp.load("ramping")
    >>> convhp.save(case, "my_case")
    >>> convhp.load("my_case") == case
    True
    """
    target = as_path(path)
    tables = faithful_tables(with_ramp_form(case, False), truth(every_column, "every_column"))
    if target.suffix.lower() == ".xlsx":
        from .workbook import workbook_bytes

        write_new(target, workbook_bytes(tables))
        return
    files = folder_of(case, tables)
    write_new(target, zip_bytes(files) if target.suffix.lower() == ".zip" else files)


def folder_of(case: Case, tables: Tables) -> dict[str, bytes]:
    files = {f"{kind}.csv": csv_bytes(rows) for kind, rows in tables.items()}
    for name, data in files.items():
        within_limit(len(data), "bytes", name)
    return files | ({"README.md": case.description.encode()} if case.description else {})


def zip_bytes(files: dict[str, bytes]) -> bytes:
    """The same files always give the same bytes."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """CSV in which a spreadsheet takes no text for a formula, and shows accents rightly."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if FORMULA.match(value) else value
    if isinstance(value, float):
        return None if math.isnan(value) else repr(float(value) + 0.0).removesuffix(".0")
    return value
