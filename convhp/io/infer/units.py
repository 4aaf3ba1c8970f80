"""Units in headers and cells. Each is converted or refused."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ...errors import InputError
from ...inputs.records import ATTRIBUTES

Dimension = tuple[int, int, int]  # the exponents of power, time and money
NONE, POWER, ENERGY, TIME, MONEY = (0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1)


class Measure(NamedTuple):
    dimension: Dimension
    size: Fraction  # in MW, hours and the case's money
    name: str = ""  # of a currency, or of a unit without dimension


PREFIXES = {prefix: Fraction(1000) ** k for k, prefix in enumerate(["", "k", "m", "g", "t"], -2)}
ATOMS = {
    prefix + base: Measure(dimension, size)
    for prefix, size in PREFIXES.items()
    for base, dimension in (
        ("w", POWER), ("we", POWER), ("va", POWER), ("wh", ENERGY), ("w2", (2, 0, 0)),
        ("w2h", (2, 1, 0)),
    )
    if (prefix or base in ("w", "wh")) and (prefix == "m" or "2" not in base)
}  # fmt: skip
ATOMS |= {"квт": ATOMS["kw"], "мвт": ATOMS["mw"], "гвт": ATOMS["gw"]}
for _names, _unit in {
    "h hr hrs hour hours std": Measure(TIME, Fraction(1)),
    "min mins minute minutes": Measure(TIME, Fraction(1, 60)),
    "s sec second seconds": Measure(TIME, Fraction(1, 3600)),
    "d day days": Measure(TIME, Fraction(24)),
    "period periods interval intervals step steps": Measure(NONE, Fraction(1), "period"),
    "start startup stop shutdown": Measure(NONE, Fraction(1), "event"),
    "% percent pct": Measure(NONE, Fraction(1, 100), "share"),
    "pu fraction share": Measure(NONE, Fraction(1), "share"),
    "ohm ohms ω": Measure(NONE, Fraction(1), "ohm"),
    "c ct cent cents ¢ p": Measure(MONEY, Fraction(1, 100)),
}.items():
    ATOMS |= dict.fromkeys(_names.split(), _unit)
for _names in (
    "$ usd us$ dollar dollars", "€ eur euro euros", "£ gbp", "¥", "₹ inr rs", "chf", "cad", "aud",
    "nzd", "jpy", "cny", "sek", "nok", "dkk", "pln", "czk", "brl", "zar",
):  # fmt: skip
    for _name in _names.split():
        for _prefix, _size in (("", 1), ("k", 1000), ("thousand", 1000), ("000", 1000), ("m", 1e6)):
            _unit = Measure(MONEY, Fraction(_size), _names.split()[0])
            ATOMS[_prefix + _name] = ATOMS[_name + _prefix] = _unit

# For a column's own unit, the dimensions that it may be given in, each with the power of the
# period's length that converts it.
PRICE = {(-1, -1, 1): 0}
RATE = {(0, -1, 1): 0}
CONVERTIBLE: dict[str, dict[Dimension, int]] = {
    "MW": {POWER: 0},
    "MWh": {ENERGY: 0},
    "MW per period": {POWER: 0, (1, -1, 0): 1},
    "periods": {TIME: -1},
    "minutes": {TIME: 0},
    "$": {MONEY: 0},
    "$/h": RATE,
    "$/MWh": PRICE,
    "$/MW²h": {(-2, -1, 1): 0, (-2, 0, 1): 0},
    "a share": {},
    "p.u.": {},
}
# The columns that are no attribute of a record, and are not in MW.
OTHER_UNITS = {
    "periods_off": "periods",
    "period_minutes": "minutes",
    "cost_curves": "$/h",
    "startup_costs": "$",
    "efficiency": "a share",
    "shortage_price": "$/MWh",
    "reserve_shortage_price": "$/MWh",
}
WITHOUT_DIMENSION = {"periods": ("period",), "a share": ("share",), "p.u.": ("share", "ohm")}


@lru_cache(1024)
def parse_unit(text: str) -> Measure | None:
    text = text.lower().replace("²", "2").replace("^", "").replace(".", "").strip(" _")
    text = re.sub(r"^in[ _]|^20\d\d |[()']", "", text).replace("per unit", "pu")
    text = re.sub(r"(?:(k)ilo|(m)ega|(g)iga)watts?(?:[ -]?(h)ours?)?", r"\1\2\3w\4", text)
    first, *below = (re.sub(r"[\s*·-]", "", x) for x in re.split(r"[ _]per[ _]|[/_]", text))
    if not all(part in ATOMS for part in (first, *below)):
        return None
    (power, time, money), size, name = ATOMS[first]
    for part in map(ATOMS.__getitem__, below):
        power, time = power - part.dimension[0], time - part.dimension[1]
        money, size = money - part.dimension[2], size / part.size
        if part.name in ("share", "ohm"):
            return None
    return Measure((power, time, money), size, name)


def bracketed(title: str) -> tuple[str, str]:
    """A title without its brackets, and what they held."""
    title = title.replace("（", "(").replace("）", ")")
    if len(pairs := re.findall(r"[(\[][^()\[\]]*[)\]]", title)) > 1:  # "Load [MW] (DE)"
        for pair in (pair for pair in pairs if parse_unit(pair[1:-1])):
            return " ".join(title.replace(pair, " ").split()), pair[1:-1].strip()
    if found := re.fullmatch(r"([^(\[{]*)[(\[{](.*)[)\]}]([^)\]}]*)", title, re.DOTALL):
        return f"{found[1]} {found[3]}".strip(), found[2].strip()
    return title, ""


def endings(title: str) -> list[tuple[str, str]]:
    """The ways to split a unit off the end of a title, as in "p_max_kw" and "Pmax in MW"."""
    cuts = re.finditer(r"[\s_,/.-]+(?:in )?|(?<=[a-z])(?=[kKMG]Wh?$)", title[:200])
    pairs = [(title[: cut.start()], title[cut.end() :]) for cut in cuts]
    return [(stem, unit) for stem, unit in pairs if stem and parse_unit(unit)]


def _own_unit(field: str) -> tuple[str, dict[Dimension, int]]:
    """A column's own unit, and what converts to it. A load may be given as a period's energy."""
    if field.startswith("load") or field == "quantity":
        return "MW", {POWER: 0, ENERGY: -1}
    own = ATTRIBUTES[field].unit if field in ATTRIBUTES else OTHER_UNITS.get(field)
    return own or "MW", CONVERTIBLE[own or "MW"]


@lru_cache(1024)
def factor(field: str, text: str, hours: float) -> Fraction:
    """What turns a number in this unit into one in the field's own."""
    own, accepted = _own_unit(field)
    if unit := parse_unit(text):
        length = Fraction(hours).limit_denominator(10**6)
        if unit.dimension in accepted:
            return unit.size * length ** accepted[unit.dimension] * (60 if own == "minutes" else 1)
        if unit.dimension == NONE and unit.name in WITHOUT_DIMENSION.get(own, ()):
            return unit.size
        power, time, money = unit.dimension
        if accepted in (PRICE, RATE) and (power, time - 1, money) in accepted:
            if hours == 1 or re.search("period|interval|step", text.lower()):
                return unit.size / length
            raise InputError(f"{text!r} could be per hour or per period; write {own}, or /period")
    raise InputError(f"the unit {text!r} cannot be converted to {own}")


def may_measure(field: str, text: str) -> bool:
    """Whether a unit can be meant for this field, though it may yet be refused, as p.u. is."""
    _, accepted = _own_unit(field)
    unit = parse_unit(text)
    if not unit or unit.dimension == TIME:
        return TIME in accepted
    return bool(unit.dimension[2]) == any(money for _, _, money in accepted)


def is_load_unit(unit: str) -> bool:
    found = parse_unit(unit)
    return bool(found and found.dimension in (POWER, ENERGY) and len(unit) > 1) or unit == "W"
