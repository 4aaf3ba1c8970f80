"""One period as people write it: a number, a time, a date, or a range of these."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

HOUR, DAY = 3600, 86400
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2,
    "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7,
    "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11,
}  # fmt: skip
_MONTH = f"(?:{'|'.join(MONTHS)})[a-z]*"
DATES = [
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?:{form})(?:$|[t,_ ]+)", re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=[t_ ])",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}|\d\d)",
        r"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.](?P<year>\d{4}|\d\d)",
        rf"(?P<day>\d\d?)[-. ]*(?P<month>{_MONTH})[-., ]*(?P<year>\d{{4}}|\d\d)",
        rf"(?P<month>{_MONTH})[-. ]*(?P<day>\d\d?)[-, ]+(?P<year>\d{{4}})",
        r"day (?P<count>\d{1,3})(?= )",
    )
]
COUNT = re.compile(r"([a-z]+(?:[ _][a-z]+)?[ _.#-]*)?([-+]?\d{1,15})(?:[.,]0{1,2})?", re.ASCII)
CLOCK = re.compile(
    r"(\d{1,4})(?:[:h](\d\d)(?::(\d\d)(?:\.0+)?)?(?!\d)|(?= ?(?:[ap]\.?m|h\b|uhr)))"
    r" ?(?:([ap])\.?m\.?|h\b|uhr)?",
    re.ASCII,
)
OFFSET = re.compile(r"(?:utc|gmt)?([-+])(\d\d?)(?::?(\d\d))?", re.ASCII)
UNTIL = r"\s*(?:-|–|—|to|bis)\s*"
AGAIN = re.compile(r"(?<=\d) ?(?:(?P<second>\(\d+\)|\*|dst|[bx])|a)$")


class Timestamp(NamedTuple):
    day: date | None = None
    clock: int | None = None  # seconds since midnight
    number: int | None = None
    prefix: str = ""  # of the number, as in HE01
    offset: int | None = None  # seconds ahead of UTC
    length: int | None = None  # seconds, for a range
    bare_date: bool = False

    @property
    def seconds(self) -> int:
        return (
            (self.day.toordinal() * DAY if self.day else 0) + (self.clock or 0) - (self.offset or 0)
        )


@lru_cache(2**16)
def parse_timestamp(
    text: str, day_first: bool | None = None, ranges: bool = False
) -> Timestamp | None:
    """With `ranges`, the end of 00:00-01:00 is no offset. `day_first` settles 01/02/2030."""
    if len(text) > 80:
        return None
    if day_first is None:
        return parse_timestamp(text, True, ranges) or parse_timestamp(text, False, ranges)
    day, rest = _date(AGAIN.sub("", text.lower().strip()), day_first)
    if day and not rest:
        return Timestamp(day, 0, bare_date=True)
    if count := COUNT.fullmatch(rest):
        return Timestamp(day, number=int(count[2]), prefix=(count[1] or "").strip(" _.#-"))
    if hours := re.fullmatch(rf"([0-2]?[0-9]){UNTIL}([0-2]?[0-9]) ?h?", rest):
        first, last = int(hours[1]), int(hours[2])
        return (
            Timestamp(day, first * HOUR, length=(last - first) % 24 * HOUR) if first < 24 else None
        )
    if not (found := CLOCK.match(rest)):
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if max(minute, second) > 59 or (found[4] and hour > 12):
        return None
    hour = hour % 12 + 12 * (found[4] == "p") if found[4] else hour
    if (clock := hour * HOUR + minute * 60 + second) > DAY and day:
        return None
    return _with_tail(Timestamp(day, clock), rest[found.end() :], day_first, ranges)


def _date(text: str, day_first: bool) -> tuple[date | None, str]:
    for pattern in DATES:
        if found := pattern.match(text):
            parts = found.groupdict()
            if "first" in parts:
                pair = parts["first"], parts["second"]
                parts["day"], parts["month"] = pair if day_first else pair[::-1]
            try:
                if "count" in parts:
                    return date.fromordinal(int(parts["count"]) + 1), text[found.end() :]
                year, month = int(parts["year"]) + 2000 * (len(parts["year"]) < 3), parts["month"]
                number = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
                return date(year, number, int(parts["day"])), text[found.end() :]
            except ValueError:
                continue
    return None, text


def _with_tail(start: Timestamp, tail: str, day_first: bool, ranges: bool) -> Timestamp | None:
    """What follows a time: a zone, the end of a range, or both."""
    if not (tail := tail.strip()):
        return start
    if (zone := re.match(r"\(?([a-z]+)\)?(?![-+a-z])", tail)) and zone[1] in ZONES:
        start = start._replace(offset=ZONES[zone[1]] * HOUR)
        return _with_tail(start, tail[zone.end() :], day_first, True)
    if (offset := OFFSET.fullmatch(tail)) and not (ranges and tail[0] == "-"):
        seconds = int(offset[2]) * HOUR + int(offset[3] or 0) * 60
        return start._replace(offset=seconds if offset[1] == "+" else -seconds)
    until = re.match(UNTIL, tail)
    if (
        not until
        or not (end := parse_timestamp(tail[until.end() :], day_first))
        or end.clock is None
    ):
        return None
    offset_now = end.offset if start.offset is None else start.offset
    days = (end.day - start.day).days if end.day and start.day else 0
    length = days * DAY + end.clock - (start.clock or 0)
    return start._replace(length=length if days else length % DAY, offset=offset_now)


def dashes_are_ranges(texts: list[str]) -> bool:
    """An offset from UTC changes at most once. The end of a range moves with its start."""
    pairs = [(parse_timestamp(text), parse_timestamp(text, ranges=True)) for text in texts]
    both = [(a, b) for a, b in pairs if a and b and a != b]
    offsets, lengths = {a.offset for a, _ in both}, {b.length for _, b in both}
    if len(both) == 1:
        return both[0][0].day is None
    return len(offsets) > 2 or (len(offsets) == 2 and len(lengths) == 1)


def clocks_change(day: date | None, shift: int) -> bool:
    """Whether clocks go forward or back that day, in Europe, North America or Australasia."""
    if not day or day.weekday() != 6 or day.year < 1900:
        return False
    forward = ((3, 8), (3, 25), (4, 1), (9, 24), (10, 1))  # the month, and the week's first day
    weeks = {HOUR: forward, -HOUR: ((10, 25), (11, 1), (4, 1))}.get(shift, ())
    return any(day.month == month and first <= day.day < first + 7 for month, first in weeks)
