"""The bus and the unit that a title of the demand gives. A bare name is never a unit."""

import re

from .buses import Buses
from .units import bracketed, endings, is_load_unit, parse_unit
from .words import AMOUNT, AREA, LOAD, PLACE, squeezed, without, words

OTHER_UNIT = re.compile(r"[°º%$€£]|^deg|var$|/[a-z]|hz$|^kv$|^p\.?u|\d00", re.IGNORECASE)


def split_unit(title: str, titles: list[str]) -> tuple[str, str]:
    """A title without its unit, and that unit. `titles` share a unit, and differ in a name."""
    if _is_symbol(title):
        return title, title
    stem, unit = bracketed(title)
    if unit:
        brackets = (bracketed(other)[1] for other in titles)
        codes = (code for code in brackets if code.isupper() and not is_load_unit(code))
        if unit.isupper() and unit.isalpha() and unit != "MW" and any(codes):
            return title, ""  # "Taiwan (TW)" beside "Japan (JP)"
        of_a_load = _is_just_load(stem) and (parse_unit(unit) or len(titles) == 1)
        measured = is_load_unit(unit) or OTHER_UNIT.search(unit) or of_a_load
        return (stem, unit) if measured else (title, "")
    for stem, unit in endings(title):
        if _is_symbol(unit):
            return stem, unit
        if squeezed(stem) in PLACE | AREA or any(_is_sibling(title, other) for other in titles):
            continue
        shared = len(unit) > 1 and all(other.endswith(unit) for other in titles)
        if _is_just_load(stem) or unit.lower() == "mw" or (shared and is_load_unit(unit)):
            return stem, unit
    return title, ""


def known_bus(title: str, titles: list[str], buses: Buses) -> str | None:
    """The bus of a line or a participant that a title names, also as "Load north" or "Bus 7"."""
    if title in buses.names or (buses.knows(title) and not title.startswith("#")):
        return title
    rest = without(title, LOAD | {"at", "pd", "mw"})
    for name in (rest, re.sub(rf"^({'|'.join(PLACE)}) ?", "", rest)):
        if buses.knows(name) and title[:1] != "#" and squeezed(name) not in map(squeezed, titles):
            return name
    return None


def _is_symbol(text: str) -> bool:
    """As kW and MWh are. GW, TVA and W may be the codes of zones."""
    return is_load_unit(text) and not (text.isupper() or text.islower() or text.istitle())


def _is_just_load(title: str) -> bool:
    return not without(title, LOAD | AMOUNT)


def _is_sibling(title: str, other: str) -> bool:
    """As "Load E" is to "Load W"."""
    return title != other and words(title)[:-1] == words(other)[:-1]
