"""The horizon that the demand sets, and the look-up of its periods for the other tables."""

import contextlib
import dataclasses
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import timedelta, timezone

from ....errors import InputError
from ....inputs.checks import within_limit
from ...cells.findings import Findings
from ...cells.table import Row, as_text, clock_text
from ..words import words
from .timeline import Timeline
from .timestamps import DAY, Timestamp, dashes_are_ranges, parse_timestamp
from .titles import stated_minutes

HOURLY = ("", "t", "h", "he", "hr", "hour", "hour ending", "p", "period", "stunde", "heure", "hora")
COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?")


class Periods:
    """`minutes` is the periods' length, if they give it. `unclear` says why it may not be 60."""

    def __init__(self, rows: list[Row], findings: Findings, as_labels: bool = False) -> None:
        within_limit(len(rows), "periods", rows[0].table.sheet.source)
        texts = [row.text("period") for row in rows]
        self.rows = rows
        self.stamps: list[Timestamp] = []
        self.minutes: float | None = None
        self.day_first: bool | None = None
        self.unclear = ""
        self.ranges = not as_labels and dashes_are_ranges(texts)
        self.labels: list[int | str] = list(texts)
        if as_labels:
            typed = (as_text(row.cell("period")) for row in rows)
            self.labels = [
                int(x) if re.fullmatch("-?[0-9]+", x) else y for x, y in zip(typed, texts)
            ]
        elif are_words(texts):
            self.unclear = f"periods such as {texts[0]!r} are not understood as times"
        else:
            self._read_times(findings)
        self._index()
        if not self.stamps:
            self.each_once(rows)
        if not self.minutes and all(row.time for row in rows):
            timed = [dataclasses.replace(r, cells={"period": r.time}, time="") for r in self.rows]
            self.minutes = Periods(timed, findings).minutes
        if not as_labels:
            self._heed_the_titles()

    def _heed_the_titles(self) -> None:
        """A length in the periods' own header counts. One in any other text raises a doubt."""
        table = self.rows[0].table
        if stated := stated_minutes(table.titles.get("period", "")):
            if self.minutes not in (None, stated):
                problem = f"the periods are {self.minutes:g} minutes apart, not {stated:g}"
                raise table.header.error("period", problem)
            self.minutes = stated
        for text in (table.remarks, *table.titles.values()):
            if (minutes := stated_minutes(text) or 60) < 60:
                self.unclear = f"the table speaks of {minutes:g} minutes, but its periods do not"

    def _read_times(self, findings: Findings) -> None:
        timelines = self._timelines()
        self.day_first, found = next(iter(timelines.items()))
        *_, other = timelines.values()
        first = self.rows[0]
        text = first.text("period")
        if other.order != found.order or other.step != found.step:
            problem = f"{text!r} could have the day or the month first; write dates as 2030-01-31"
            raise first.error("period", problem)
        self.rows = [self.rows[k] for k in found.order]
        self.stamps = [found.stamps[k] for k in found.order]
        self.minutes = found.step and found.step / 60
        one_day = len({stamp.day for stamp in self.stamps}) == 1
        either_way = other.stamps != found.stamps
        seen = Counter[int | str]()
        for t, (row, stamp) in enumerate(zip(self.rows, self.stamps)):
            label = _label(stamp, row.text("period"), one_day, either_way)
            seen[label] += 1
            self.labels[t] = label if seen[label] == 1 else f"{label} ({seen[label]})"
        for remark in found.remarks:
            findings.doubt(f"{first.table.sheet.source}: {remark}")
        start = self.stamps[0]
        dates = re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", text)
        title = first.table.titles.get("period", "").lower()
        brief = re.search("settlement|half|quarter|trading", title) or (
            re.search("interval|step|slot", title) and len(self.rows) in (48, 96, 288)
        )
        if start.prefix not in HOURLY or dates or brief or (start.day and len(self.rows) > 25):
            self.unclear = f"periods such as {text!r} need not be hours"

    def _timelines(self) -> dict[bool, Timeline]:
        """01/02 may have the day first or not. Return the readings that give regular periods."""
        found = {}
        errors = []
        for day_first in (True, False):
            try:
                stamps = [self._timestamp(row, day_first) for row in self.rows]
                found[day_first] = Timeline(self.rows, stamps)
            except InputError as error:
                errors.append(error)
        if not found:
            raise min(errors, key=lambda error: "must be a whole number" in str(error))
        # Two hours in a row are likelier than two that are a month and an hour apart.
        return {k: timeline for k, timeline in found.items() if (timeline.step or 0) < DAY} or found

    def _timestamp(self, row: Row, day_first: bool) -> Timestamp:
        if stamp := self._parse(text := row.text("period"), day_first):
            return stamp
        problem = "must be a whole number or a timestamp such as 2030-01-31 14:00"
        raise row.error("period", f"the period {problem}, not {text!r}")

    def _parse(self, text: str, day_first: bool | None) -> Timestamp | None:
        if (found := COMPACT.fullmatch(text)) and (
            stamp := parse_timestamp("{}-{}-{} {}:{}".format(*found.groups("00")))
        ):
            return stamp
        return parse_timestamp(text, day_first, self.ranges)

    def _parse_range(self, text: str) -> Timestamp | None:
        """After a time, -12:00 is an offset only if the demand's times have offsets."""
        return parse_timestamp(text, self.day_first, self.stamps[0].offset is None or self.ranges)

    def _index(self) -> None:
        self.places: dict[object, list[int]] = defaultdict(list)
        for t, row in enumerate(self.rows):
            keys = {row.text("period"), str(self.labels[t]), *_keys(self.stamps[t : t + 1])}
            if row.time and (stamp := self._parse(row.time, None)):
                keys.add(_keys([stamp])[0])
            for key in keys:
                self.places[key].append(t)

    def _places(self, stamp: Timestamp) -> list[int]:
        """Several, for an hour that comes twice. A table may leave out the only date."""
        keys = _keys([stamp])[: 2 if self.stamps[0].day is None else 1]
        return next(filter(None, map(self.places.get, keys)), [])

    def _candidates(self, row: Row) -> list[int]:
        if found := self.places.get(text := row.text("period")):
            return found
        for stamp in (
            (self._parse(text, self.day_first), self._parse_range(text)) if self.stamps else ()
        ):
            if stamp and (found := self._places(stamp)):
                return found
        horizon = f"{self.labels[0]} to {self.labels[-1]}"
        raise row.error("period", f"{text!r} must be one of the demand's periods, {horizon}")

    def of(self, row: Row) -> int:
        """The position of a row's period in the horizon."""
        if len(found := self._candidates(row)) > 1:
            problem = f"{row.text('period')!r} could be period {self.labels[found[0]]} or"
            raise row.error("period", f"{problem} {self.labels[found[1]]}; give a row for each")
        return found[0]

    def covered(self, row: Row) -> range | None:
        """The periods of a range such as 08:00-12:00, unless it is one of the demand's own."""
        text = row.text("period")
        if text in self.places or not (self.stamps and self.minutes):
            return None
        stamp = self._parse_range(text)
        step = round(60 * self.minutes)
        if not stamp or stamp.length is None:
            return None
        count, rest = divmod((stamp.length or DAY) + 60, step)  # it may end at 11:59
        ending = "ending" in words(self.rows[0].table.titles.get("period", ""))
        if count == 1 and rest <= 60 and not ending:
            return None
        starts = self._places(stamp._replace(clock=stamp.clock + step * ending))
        if len(starts) == 1 and count and rest <= 60 and starts[0] + count <= len(self.rows):
            span = range(starts[0], starts[0] + count)
            first, last = self.stamps[span[0]], self.stamps[span[-1]]
            drift = (last.clock - first.clock - (count - 1) * step) % DAY  # if the clocks change
            if first.number is not None or not drift:
                return span
        problem = f"{text!r} must cover whole periods of the demand, {self.labels[0]} to"
        raise row.error("period", f"{problem} {self.labels[-1]}; or give a row for each period")

    def coarser(self, positions: Iterable[int]) -> str | None:
        """A doubt about rows that seem meant for longer periods than the demand's."""
        first, *rest = sorted(set(positions)) or [0]
        apart = math.gcd(*(t - first for t in rest)) * (minutes := self.minutes or 60)
        if minutes < apart and apart in (15, 30, 60):
            return (
                f"the rows are {apart:g} minutes apart, but each holds for one period of"
                f" {minutes:g} minutes; write a longer time as a range, such as 08:00-09:00"
            )
        return None

    def each_once(self, rows: list[Row]) -> dict[int, Row]:
        """Rows by the position of their period, which must not repeat."""
        groups: dict[tuple[int, ...], list[Row]] = defaultdict(list)
        for row in rows:
            for own in [[t] for t in self.covered(row) or ()] or [self._candidates(row)]:
                groups[tuple(own)].append(row)
        found: dict[int, Row] = {}
        for places, group in sorted(groups.items(), key=lambda item: len(item[0])):
            free = [t for t in places if t not in found or len(places) == 1]
            if len(group) < len(free):
                self.of(group[0])
            if len(group) > len(free) or (len(group) > 1 and not self.stamps):
                first = group[-1].table.part("row", group[0].number)
                problem = f"period {group[-1].text('period')} is repeated from {first}"
                raise group[-1].error("period", problem)
            found |= zip(free, group)
        return found


