"""The columns that say when, and for how long, by their titles and their numbers."""

import math
import re
from functools import lru_cache

from ..units import bracketed
from ..words import squeezed

ROLES = {
    "period": "(time|settlement|trading|delivery|dispatch)?(periods?|interval|step|slot)"
    "(id|no|number|index)?|timeindex|periode|periodo|sp",
    "hour": "(delivery|opr|operating|trading)?(hours?|hr)"
    "(ending|end|beginning|ofday|ofyear|number|no)?|he|stunde|heure|hora|ora|uur",
    "minute": "minutes?",
    "time": "(start|begin|local|utc)?(time|timestamp|datetime)(start|beginning|ending)?"
    "(utc|local|ept)?"
    "|(interval|period)(start|beginning|ending)|snapshots?|mtu|zeit|uhrzeit|zeitstempel",
    "date": "(delivery|opr|operating|trading|settlement|data)?date|datum|fecha",
    "year": "year|jahr|annee|ano",
    "month": "month|monat|mois|mes",
    "day": "day|tag|jour|dia",
}
# The least and the greatest number in a calendar's column, by its role or its title.
RANGES = {
    "minute": (0, 59), "hour": (0, 25), "day": (1, 31), "month": (1, 12), "year": (1900, 2100),
    "week": (0, 53), "woche": (0, 53), "weekday": (0, 7), "dayofweek": (0, 7), "dow": (0, 7),
    "dayofyear": (1, 366), "doy": (1, 366), "quarter": (1, 4), "season": (0, 4),
    "holiday": (0, 1), "weekend": (0, 1), "dst": (0, 1),
} | dict.fromkeys(("index", "idx", "id", "row", "no", "nr", "level0"), (0, 10_000))  # fmt: skip
LENGTH = re.compile(
    r"(?<![\d.,])(\d{1,4}(?:\.\d+)?)[ _-]?(min(?:ute)?s?|h(?:ou)?rs?|h)(?![a-z])"
    r"|(half|quarter)[ _-]?hour(?:s|ly)?",
    re.IGNORECASE,
)


def stated_minutes(text: str) -> float | None:
    """The length of a period in a text such as "Interval (15 min)" or "half-hourly load"."""
    if not (found := LENGTH.search(text)):
        return None
    if found[3]:
        return 30.0 if found[3].lower() == "half" else 15.0
    minutes = float(found[1]) * (1 if found[2][0] in "mM" else 60)
    return minutes if 0 < minutes < 720 else None  # "24 h" is the horizon, or the kind of clock


@lru_cache(4096)
def role_of(title: str, first: bool = False) -> str | None:
    """A single letter is likelier a bus than a time, unless its column is the `first`."""
    stem, unit = bracketed(title)
    stem = "period" if LENGTH.fullmatch(stem) else LENGTH.sub("", stem)
    if found := re.fullmatch(r"(time|t)[ _]+(s|sec|min|h)", title.lower()):
        stem = "time"
        unit = found[2]
    text = "" if title.startswith("#") else squeezed(stem)
    role = next((role for role, pattern in ROLES.items() if re.fullmatch(pattern, text)), None)
    role = role or ({"t": "period", "h": "hour"}.get(text) if first else None)
    if role in ("time", "period") and re.fullmatch(
        "min(ute)?s?|h(ou)?r?s?|s|sec(onds)?", unit := unit.lower()
    ):
        return {"m": "minute", "h": "hour", "s": "second"}[unit[0]]
    return role


def may_be_a_code(title: str) -> bool:
    """HR, SP and DAY are zones as well as times."""
    return len(title) < 3 or (len(title) == 3 and title.isupper())


def is_calendar(title: str, texts: list[str], needed: bool = False) -> bool:
    """Whether a title and its numbers agree that a column is a calendar or an index.

    A code must count up from 0 or 1, unless it is `needed` to tell the rows apart.
    """
    word = role_of(title) or squeezed(title)
    if not role_of(title) and word not in RANGES:
        return False
    numbers = sorted({int(text) for text in texts if text.isdecimal()}) or [-1]
    if len(texts) > 2 and numbers[0] in (0, 1) and 0 < numbers[-1] < numbers[0] + len(numbers):
        return True  # it counts
    if squeezed(title) == "hours":
        return False  # how long, and not when
    low, high = RANGES.get(word, (-1, math.inf))
    return low <= numbers[0] and numbers[-1] <= high and (needed or not may_be_a_code(title))
