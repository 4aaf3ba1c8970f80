"""Find a case by name or path, and hand it to the right reader."""

import os
from pathlib import Path

from ..errors import InputError, suggest
from ..inputs.case import Case
from ..inputs.checks import as_path, number
from .cells.findings import Findings
from .cells.schema import MEMBERS, key
from .folder import File, files_in, sheets_of, zipped_files
from .foreign import unknown_kind
from .matpower.reader import MatpowerReader
from .pglib import PglibReader
from .tables.cautions import cautions
from .tables.reader import CaseReader
from .tables.report import Reading
from .text import read_text

_PACKAGE = Path(__file__).resolve().parents[1]
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"  # a checkout
WORKBOOKS = (".xlsx", ".xlsm")
WHOLE_CASES = (*WORKBOOKS, ".json", ".m")


def cases() -> dict[str, str]:
    """List the bundled cases.

    Returns
    -------
    dict of str to str
        The name that `load` takes, with a line about the case.

    Examples
    --------
    >>> convhp.cases()["two_units"]
    'Two units and one hour, in which no price makes both follow the dispatch'
    """
    notes = sorted(DATA.glob("*/README.md"))
    return {note.parent.name: read_text(note).split("\n")[0].strip("# \r") for note in notes}


def locate(source: str | os.PathLike[str]) -> Path:
    """The file or folder that a name or path stands for. A user's own case comes first."""
    path = as_path(source)
    bundled = cases()
    if str(source) in bundled and not any(key(f.stem) in MEMBERS for f in files_in(path)):
        return DATA / source
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on some bad names)
        nearby = [str(path.parent / file.name) for file in files_in(path.parent)]
        hint = suggest(source, [*bundled, *nearby])
        hint = hint if hint.endswith("?") else f"the bundled cases are {', '.join(bundled)}"
        raise InputError(f"there is no file, folder or bundled case {str(source)!r}; {hint}")
    return path


def load(
    source: str | os.PathLike[str],
    *,
    period_minutes: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Case:
    """Read a bundled case, a case folder, an .xlsx workbook, a pglib-uc .json or a MATPOWER .m.

    Any of them may be in a .zip, and a single file in a .gz.

    Parameters
    ----------
    source : str or path
        A name from `cases`, or a path. A case folder of your own comes before a bundled case.
    period_minutes : float, optional
        The length of a period, in minutes, where timestamps do not give it.
    decimal : str, optional
        The decimal mark, "." or ",", where a file leaves it ambiguous.
    encoding : str, optional
        The files' code page, such as "cp1250", where they leave it ambiguous.

    Returns
    -------
    Case

    Raises
    ------
    InputError
        If the case cannot be read. One error lists all the problems.

    Warns
    -----
    InputWarning
        For whatever is left out or in doubt.

    Examples
    --------
    >>> convhp.load("three_towns")
    <Case 'three_towns' (generators: 5, buses: 3, lines: 3, periods: 8)>
    """
    return read(source, period_minutes, decimal, encoding).case


def read(
    source: str | os.PathLike[str], minutes: float | None, decimal: str | None, encoding: str | None
) -> Reading:
    """A case, with a report of how it was read."""
    path = locate(source)
    findings = Findings()
    if minutes is not None:
        minutes = number(minutes, "period_minutes", 0.01)
    with findings.reported(str(path)):
        file = File.at(path)
        files = [File.at(inner) for inner in files_in(path)]
        name = path.resolve().name if path.is_dir() else file.stem
        if not path.is_dir() and file.suffix == ".zip":
            files = zipped_files(file)
            whole = [inner for inner in files if inner.suffix in WHOLE_CASES]
            if len(whole) == 1 and not any(inner.suffix == ".csv" for inner in files):
                file = whole[0]
                files = []
        if files or path.is_dir():
            notes = [inner.text(encoding) for inner in files if inner.name == "README.md"]
            sheets = sheets_of(str(path), files, encoding, findings)
            reader = CaseReader(str(path), sheets, findings, decimal)
            reading = reader.reading(minutes, name=name, description="".join(notes))
        elif file.suffix in WORKBOOKS:
            from .workbook import workbook_sheets

            reader = CaseReader(file.source, workbook_sheets(file, findings), findings, decimal)
            reading = reader.reading(minutes, name=name)
        else:
            reading = _read_one_file(file, minutes, encoding, findings)
        for caution in cautions(reading.case, reading.stated) if reading else ():
            findings.doubt(f"{path}: {caution}")
    assert reading is not None
    reading.attach_warnings()
    return reading


def _read_one_file(
    file: File, minutes: float | None, encoding: str | None, findings: Findings
) -> Reading | None:
    if file.suffix not in WHOLE_CASES:
        raise unknown_kind(file.source, file.suffix)
    text = file.text(encoding)
    reader = PglibReader if file.suffix == ".json" else MatpowerReader
    try:
        case = reader(text, file.source, findings).case(file.stem)
    except InputError as error:
        raise InputError(f"{file.source}: {error}") from None
    if case and minutes is not None:
        return Reading(case.replace(period_minutes=minutes), findings, length_from="the option")
    return Reading(case, findings, length_from="the format") if case else None
