"""Put periods in order, see that none is missing or repeated, and find their length."""

from collections import Counter
from datetime import date, datetime, timedelta
from itertools import pairwise

from ...cells.table import Row
from .timestamps import DAY, HOUR, Timestamp, clocks_change

PER_DAY = (24, 48, 96, 144, 288, 1440)
CHANGE = "; if the clocks changed, give the date or the offset, as in 2030-03-31 03:00+02:00"


class Timeline:
    """`order` lists the rows' places in time. `step` is in seconds, if the periods give it."""

    def __init__(self, rows: list[Row], stamps: list[Timestamp]) -> None:
        self.rows, self.stamps, self.remarks = rows, _without_day_zero(stamps), list[str]()
        first = self.stamps[0]
        for row, stamp in zip(rows, self.stamps):
            if _kind(stamp) != _kind(first):
                problem = f"{row.text('period')!r} must be of the same kind as the periods above it"
                raise row.error("period", problem)
        self.order, self.step = list(range(len(rows))), None
        if first.number is not None:
            self.step = self._numbered_days() if first.day else self._numbers()
        else:
            self.step = self._dated(self._midnight_last()) if first.day else self._times()
            self._check_lengths()

    def _numbers(self) -> int | None:
        values = [stamp.number or 0 for stamp in self.stamps]
        breaks = {pair for pair in pairwise(values) if pair[1] != pair[0] + 1}
        if breaks in ({(23, 0)}, {(24, 1)}):
            self.remarks.append("the hours are read in the table's order, as running past midnight")
        else:
            self._space(values, 1)
        return None

    def _times(self) -> int | None:
        values = [stamp.seconds for stamp in self.stamps]
        steps = Counter((b - a) % DAY for a, b in pairwise(values))
        if len(steps) == 1 and 0 < min(steps) <= DAY / 2:  # in order, perhaps past midnight
            return min(steps)
        if steps and 0 < (usual := steps.most_common(1)[0][0]) <= DAY / 2:
            unwound = values[:1]
            for a, b in pairwise(values):
                unwound.append(unwound[-1] + (b - a) % DAY)
            in_order = unwound[-1] - unwound[0] < 2 * usual * len(values) and len(values) > 3
            if in_order and len({b - a for a, b in pairwise(sorted(values))}) > 1:
                values = unwound  # so that the error names the place
        return self._space(values)

    def _midnight_last(self) -> list[Timestamp]:
        """A day that ends with 00:00 under its own date."""
        stamps = self.stamps
        for k, (before, last, now) in enumerate(zip(stamps, stamps[1:], stamps[2:]), 2):
            step = (last.clock or 0) - (before.clock or 0)
            if now.clock == 0 and now.day == last.day and step > 0 and last.clock == DAY - step:
                stamps[k] = now._replace(clock=DAY)
        return stamps

    def _dated(self, stamps: list[Timestamp], step: int | None = None) -> int | None:
        values = [stamp.seconds for stamp in stamps]
        if stamps[0].offset is None:
            local = [(stamp.day, stamp.clock) for stamp in stamps]
            order = self.order
            if len(set(local)) == len(local):  # else only the table's order tells them apart
                order = sorted(order, key=local.__getitem__)
            gaps = [values[b] - values[a] for a, b in pairwise(order)]
            usual = step or min((gap for gap in gaps if gap > 0), default=0)
            shift, changed = 0, set[date | None]()
            for (a, b), gap in zip(pairwise(order), gaps):
                night = (stamps[a].clock or 0) <= 4 * HOUR or (step and local[a][0] != local[b][0])
                day = stamps[a].day
                if (
                    usual <= HOUR
                    and night
                    and day not in changed
                    and clocks_change(day, gap - usual)
                ):
                    shift, way = shift + gap - usual, "forward" if gap > usual else "back"
                    self.remarks.append(f"the clocks are taken to go {way} on {day}")
                    changed.add(day)
                values[b] -= shift
        return self._space(values, step)

    def _numbered_days(self) -> int | None:
        """Periods that are counted within each day."""
        numbers = [stamp.number or 0 for stamp in self.stamps]
        first = min(min(numbers), 1)
        count = max(numbers) - first + 1
        per_day = next((n for n in PER_DAY if count <= n + n // 24), DAY)
        step, days = DAY // per_day, {stamp.day for stamp in self.stamps}
        self._dated(
            [m._replace(clock=(n - first) * step) for m, n in zip(self.stamps, numbers)], step
        )
        return step if len(days) > 1 or count >= per_day - per_day // 24 else None

    def _space(self, values: list[int], step: int | None = None) -> int | None:
        self.order = sorted(self.order, key=values.__getitem__)
        gaps = [values[b] - values[a] for a, b in pairwise(self.order)]
        step = step or min(filter(None, gaps), default=None)
        for (a, b), gap in zip(pairwise(self.order), gaps):
            if gap == step:
                continue
            before, row, stamp = self.rows[a], self.rows[b], self.stamps[a]
            at_night = stamp.clock is not None and stamp.clock <= 3 * HOUR and not stamp.day
            if gap:
                problem = f"periods must be evenly spaced, but {_next(stamp, step or 0)} is missing"
                problem += f" after {before.text('period')}"
                problem += "; whole numbers must count up by 1" * (stamp.number is not None)
            else:
                place = row.table.part("row", before.number)
                problem = f"period {row.text('period')} is repeated from {place}"
            raise row.error("period", problem + CHANGE * at_night)
        return step

    def _check_lengths(self) -> None:
        for row, stamp in zip(self.rows, self.stamps):
            if (length := stamp.length) is not None:
                self.step = self.step or length or None
                odd = (self.step or 0) - length
                if odd not in (0, 1, 60) and not clocks_change(stamp.day, -odd):
                    problem = (
                        f"{row.text('period')!r} lasts {length / 60:g} minutes, but the periods"
                    )
                    raise row.error("period", f"{problem} are {(self.step or 0) / 60:g} apart")


def _kind(stamp: Timestamp) -> tuple[object, ...]:
    return stamp.day is None, stamp.number is None, stamp.offset is None, stamp.prefix


def _without_day_zero(stamps: list[Timestamp]) -> list[Timestamp]:
    """Among mere times, a spreadsheet's 24:00 comes as the first day of 1900."""
    if all(stamp.day for stamp in stamps):
        return list(stamps)
    zero = date(1899, 12, 31)
    return [
        m._replace(day=None, clock=(m.clock or 0) + DAY * max((m.day - zero).days, 0))
        if m.day and 1899 <= m.day.year <= 1900
        else m
        for m in stamps
    ]


def _next(stamp: Timestamp, step: int) -> str:
    if stamp.number is not None:
        return f"period {stamp.number + 1}"
    start = datetime.combine(min(stamp.day or date.min, date(9000, 1, 1)), datetime.min.time())
    text = (start + timedelta(seconds=(stamp.clock or 0) + min(step, 366 * DAY))).isoformat(" ")
    return f"period {text[0 if stamp.day else 11 :].removesuffix(':00')}"
