"""Numbers and yes/no values as spreadsheets write them in different countries."""

import re
from collections.abc import Iterable
from functools import cache

from ...errors import InputError
from ...inputs.checks import number
from ..cells.findings import Findings, short_list
from ..cells.schema import AMOUNTS, TEXT_COLUMNS
from ..cells.table import Cell, Percentage, Row, SheetTable
from .units import ENERGY, POWER, factor, parse_unit

YES = ("1", "yes", "y", "true", "wahr", "vrai", "ja", "oui", "x")
NO = ("0", "no", "n", "false", "falsch", "faux", "nein", "non")
MISSING = ("-", "--", "–", "—", "n/a", "na", "n.a.", "nan", "null", "none", "<na>")
UNLIMITED = ("inf", "infinity", "∞", "unlimited")
PLAIN = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")  # the same under either mark
WITH_UNIT = re.compile(r"([-−+]?)([$€£¥]?) ?(.*[0-9]\.?)(?<![a-zA-Z^]2) ?([^0-9].*)?")


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    digits = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}'’ \xa0\u202f\u2009][0-9]{{3}})+)"
    return re.compile(rf"[-+]?(?:{digits}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?")


GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 5 and cell.lower() in MISSING


def looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(PLAIN.fullmatch(cell) or readings(cell))


def _split(text: str) -> tuple[str, str]:
    """The number and the unit of a text such as "50 MW". A mere currency sign is no unit."""
    if len(text) > 60 or not (found := WITH_UNIT.fullmatch(text)):
        return text, ""
    sign, currency, digits, unit = (part.strip() for part in found.groups(""))
    unit = currency + unit if unit.startswith("/") else unit
    if unit and not parse_unit(unit):
        return text, ""
    return sign + digits, "" if unit in ("$", "€", "£", "¥") else unit


def readings(text: str) -> dict[str, float]:
    """What a text means under each decimal mark that can read it."""
    text = _split(text)[0].replace("−", "-").strip()
    if text.lower().lstrip("+-") in UNLIMITED:
        return dict.fromkeys(GRAMMARS, float("-inf" if text[0] == "-" else "inf"))
    return {
        mark: float(re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(",", "."))
        for mark, grammar in GRAMMARS.items()
        if grammar.fullmatch(text)
    }


