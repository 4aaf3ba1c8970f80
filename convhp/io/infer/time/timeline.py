"""Put periods in order, see that none is missing or repeated, and find their length."""

from datetime import date, timedelta
from itertools import accumulate, pairwise

from ...cells.table import Row, clock_text
from .timestamps import DAY, HOUR, Timestamp, clocks_change

PER_DAY = (24, 48, 96, 144, 288, 1440)
CHANGE = "; if the clocks changed, give the date or the offset, as in 2030-03-31 03:00+02:00"


class Timeline:
    """`order` lists the rows' places in time. `step` is in seconds, if the periods give it."""

    def __init__(self, rows: list[Row], stamps: list[Timestamp]) -> None:
        self.rows = rows
        self.stamps = _without_day_zero(stamps)
        self.remarks: list[str] = []
        self.order = list(range(len(rows)))
        self.step: int | None = None
        first = self.stamps[0]
        for row, stamp in zip(rows, self.stamps):
            if _kind(stamp) != _kind(first):
                problem = f"{row.text('period')!r} must be of the same kind as the periods above it"
                raise row.error("period", problem)
        if first.number is None:
            self.step = self._dated(self._midnight_last()) if first.day else self._times()
            self._check_lengths()
        elif first.day:
            self.step = self._numbered_days()
        else:
            self._numbers()

    def _numbers(self) -> None:
        values = [stamp.number or 0 for stamp in self.stamps]
        breaks = {pair for pair in pairwise(values) if pair[1] != pair[0] + 1}
        if breaks in ({(23, 0)}, {(24, 1)}):
            self.remarks.append("the hours are read in the table's order, as running past midnight")
        else:
            self._space(values, 1)

    def _times(self) -> int | None:
        """Times without dates may run past midnight, if they are in order."""
        values = [stamp.seconds for stamp in self.stamps]
        gaps = [(b - a) % DAY for a, b in pairwise(values)]
        sortable = len({b - a for a, b in pairwise(sorted(values))}) == 1
        if 0 < max(gaps, default=0) <= DAY / 2 and (len(set(gaps)) == 1 or not sortable):
            values = list(accumulate(gaps, initial=0))
        return self._space(values)

    def _midnight_last(self) -> list[Timestamp]:
        """A day that ends with 00:00 under its own date."""
        stamps = self.stamps
        for k, (before, last, now) in enumerate(zip(stamps, stamps[1:], stamps[2:]), 2):
            step = last.clock - before.clock
            if now.clock == 0 and now.day == last.day and step > 0 and last.clock == DAY - step:
                stamps[k] = now._replace(clock=DAY)
        return stamps

    def _dated(self, stamps: list[Timestamp], step: int | None = None) -> int | None:
        """Without offsets, an hour may be missing or repeated in a night when the clocks change."""
        values = [stamp.seconds for stamp in stamps]
        if stamps[0].offset is not None:
            return self._space(values, step)
        local = [(stamp.day, stamp.clock) for stamp in stamps]
        order = self.order
        if len(set(local)) == len(local):  # else only the table's order tells them apart
            order = sorted(order, key=local.__getitem__)
        gaps = [values[b] - values[a] for a, b in pairwise(order)]
        usual = step or min((gap for gap in gaps if gap > 0), default=0)
        shifts: dict[date | None, int] = {}
        for (a, b), gap in zip(pairwise(order), gaps):
            day, clock = local[a]
            night = clock <= 4 * HOUR or (step and day != stamps[b].day)
            if usual <= HOUR and night and day not in shifts and clocks_change(day, gap - usual):
                shifts[day] = gap - usual
                way = "forward" if gap > usual else "back"
                self.remarks.append(f"the clocks are taken to go {way} on {day}")
            values[b] -= sum(shifts.values())
        return self._space(values, step)

    def _numbered_days(self) -> int | None:
        """Periods that are counted within each day."""
        numbers = [stamp.number or 0 for stamp in self.stamps]
        first = min(min(numbers), 1)
        count = max(numbers) - first + 1
        per_day = next((n for n in PER_DAY if count <= n + n // 24), DAY)
        step = DAY // per_day
        days = {stamp.day for stamp in self.stamps}
        self._dated(
            [m._replace(clock=(n - first) * step) for m, n in zip(self.stamps, numbers)], step
        )
        return step if len(days) > 1 or count >= per_day - per_day // 24 else None

    def _space(self, values: list[int], step: int | None = None) -> int | None:
        """Sort by the values, which must be evenly spaced, and return their step."""
        self.order.sort(key=values.__getitem__)
        gaps = [values[b] - values[a] for a, b in pairwise(self.order)]
        step = step or min(filter(None, gaps), default=None)
        for (a, b), gap in zip(pairwise(self.order), gaps):
            if gap != step:
                raise self.rows[b].error("period", self._irregularity(a, step if gap else None))
        return step

    def _irregularity(self, k: int, step: int | None) -> str:
        """Say that the period a `step` after the k-th is missing, or else that it is repeated."""
        row = self.rows[k]
        stamp = self.stamps[k]
        text = row.text("period")
        at_night = stamp.number is None and not stamp.day and stamp.clock <= 3 * HOUR
        hint = CHANGE if at_night else ""
        if not step:
            return f"period {text} is repeated from {row.table.part('row', row.number)}{hint}"
        if stamp.number is None:
            missing = clock_text(stamp.local + timedelta(seconds=step))
            missing = missing if stamp.day else missing.split()[1]
        else:
            missing = str(stamp.number + 1)
            hint = "; whole numbers must count up by 1"
        return f"periods must be evenly spaced, but period {missing} is missing after {text}{hint}"

    def _check_lengths(self) -> None:
        """A range lasts one step, though it may end at 11:59."""
        for row, stamp in zip(self.rows, self.stamps):
            if stamp.length is None:
                continue
            step = self.step or stamp.length
            self.step = step or None
            excess = stamp.length - step
            if excess not in (0, -1, -60) and not clocks_change(stamp.day, excess):
                problem = f"{row.text('period')!r} lasts {stamp.length / 60:g} minutes"
                raise row.error("period", f"{problem}, but the periods are {step / 60:g} apart")


def _kind(stamp: Timestamp) -> tuple[object, ...]:
    return stamp.day is None, stamp.number is None, stamp.offset is None, stamp.prefix


def _without_day_zero(stamps: list[Timestamp]) -> list[Timestamp]:
    """Among mere times, a spreadsheet's 24:00 comes as the first day of 1900."""
    if all(stamp.day for stamp in stamps):
        return list(stamps)
    zero = date(1899, 12, 31)
    return [
        m._replace(day=None, clock=m.clock + DAY * max((m.day - zero).days, 0))
        if m.day and 1899 <= m.day.year <= 1900
        else m
        for m in stamps
    ]
