"""The files of a case in a folder or a zip, and which table each holds."""

import difflib
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ..errors import InputError, suggest
from ..inputs.checks import LIMITS, within_limit
from .cells.findings import Findings
from .cells.schema import COLUMNS, key
from .cells.table import Sheet
from .csv_file import csv_sheet
from .foreign import refuse_foreign_folder
from .text import decoded, read_bytes

# These count only where no table has the usual name.
OTHER_NAMES = {
    "generators": "(generating_)?units|(power_)?plants|gens?|generation|(generator|unit)_data",
    "demand": "loads?|consumption|(load|demand)_(data|profile)",
    "lines": "branch(es)?|transmission(_lines)?|(line|branch)_data",
    "storage": "batteries|battery|storage_units",
}
TABLES = f"the tables are {', '.join(COLUMNS)}"
BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


class File(NamedTuple):
    name: str
    source: str  # for messages
    read: Callable[[], bytes]

    @classmethod
    def at(cls, path: Path) -> "File":
        return cls(path.name, str(path), partial(read_bytes, path)).unpacked()

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    def text(self, encoding: str | None = None) -> str:
        return decoded(self.read(), self.source, encoding)

    def unpacked(self) -> "File":
        if self.suffix != ".gz":
            return self
        opened = partial(
            _inflated, lambda: gzip.GzipFile(fileobj=io.BytesIO(self.read())), self.source
        )
        return File(self.stem, self.source, opened)


def _inflated(opener: Callable[[], Any], source: str) -> bytes:
    try:
        with opener() as stream:
            data: bytes = stream.read(LIMITS["bytes"] + 1)
    except InputError:
        raise
    except BROKEN_ARCHIVE as error:
        raise InputError(f"{source} cannot be unpacked ({error})") from None
    within_limit(len(data), "bytes", f"{source}, unpacked,")
    return data


def files_in(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except (OSError, ValueError):
        return []


def zipped_files(file: File) -> list[File]:
    """The files of the one folder in a zip that holds a case."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.read()))
    except BROKEN_ARCHIVE as error:
        raise InputError(f"{file.source} is not a readable zip ({error})") from None
    folders: dict[PurePosixPath, list[File]] = {}
    for member in archive.infolist():
        path = PurePosixPath(member.filename.replace("\\", "/"))
        source = f"{file.source}/{member.filename}"
        if not member.is_dir() and not any(x.startswith((".", "__MACOSX")) for x in path.parts):
            read = partial(_inflated, partial(archive.open, member), source)
            folders.setdefault(path.parent, []).append(File(path.name, source, read).unpacked())
    cases = [x for x, files in folders.items() if any(key(f.stem) in COLUMNS for f in files)]
    cases = [x for x in cases if not any(other in x.parents for other in cases)] or list(folders)
    if len(cases) != 1:
        found = ", ".join(map(str, cases[:5])) or "no files"
        raise InputError(f"{file.source} must hold exactly one case, but has {found}")
    return folders[cases[0]]


def table_kinds(titles: Sequence[tuple[str, str]], findings: Findings) -> list[str | None]:
    """The table that each file or sheet holds, from its title and its source."""
    kinds = [key(title) if key(title) in COLUMNS else None for title, _ in titles]
    for kind, pattern in OTHER_NAMES.items():
        named = [k for k, (title, _) in enumerate(titles) if re.fullmatch(pattern, key(title))]
        if kind not in kinds and len(named) == 1:
            kinds[named[0]] = kind
            findings.note(f"{titles[named[0]][0]!r} is read as the table {kind}")
    for (title, source), own in zip(titles, kinds):
        if own or title.startswith((".", "~")) or key(title) in ("readme", "about", "license"):
            continue
        alike = [kind for kind in COLUMNS if kind != "orders" or key(title).startswith("or")]
        close = difflib.get_close_matches(key(title), alike, 1, 0.75)  # borders.csv is no slip
        if title.startswith("#"):
            findings.leave_out(title)
        elif close and close[0] not in kinds:
            findings.refuse(
                f"{source}: there is no table {title!r}; {suggest(key(title), COLUMNS)}"
            )
        else:
            why = f", since there is a table {close[0]!r}" if close else f"; {TABLES}"
            findings.leave_out(
                source.rpartition(", ")[2].rpartition("/")[2], f"{source} is not used{why}"
            )
    return kinds


def sheets_of(
    source: str, files: list[File], encoding: str | None, findings: Findings
) -> list[Sheet]:
    refuse_foreign_folder(source, [file.name for file in files])
    texts = [file for file in files if file.suffix in (".csv", ".tsv", ".txt")]
    kinds = table_kinds([(file.stem, file.source) for file in texts], findings)
    sheets = []
    for file, kind in zip(texts, kinds):
        if kind:
            sheets.append(Sheet(kind, file.source, [], unreadable=True))
            with findings.collecting():
                sheets[-1] = csv_sheet(kind, file.source, file.text(encoding))
    for file in files:  # lines.xlsx, lines.cvs or plain "lines" must not pass unnoticed
        if (kind := key(file.name.split(".")[0])) in COLUMNS and kind not in kinds:
            sheets.append(Sheet(kind, file.source, [], unreadable=True))
            findings.refuse(
                f"{file.source}: a table in a folder must be CSV; did you mean {kind}.csv?"
            )
    return sheets