class NumberReader:
    """Reads "1.234" and "1,234" by the decimal mark that a case's other numbers show."""

    def __init__(
        self, tables: Iterable[SheetTable], findings: Findings, decimal: str | None
    ) -> None:
        if decimal is not None and str(decimal) not in GRAMMARS:
            raise InputError(f"the decimal mark must be '.' or ',', not {decimal!r}")
        self.tables = list(tables)
        self.findings = findings
        self.decimal = decimal
        self.hours = 1.0  # of a period, for units such as MW/min
        self._marks = cache(_marks_shown)
        self._converted: set[tuple[SheetTable, str, str]] = set()
        self._currency = ""

    def number(self, row: Row, column: str, field: str = "") -> float:
        """A cell's value, in the unit of its column's field, or of another `field`."""
        cell = row.cell(column)
        unit = row.table.units.get(column, "")
        if isinstance(cell, float) or PLAIN.fullmatch(cell):
            value = float(cell)
            own = ""
            if isinstance(cell, Percentage):  # the cell's format says so, whatever the header does
                value = 100 * value
                own = "%"
        else:
            value = self._typed(row, column, cell)
            own = _split(cell)[1]
        if isinstance(cell, str) and (sign := re.search("[$€£¥]", cell)):
            self._check_currency(row, column, sign[0])
        if not (own or unit):
            return value
        field = field or (row.table.sheet.kind if column == "cost" else column)
        try:
            ratio = factor(field, own or unit, self.hours)
            self._note_unit(row.table, column, own or unit, ratio == 1)
        except InputError as error:
            raise (row if own else row.table.header).error(column, error) from None
        return value if ratio == 1 else float(f"{value * ratio.numerator / ratio.denominator:.15g}")

    def _check_currency(self, row: Row | None, column: str, name: str) -> None:
        self._currency = self._currency or name
        if name != self._currency:
            problem = f"{name} cannot be mixed with {self._currency} in one case"
            raise row.error(column, problem) if row else InputError(problem)

    def _note_unit(self, table: SheetTable, column: str, text: str, same: bool) -> None:
        if (table, column, text) in self._converted or not (unit := parse_unit(text)):
            return
        if unit.dimension[2] and unit.name:
            self._check_currency(None, column, unit.name)
        self._converted.add((table, column, text))
        if unit.name == "ohm":
            problem = "reactances in ohms are right only if all lines have the same voltage"
            self.findings.doubt(table.header.error(column, problem))
        if not same:
            title = table.titles.get(column, column)
            self.findings.note(f"{table.name}: {title!r} is converted from {text}")
        bare = [x for f, x in table.titles.items() if f in AMOUNTS and not table.units.get(f)]
        if (
            bare
            and unit.dimension in (POWER, ENERGY)
            and unit.size != 1
            and table.units.get(column)
        ):
            problem = (
                f"this is in {text}, but {short_list(bare)} has no unit and is read in MW or MWh"
            )
            problem += "; add its unit to the header"
            self.findings.doubt(table.header.error(column, problem))

    def _typed(self, row: Row, column: str, cell: str) -> float:
        meanings = readings(cell)
        if not meanings:
            raise row.error(column, f"the value must be a number, not {cell!r}")
        if len(set(meanings.values())) == 1:
            return next(iter(meanings.values()))
        if mark := self.decimal or self._mark(row, column, cell):
            return meanings[mark]
        raise row.error(
            column,
            f"{cell!r} could be {meanings['.']:g} or {meanings[',']:g};"
            " name the decimal mark with --decimal . or --decimal ,",
        )

    def amount(self, row: Row, column: str, what: str, least: float = float("-inf")) -> float:
        """A finite number that is at least `least`."""
        value = self.number(row, column)
        try:
            return number(value, what, least)
        except InputError as error:
            raise row.error(column, error) from None

    def _mark(self, row: Row, column: str, cell: str) -> str | None:
        delimiter = row.table.sheet.delimiter
        alike = (self._marks(other) for other in self.tables if other.sheet.delimiter == delimiter)
        if marks := self._marks(row.table) or set().union(*alike):
            return next(iter(marks)) if len(marks) == 1 else None
        # With nothing else to go by, the separator tells: Excel pairs ";" with a decimal comma.
        if delimiter == "," and "." in cell:
            return "."
        if "," in cell and (mark := {",": ".", ";": ","}.get(delimiter)):
            note = f"{cell!r} was read as {readings(cell)[mark]:g}; --decimal overrules that"
            self.findings.doubt(row.error(column, note))
            return mark
        return None


def has_unit(row: Row, column: str) -> bool:
    """Whether the header or the cell itself gives one."""
    cell = row.cell(column)
    own = _split(cell)[1] if isinstance(cell, str) else isinstance(cell, Percentage)
    return bool(own or row.table.units.get(column))


def in_percent(row: Row, column: str) -> bool:
    cell = row.cell(column)
    unit = parse_unit(row.table.units.get(column, ""))
    return isinstance(cell, Percentage) or str(cell).endswith("%") or unit == parse_unit("%")


def flag(row: Row, column: str) -> bool:
    word = re.sub(r"[.,]0+$", "", row.text(column).lower())
    if word not in YES + NO:
        problem = f"the value must be 1 or 0, yes or no, true or false, not {row.text(column)!r}"
        raise row.error(column, problem)
    return word in YES


def _marks_shown(table: SheetTable) -> set[str]:
    marks: set[str] = set()
    for row in table.rows:
        for column, cell in row.cells.items():
            if (
                isinstance(cell, str)
                and ("." in cell or "," in cell)
                and column not in TEXT_COLUMNS
            ):
                found = "." if PLAIN.fullmatch(cell) else readings(cell)
                marks.update(found if len(found) == 1 else ())
    return marks
