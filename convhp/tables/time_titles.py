"""The titles of columns that say when."""

import re
from functools import lru_cache

from .units import bracketed
from .words import squeezed

ROLES = {
    "period": "(time|settlement|trading|delivery|dispatch)?(periods?|interval|step|slot)"
    "(id|no|number|index)?|periode|periodo|sp",
    "hour": "(delivery|opr|operating|trading)?(hours?|hr)(ending|end|beginning|ofday|ofyear)?"
    "|he|stunde|heure|hora|ora|uur",
    "minute": "minutes?",
    "time": "(start|begin|local|utc)?(time|timestamp|datetime)(utc|local|start|beginning|ending)?"
    "|(interval|period)(start|beginning|ending)|snapshots?|mtu|zeit|uhrzeit|zeitstempel",
    "date": "(delivery|opr|operating|trading|settlement)?date|datum|fecha",
    "year": "year|jahr|annee|ano",
    "month": "month|monat|mois|mes",
    "day": "day|tag|jour|dia",
}


@lru_cache(4096)
def role_of(title: str, first: bool = False) -> str | None:
    """A single letter is likelier a bus than a time, unless its column is the `first`."""
    stem, unit = bracketed(title)
    if found := re.fullmatch(r"(time|t)[ _]+(s|sec|min|h)", title.lower()):
        stem, unit = "time", found[2]
    text = "" if title.startswith("#") else squeezed(stem)
    role = next((role for role, pattern in ROLES.items() if re.fullmatch(pattern, text)), None)
    role = role or ({"t": "period", "h": "hour"}.get(text) if first else None)
    if role in ("time", "period") and re.fullmatch(
        "min(ute)?s?|h(ou)?r?s?|s|sec(onds)?", unit := unit.lower()
    ):
        return {"m": "minute", "h": "hour", "s": "second"}[unit[0]]
    return role
