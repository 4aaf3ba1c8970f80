"""From the titles that people write to the columns of a table."""

import difflib
import re
from functools import lru_cache
from typing import NamedTuple

from ..cells.schema import FLAG_COLUMNS, TEXT_COLUMNS, fields_of, key
from .units import ENERGY, bracketed, endings, may_measure, parse_unit
from .words import PLACE, one_slip_apart, squeezed, words

_UNIT = "(generator|gen|unit|plant|resource|asset)"
_POWER = "(p|power|output|generation|gen)"
_BUS = f"({'|'.join(sorted(PLACE))})(name|id|no|number)?"
_COST = "cost"
_LEVEL = "(energy|soc|stateofcharge|level)"
_FIRST = "(initial|init|start)"
# Patterns for a title in lower case, without punctuation, and after the replacements in `_short`.
SYNONYMS = {
    "name": "(generator|gen|unit|plant|resource|asset|line|branch|store|storage|battery|order|bid)?"
    "(name|id|uid)?|duid|kraftwerk|centrale|nom|nombre",
    "generator": f"{_UNIT}?(name|id|uid)?",
    "bus": _BUS,
    "p_max": f"p?max|pnom|max({_POWER}|cap)|({_POWER}|cap|poweroutput|eco|economic)max"
    "|(installed|nameplate|rated|net|available)?(cap|power)|size|rating|leistung",
    "p_min": f"p?min|min(stable)?({_POWER}|cap|load|level)|({_POWER}|poweroutput|eco|economic)min"
    "|msg|mindestleistung",
    "marginal_cost": "(marginal|marg|variable|var|incremental|energy)cost|s?r?mc|offer(price)?"
    "|grenzkosten|coutmarginal|coste?o?marginal",
    "no_load_cost": "noload(cost)?|nlc(ost)?",
    "startup_cost": "(start|startup|su)cost|startup|suc|startkosten|anfahrkosten",
    "shutdown_cost": "(stop|shutdown|sd)cost|shutdown|sdc",
    "ramp_up": "(max)?ramp(rate|limit)?up(rate|limit)?|upramp(rate)?|ru",
    "ramp_down": "(max)?ramp(rate|limit)?down(rate|limit)?|downramp(rate)?|rd",
    "ramp_up ramp_down": "(max)?ramp(ing)?(rate|limit)?",
    "startup_ramp": "(startup|start|su)ramp(limit|rate)?|ramp(limit)?startup(limit)?",
    "shutdown_ramp": "(shutdown|stop|sd)ramp(limit|rate)?|ramp(limit)?shutdown(limit)?",
    "min_up": "min(up|on|run)(time)?|(timeup|uptime)min|m?ut",
    "min_down": "min(down|off)(time)?|(timedown|downtime)min|m?dt",
    "initial_output": f"(initial|init){_POWER}|poweroutputt0|p0",
    "from_bus": f"(from|f|source|start)({_BUS})?|{_BUS}(from|0)|von",
    "to_bus": f"(to|t|target|end)({_BUS})?|{_BUS}to|nach",
    "reactance": "x|brx|seriesreactance",
    "limit": "(thermal|flow|line|cont)?(limit|cap|rating)|ratea|snom|ntc",
    "output": f"{_POWER}|mw",
    "cost": "totalcost",
    "periods_off": "(time|periods)off|offtime|downtime|lag",
    "requirement": "(spinning)?reserves?(requirement|req)?|mw",
    "charge_max": "maxcharg(e|ing)(power|rate)?|charg(e|ing)(power|cap)",
    "discharge_max": "maxdischarg(e|ing)(power|rate)?|discharg(e|ing)(power|cap)",
    "charge_max discharge_max": "pmax|(max|rated)?power(rating)?",
    "energy_max": f"max{_LEVEL}|{_LEVEL}max|emax|(energy|storage)cap|energy",
    "energy_min": f"min{_LEVEL}|{_LEVEL}min|emin",
    "initial_energy": f"{_FIRST}{_LEVEL}",
    "final_energy": f"(final|end){_LEVEL}",
    "charge_efficiency": "charg(e|ing)eff(iciency)?",
    "discharge_efficiency": "discharg(e|ing)eff(iciency)?",
    "side": "direction|buysell",
    "quantity": "volume|qty|mw",
    "price": "(limit|bid|offer)price",
    "min_acceptance": "minacceptanceratio|mar",
    "period_minutes": "(period|interval|step)(length|duration)|resolution|timestep",
    "reference_bus": "(ref|slack)bus",
    "shortage_price": "voll|valueoflostload",
}
ADVICE = {
    ("generators", "status"): "a status belongs to a period, so did you mean to put it in profiles?"
    " For the state before the first period, use initial_periods",
    ("generators", "cost"): "did you mean marginal_cost, or another of the four costs?",
    ("generators", "fixedcost"): "did you mean no_load_cost, per hour on, or startup_cost?",
    ("generators", "heatrate"): "multiply it by the fuel's price, and give that as marginal_cost",
    ("generators", "initialstatus"): "did you mean initial_periods? That counts the periods on, or"
    " with a minus sign off",
    ("generators", "su"): "did you mean startup_cost, or startup_ramp?",
    ("generators", "sd"): "did you mean shutdown_cost, or shutdown_ramp?",
    ("orders", "ordertype"): "a block is an order with a min_acceptance of 1",
    ("lines", "susceptance"): "give its inverse as reactance",
    ("storage", "efficiency"): "did you mean charge_efficiency, or discharge_efficiency?",
    ("storage", "roundtripefficiency"): "did you mean to split it into charge_efficiency and"
    " discharge_efficiency, whose product it is?",
}
# A column that we do not know, but whose title has such a word, probably belongs in the model.
WEIGHTY = re.compile(
    "cost|price|ramp|startup|shutdown|initial|mustrun|reserve|status|service|active|enabled|online"
    "|availab|outage|committ|^(min|max)|(min|max)$|^cap|limit|retire|decommis|circuits|parallel"
    "|^(count|units|number.*|vom)$"
)
# As PyPSA writes its ramps, and as a state of charge is usually given.
SHARES = re.compile(r"^ramp_limit_|soc\b|\bsoc|state.of.charge")
UNRELATED = re.compile(
    "^[qv](min|max)|^(co2|so2|nox)$|emission|capital|capex|invest|voltage|^(type|fuel|notes?)$"
)


