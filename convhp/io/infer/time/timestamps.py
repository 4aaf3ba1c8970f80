"""One period as people write it: a number, a time, a date, or a range of these.

The parsers of pandas and dateutil would misread these in silence: they swap day and month where
one order fails, take UTC+1 for an hour behind, and take the end of 00:00-01:00 for an offset.
"""

import contextlib
import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

HOUR = 3600
DAY = 86400
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2,
    "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7,
    "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11,
}  # fmt: skip
DST_ZONES = (
    "Europe/Berlin", "America/New_York", "America/Mexico_City", "Australia/Sydney",
    "Pacific/Auckland",
)  # fmt: skip
_MONTH = f"(?P<month>{MONTHS.replace(' ', '|')})[a-z]*"
_YEAR = r"(?P<year>[0-2]\d{3}|\d\d)"
# The last two are 01/02/2030 with the day first, and with the month first.
*DATES, DAY_FIRST, MONTH_FIRST = (
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{form}(?:$|[t,_ ]+)", re.ASCII)
    for form in (
        r"(?P<year>[0-2]\d{3})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=[t_ ])",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}",
        rf"(?P<day>\d\d?)[-. ]*{_MONTH}[-., ]*{_YEAR}",
        rf"{_MONTH}[-. ]*(?P<day>\d\d?)[-, ]+(?P<year>[0-2]\d{{3}})",
        rf"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_YEAR}",
        rf"(?P<month>\d\d?)[-/.](?P<day>\d\d?)[-/.]{_YEAR}",
    )
)
COUNT = re.compile(r"([a-z]+(?:[ _][a-z]+)?[ _.#-]*|)([-+]?\d{1,15})(?:[.,]0{1,2})?", re.ASCII)
CLOCK = re.compile(
    r"(\d{1,4})(?:[:h]([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?(?!\d)|(?= ?(?:[ap]\.?m|h\b|uhr)))"
    r" ?(?:([ap])\.?m\.?|h\b|uhr)?",
    re.ASCII,
)
OFFSET = re.compile(r"(?:utc|gmt)?([-+])(\d\d?)(?::?(\d\d))?", re.ASCII)
UNTIL = r"\s*(?:-|–|—|to|bis)\s*"
AGAIN = re.compile(r"(?<=\d) ?(?:\(\d+\)|\*|dst|[abx])$")  # marks an hour that comes twice


class Timestamp(NamedTuple):
    """A time, or else the `number` of a period. Either may have a day."""

    day: date | None = None
    clock: int = 0  # seconds since midnight
    number: int | None = None
    prefix: str = ""  # of the number, as in HE01
    offset: int | None = None  # seconds ahead of UTC
    length: int | None = None  # seconds, for a range
    bare_date: bool = False

    @property
    def seconds(self) -> int:
        days = self.day.toordinal() if self.day else 0
        return days * DAY + self.clock - (self.offset or 0)

    @property
    def local(self) -> datetime:
        return datetime.combine(self.day or date.min, time.min) + timedelta(seconds=self.clock)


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
        return Timestamp(day, bare_date=True)
    if count := COUNT.fullmatch(rest):
        return Timestamp(day, number=int(count[2]), prefix=count[1].strip(" _.#-"))
    if hours := re.fullmatch(rf"([01]?[0-9]|2[0-3]){UNTIL}([0-2]?[0-9]) ?h?", rest):
        first, last = map(int, hours.groups())
        return Timestamp(day, first * HOUR, length=(last - first) % 24 * HOUR)
    if not (found := CLOCK.match(rest)):
        return None
    hour, minute, second = map(int, found.groups(0)[:3])
    if found[4] and hour <= 12:
        hour = hour % 12 + 12 * (found[4] == "p")
    elif found[4]:
        return None
    clock = hour * HOUR + minute * 60 + second
    if day and clock > DAY:
        return None
    return _with_tail(Timestamp(day, clock), rest[found.end() :], day_first, ranges)


def is_time(text: str) -> bool:
    """Whether a text is a time or a date, and no mere number."""
    stamp = parse_timestamp(text)
    return stamp is not None and stamp.number is None


def is_date(text: str) -> bool:
    stamp = parse_timestamp(text)
    return stamp is not None and stamp.bare_date


def _date(text: str, day_first: bool) -> tuple[date | None, str]:
    """The date with which a text begins, and the rest."""
    if found := re.match("day ([0-9]{1,3}) [t,_ ]*", text):
        return date.fromordinal(int(found[1]) + 1), text[found.end() :]
    for pattern in (*DATES, DAY_FIRST if day_first else MONTH_FIRST):
        if found := pattern.match(text):
            year = f"20{found['year']}"[-4:]
            month = found["month"]
            if month.isalpha():
                month = MONTHS.split().index(month) + 1
            with contextlib.suppress(ValueError):
                return date(int(year), int(month), int(found["day"])), text[found.end() :]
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
    end = until and parse_timestamp(tail[until.end() :], day_first)
    if not end or end.number is not None:
        return None
    length = end.clock - start.clock
    days = (end.day - start.day).days if end.day and start.day else 0
    return start._replace(
        length=length + days * DAY if days else length % DAY,
        offset=end.offset if start.offset is None else start.offset,
    )


def dashes_are_ranges(texts: list[str]) -> bool:
    """An offset from UTC changes at most once. The end of a range moves with its start."""
    pairs = [(parse_timestamp(text), parse_timestamp(text, ranges=True)) for text in texts]
    both = [(a, b) for a, b in pairs if a and b and a != b]
    offsets = {a.offset for a, _ in both}
    lengths = {b.length for _, b in both}
    if len(both) == 1:
        return both[0][0].day is None
    return len(offsets) > 2 or (len(offsets) == 2 and len(lengths) == 1)


def clocks_change(day: date | None, shift: int) -> bool:
    """Whether clocks go forward by `shift` seconds that day, in any of the DST_ZONES."""
    if not day or abs(shift) != HOUR:
        return False
    start = datetime.combine(day, time.min)
    end = datetime.combine(day, time.max)
    return any(
        (zone.utcoffset(end) - zone.utcoffset(start)).total_seconds() == shift  # type: ignore[operator]
        for zone in map(ZoneInfo, DST_ZONES)
    )
