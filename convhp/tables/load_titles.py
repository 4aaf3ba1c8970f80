"""The bus and the unit that each title of the demand gives. A bare name is never a unit."""

import re
from dataclasses import dataclass, field

import numpy as np

from ..inputs.checks import Array
from .buses import Buses
from .table import Table, unquoted
from .units import bracketed, endings, is_load_unit, parse_unit
from .words import AMOUNT, AREA, LOAD, PLACE, squeezed, without

OTHER_UNIT = re.compile(r"[°º%$€£]|^deg|var$|/[a-z]|hz$|^kv$|^p\.?u", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    key: str
    title: str
    stem: str  # the title without its unit
    unit: str = ""
    bus: str | None = None  # if a line or a participant names it
    unclear: str = ""  # a part of the title that is kept as a name, but may be a unit
    confirmed: bool = False  # by the user, as a load
    values: Array = field(default_factory=lambda: np.zeros(0))


def load_columns(table: Table, buses: Buses) -> list[Column]:
    titles = {key: title for key, title in table.titles.items() if key != "period"}
    if table.as_written:
        return [_as_written(key, title, buses) for key, title in titles.items()]
    header = Header([title for title in titles.values() if not title.startswith("#")])
    columns = []
    for key, title in titles.items():
        column = Column(key, title, title, bus=_bus_in(title, buses, header))
        if not column.bus:
            header.split_unit(column, buses)
            column.bus = _bus_in(column.stem, buses, header)
        column.unit = column.unit or table.units.get("load", "")
        columns.append(column)
    return columns


def unit_in(title: str) -> str:
    """The unit of power or energy in a title that stands alone, if any."""
    column = Column("", title, title)
    Header([title]).split_unit(column, Buses([], [], exact=True))
    return column.unit if is_load_unit(column.unit) else ""


def _as_written(key: str, title: str, buses: Buses) -> Column:
    name = unquoted(title)
    column = Column(key, name, name, confirmed=name != title)
    if buses.knows(name):
        column.bus = name
    else:
        units = [bracketed(name)[1], *(unit for _, unit in endings(name) if _is_symbol(unit))]
        column.unclear = next(filter(is_load_unit, units), "")
    return column


def _bus_in(title: str, buses: Buses, header: "Header") -> str | None:
    """The known bus that a title names, also as "Load north" or "Bus 7"."""
    if title in buses.names:
        return title
    if title.startswith("#"):
        return None
    if buses.knows(title):
        return title
    rest = without(title, LOAD | {"at", "pd", "mw"})
    for name in (rest, re.sub(rf"^({'|'.join(PLACE)}) ?", "", rest)):
        if name and buses.knows(name) and squeezed(name) not in header.names:
            return name
    return None


def _is_symbol(text: str) -> bool:
    """As kW and MWh are. GW, TVA and W may be the codes of zones."""
    return is_load_unit(text) and not (text.isupper() or text.islower() or text.istitle())


class Header:
    """Titles are read side by side: they share a unit, and differ in a name."""

    def __init__(self, titles: list[str]) -> None:
        self.names = set(map(squeezed, titles))
        self.count = len(titles)
        self.brackets = {bracketed(title)[1] for title in titles}
        self.codes = any(_is_code(text) and not is_load_unit(text) for text in self.brackets)
        self.last_words: set[str] = set()
        self.after: dict[str, set[str]] = {}  # the last words that follow each beginning
        for title in titles:
            beginning, last = _cut(title)
            self.last_words.add(last)
            self.after.setdefault(beginning, set()).add(last)

    def split_unit(self, column: Column, buses: Buses) -> None:
        if _is_symbol(column.title):
            column.unit = column.title
        elif bracketed(column.title)[1]:
            self._split_brackets(column)
        else:
            self._split_ending(column, buses)

    def _split_brackets(self, column: Column) -> None:
        stem, unit = bracketed(column.title)
        if _is_code(unit) and self.codes and unit != "MW":
            return  # "Taiwan (TW)" beside "Japan (JP)"
        of_a_load = not without(stem, LOAD | AMOUNT)
        a_name = _is_code(unit) or (unit.istitle() and not of_a_load)  # as in Frankfurt (Oder)
        if is_load_unit(unit) or OTHER_UNIT.search(unit) or (of_a_load and parse_unit(unit)):
            column.stem = stem
            column.unit = unit
        elif len(self.brackets) == 1 and not a_name:
            column.unclear = unit

    def _split_ending(self, column: Column, buses: Buses) -> None:
        for stem, unit in endings(column.title):
            siblings = len(self.after.get(_cut(column.title)[0], ())) > 1
            named = siblings or squeezed(stem) in PLACE | AREA  # "Load W" beside "Load E"
            if named and not _is_symbol(unit):
                continue
            shared = len(self.last_words) == 1 and (self.count > 1 or len(unit) > 1)
            evident = _is_symbol(unit) or unit.lower() == "mw" or shared
            evident = evident or (len(unit) > 1 and buses.knows(stem))
            if (is_load_unit(unit) and evident) or not without(stem, LOAD | AMOUNT):
                column.stem = stem
                column.unit = unit
                return
            if is_load_unit(unit) and len(unit) > 1:
                column.unclear = unit


def _is_code(text: str) -> bool:
    return text.isalpha() and text.isupper()


def _cut(title: str) -> tuple[str, str]:
    """A title before its last word, and that word."""
    beginning, _, last = re.sub(r"[\s_,/.-]+", " ", title.lower()).rpartition(" ")
    return beginning, last