class Header(NamedTuple):
    fields: tuple[str, ...]
    unit: str
    exact: bool  # and no synonym


@lru_cache(4096)
def _short(title: str) -> str:
    text = re.sub("(?<=max)imum|(?<=min)imum|(?<=cap)acity|(?<=cost)s", "", squeezed(title))
    return text.replace("dn", "down") if text.endswith("dn") else text


def _fields(kind: str, stem: str) -> tuple[str, ...]:
    own = fields_of(kind)
    short = _short(stem)
    for field in own:
        if short == _short(field):
            return (field,)
    for names, pattern in SYNONYMS.items() if short else ():
        if set(names.split()) <= set(own) and re.fullmatch(pattern, short):
            return tuple(names.split())
    return ()


@lru_cache(4096)
def recognise(kind: str, title: str) -> Header | None:
    if title.startswith("#") or len(title) > 200 or not any(map(str.isalpha, title)):
        return None
    if key(title) in fields_of(kind):
        return Header((key(title),), "", True)
    stem, unit = bracketed(title)
    if kind == "profiles" and _short(stem) in ("cf", "capfactor"):
        return Header(("p_max",), unit or "p.u.", False)
    for name, given in [(stem, unit), *(() if unit else endings(title))]:
        if not (fields := _fields_by_unit(kind, name, given)):
            continue
        if not given and SHARES.search(title.lower()):
            return None
        plain = fields[0] in TEXT_COLUMNS + FLAG_COLUMNS
        if given and not unit and (plain or not may_measure(fields[0], given)):
            continue  # bus_h is not the column bus, nor p_nom_min in minutes
        return Header(fields, "" if plain or given == "-" else given, False)
    return None


def _fields_by_unit(kind: str, stem: str, unit: str) -> tuple[str, ...]:
    """A unit settles some titles, such as "Cost ($/MWh)"."""
    fields = _fields(kind, stem)
    parsed = parse_unit(unit)
    if fields or not parsed:
        return fields
    short = _short(stem)
    if short in ("cost", "price", "bid") and parsed.dimension == (-1, -1, 1):  # money per energy
        return _fields(kind, "marginal_cost")
    if kind == "storage" and short in ("cap", "size"):
        return _fields(kind, "energy" if parsed.dimension == ENERGY else "power")
    return _fields(kind, "initial_periods") if short == "initialstatus" else ()


def objection(kind: str, title: str, numeric: bool) -> str | None:
    """Why a column that is not recognised must not be left out in passing."""
    stem, unit = bracketed(title)
    short = _short(stem)
    if advice := ADVICE.get((kind, short)):
        return advice
    if SHARES.search(title.lower()):
        return "that is often a share of the size; give it in MW or MWh, and say so in the header"
    if UNRELATED.search(short) and "price" not in short and not short.endswith("emissioncost"):
        return None
    known = {_short(field): field for field in fields_of(kind)}
    for spelling in dict.fromkeys([short, *(_short(name) for name, _ in endings(title))]):
        close = [name for name in known if len(spelling) > 2 and one_slip_apart(spelling, name)]
        if close := close or difflib.get_close_matches(spelling, known, 1, 0.82):
            return f"did you mean {known[close[0]]!r}?"
    units = [parse_unit(text) for text in (unit, *(text for _, text in endings(title)))]
    measured = any(found and any(found.dimension[::2]) for found in units)
    weighty = any(WEIGHTY.search(text) for text in (short, *words(stem)))
    if kind == "settings" or (numeric and (measured or weighty)):
        return f"it seems to bear on the result, and the columns are {', '.join(fields_of(kind))}"
    return None