def are_words(texts: list[str]) -> bool:
    """Whether most periods are names, such as "morning", and not times that were mistyped."""
    stamps = [parse_timestamp(text) for text in texts]
    names = [text for text, stamp in zip(texts, stamps) if not stamp]
    prefixes = {stamp.prefix for stamp in stamps if stamp}
    if not names:
        return len(prefixes) > 1 and not prefixes & set(HOURLY)
    return (
        2 * len(names) >= len(texts)
        and "" not in prefixes
        and any(re.search(r"[^\d\s:./,+T-]", text) for text in names)
    )


def _keys(stamps: list[Timestamp]) -> list[object]:
    """What a stamp is known by: all of it, and then without its date."""
    keys: list[object] = []
    for m in stamps:
        if m.number is not None:
            keys += [(m.day, m.number), (None, m.number)]
        else:
            clock = "clock", m.clock % DAY
            keys += [("time", m.seconds, m.offset is None) if m.day else clock, clock]
    return keys


def _label(stamp: Timestamp, text: str, one_day: bool, either_way: bool) -> int | str:
    if stamp.number is not None:
        plain = not stamp.prefix and (stamp.day is None or one_day)
        return stamp.number if plain else text
    if COMPACT.fullmatch(text):
        return int(text)
    if re.match(r"\d{4}-\d\d-\d\d|day ", text) or not stamp.day or either_way:
        return text
    with contextlib.suppress(ValueError):  # an offset of a day or more
        zone = None if stamp.offset is None else timezone(timedelta(seconds=stamp.offset))
        return clock_text(stamp.local.replace(tzinfo=zone))
    return text
