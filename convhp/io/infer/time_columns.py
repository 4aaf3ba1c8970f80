"""Make one text for each row's period, from the columns that hold dates, hours or numbers."""

import re
from collections.abc import Collection
from datetime import UTC, datetime, timedelta

from ...errors import InputError
from ..cells.schema import key
from ..cells.table import clock_text
from .layout import Layout
from .time.timestamps import is_date, is_time, parse_timestamp
from .time.titles import is_calendar, may_be_a_code, role_of

Texts = list[str]


class TimeColumns:
    """`periods` has a text for each row. If that is a mere number, `times` may have its time."""

    def __init__(self, layout: Layout, taken: Collection[int] = (), guess: bool = True) -> None:
        """`taken` has the columns that are known to be something else."""
        self.layout = layout
        self.places: dict[str, int] = {}  # the column for each role
        self.used: set[int] = set()  # with further columns of times, such as each period's end
        self.guessed = False
        titles = layout.titles
        keys = list(map(key, titles))
        free = [k for k in range(len(titles)) if k not in taken]
        if exact := "period" in keys:
            self._use("period", keys.index("period"))
            free = [k for k in free if k not in self.used and not layout.table.as_written]
        for k in sorted(free, key=lambda k: k > 0 and may_be_a_code(titles[k])):
            if role := self._role(k, beside_period=exact):
                self._use(role, k)
        if guess and self.places.keys() <= {"date", "year", "month", "day"} and len(titles) > 1:
            self._guess(taken)
        self.title = " and ".join(titles[k] or "1" for k in sorted(self.places.values()))
        self.periods, self.times = self._combine()

    def _use(self, role: str, k: int) -> None:
        self.places.setdefault(role, k)
        self.used.add(k)

    def _role(self, k: int, beside_period: bool) -> str | None:
        """Dates and times are known by their look, and numbers by their title."""
        layout = self.layout
        title = self.layout.titles[k]
        first = k == 0 and not beside_period
        role = role_of(title, first)
        if title.startswith("#") or (k >= 12 and not role):
            return None
        sample = list(filter(None, layout.texts(k)[:6]))
        timed = list(filter(is_time, sample))
        if 2 * len(timed) > len(sample):
            return "date" if all(map(is_date, timed)) else "time"
        if role and not first and layout.numeric(k) and (beside_period or may_be_a_code(title)):
            known = set(zip(*map(layout.texts, self.places.values())))
            of_a_month = role == "day" and "month" in self.places
            needed = role not in self.places and (len(known) < len(layout.body) or of_a_month)
            return role if is_calendar(title, layout.texts(k), needed) else None
        return role

    def _guess(self, taken: Collection[int]) -> None:
        """The first column, if it has no title or counts the periods."""
        k = next((k for k in range(len(self.layout.titles)) if k not in self.used), None)
        if k is None or k in taken:
            return
        stamps = map(parse_timestamp, list(filter(None, self.layout.texts(k)))[:50])
        numbers = sorted({stamp.number for stamp in stamps if stamp and stamp.number is not None})
        run = len(numbers) > 1 and numbers[0] <= 1 and numbers[-1] - numbers[0] < len(numbers)
        if run or not self.layout.titles[k]:
            self._use("period", k)
            self.guessed = True

    @property
    def needed(self) -> set[int]:
        """Those of the columns that are `used` without which the periods would be others."""
        if (
            "period" in self.places
            and self.periods == self._texts("period")
            and not any(self.times)
        ):
            return {self.places["period"]}
        return set(self.places.values())

    def _texts(self, role: str) -> Texts:
        return self.layout.texts(self.places[role]) if role in self.places else []

    def _combine(self) -> tuple[Texts, Texts]:
        dates = self._dates()
        clock = self._clock()
        period = self._texts("period")
        nothing = [""] * len(self.layout.body)
        stamps = _joined(dates, clock) if clock else []
        if not period:
            return stamps or dates or nothing, nothing
        if clock and not _determines(_joined(dates, period), clock):
            return self._within_hours(dates, clock, period) or stamps, nothing
        runs_on = len(set(dates)) > 1 and _determines(period, dates)
        timed = stamps if any(":" in text for text in stamps) else nothing
        if runs_on and not clock and _determines(dates, period):
            timed = dates
        return period if runs_on else _joined(dates, period), timed

    def _dates(self) -> Texts:
        if dates := _from_serials(self._texts("date")):
            dates = [re.sub("[ T]00:00(:00)?$", "", text) for text in dates]
            return [re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", x) for x in dates]
        year, month, day = (self._texts(role) for role in ("year", "month", "day"))
        if year and month and day:
            return ["-".join(parts) if all(parts) else "" for parts in zip(year, month, day)]
        if len(set(month) - {""}) > 1 or len(set(year) - {""}) > 1:
            raise InputError(f"{self.layout.table.sheet.source}: a date needs year, month and day")
        if len(days := list(dict.fromkeys(filter(None, day)))) < 2:
            return []
        if all(text.isdigit() for text in days):
            return [text and f"day {text}" for text in day]
        return [text and f"day {days.index(text) + 1}" for text in day]  # Monday, Tuesday

    def _clock(self) -> Texts:
        time, hour, minute = (self._texts(role) for role in ("time", "hour", "minute"))
        if (seconds := self._texts("second")) and not (hour or minute):
            return [_as_clock(text, 1 / 60) for text in seconds]
        if hour and minute:
            return [f"{h}:{m:0>2}" if h and m else h or m for h, m in zip(hour, minute)]
        if any(":" in text for text in time) or not (hour or minute):
            return _from_hundreds(_from_serials(time))
        if minute or any(re.fullmatch(r"\d*[.,]\d*[1-9]\d*", text) for text in hour):
            return [_as_clock(text, 1 if minute else 60) for text in minute or hour]
        return _from_hundreds(hour)

    def _within_hours(self, dates: Texts, hours: Texts, parts: Texts) -> Texts:
        """Hours that are each divided into numbered intervals."""
        if not all(text.isdigit() for text in hours + parts):
            return []
        first_hour, first = (min(min(map(int, texts)), 1) for texts in (hours, parts))
        minutes = 60 / (max(map(int, parts)) - first + 1)
        starts = [
            60 * (int(h) - first_hour) + minutes * (int(p) - first) for h, p in zip(hours, parts)
        ]
        return _joined(dates, [_as_clock(str(start), 1) for start in starts])


def _joined(dates: Texts, times: Texts) -> Texts:
    """A date that is written only in a day's first row holds for the rest."""
    joined = []
    day = ""
    for date, time in zip(dates, times):
        stamp = parse_timestamp(time)
        day = date or day
        joined.append(f"{day} {time}".strip() if stamp and not stamp.day else time or date)
    return joined if dates else times


def _determines(keys: Texts, values: Texts) -> bool:
    """Whether rows with the same key have the same value."""
    return len(set(zip(keys, values))) == len(set(keys))


def _as_clock(text: str, minutes_each: float) -> str:
    if not re.fullmatch(r"\d{1,9}([.,]\d*)?", text):
        return text
    minutes = float(text.replace(",", ".")) * minutes_each
    seconds = round(minutes) * 60 if minutes_each == 60 else round(minutes * 60)
    return clock_text(timedelta(seconds=seconds)).removesuffix(":00")


def _from_hundreds(texts: Texts) -> Texts:
    """Times such as 0100 and 2330."""
    numbers = sorted({int(text) for text in texts if re.fullmatch("[0-9]{1,4}", text)})
    spaced = len(numbers) > 1 and all(n % 5 == 0 and n % 100 < 60 for n in numbers)
    if spaced and 100 <= numbers[-1] <= 2400 and any(n and n % 100 == 0 for n in numbers):
        return [re.sub(r"^([0-9]{2})([0-9]{2})$", r"\1:\2", x and x.zfill(4)) for x in texts]
    return texts


def _from_serials(texts: Texts) -> Texts:
    """The seconds since 1970, or a spreadsheet's days since 1900, of times in these decades."""
    if all(re.fullmatch(r"1[0-8][0-9]{8}(000)?", text) for text in texts):
        return [clock_text(datetime.fromtimestamp(int(text[:10]), UTC)) for text in texts]
    if all(re.fullmatch(r"[3-6][0-9]{4}([.,][0-9]+)?", text) for text in texts):
        minutes = [round(1440 * float(text.replace(",", "."))) for text in texts]
        return [clock_text(datetime(1899, 12, 30) + timedelta(minutes=x)) for x in minutes]
    return texts
