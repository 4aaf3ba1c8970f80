"""Put periods in order, see that none is missing or repeated, and find their length."""

from collections import Counter
from datetime import date, datetime, timedelta
from itertools import pairwise

from ...cells.table import Row
from .moments import DAY, HOUR, Moment, clocks_change

PER_DAY = (24, 48, 96, 144, 288, 1440)
CHANGE = "; if the clocks changed, give the date or the offset, as in 2030-03-31 03:00+02:00"


class Sequence:
    """`order` lists the rows' places in time. `step` is in seconds, if the periods give it."""

    def __init__(self, rows: list[Row], moments: list[Moment]) -> None:
        self.rows, self.moments, self.remarks = rows, _without_day_zero(moments), list[str]()
        first = self.moments[0]
        for row, moment in zip(rows, self.moments):
            if _kind(moment) != _kind(first):
                problem = f"{row.text('period')!r} must be of the same kind as the periods above it"
                raise row.error("period", problem)
        self.order, self.step = list(range(len(rows))), None
        if first.number is not None:
            self.step = self._numbered_days() if first.day else self._numbers()
        else:
            self.step = self._dated(self._midnight_last()) if first.day else self._times()
            self._check_lengths()

    def _numbers(self) -> int | None:
        values = [moment.number or 0 for moment in self.moments]
        breaks = {pair for pair in pairwise(values) if pair[1] != pair[0] + 1}
        if breaks in ({(23, 0)}, {(24, 1)}):
            self.remarks.append("the hours are read in the table's order, as running past midnight")
        else:
            self._space(values, 1)
        return None

    def _times(self) -> int | None:
        values = [moment.seconds for moment in self.moments]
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

    def _midnight_last(self) -> list[Moment]:
        """A day that ends with 00:00 under its own date."""
        moments = self.moments
        for k, (before, last, now) in enumerate(zip(moments, moments[1:], moments[2:]), 2):
            step = (last.clock or 0) - (before.clock or 0)
            if now.clock == 0 and now.day == last.day and step > 0 and last.clock == DAY - step:
                moments[k] = now._replace(clock=DAY)
        return moments

    def _dated(self, moments: list[Moment], step: int | None = None) -> int | None:
        values = [moment.seconds for moment in moments]
        if moments[0].offset is None:
            stamps = [(moment.day, moment.clock) for moment in moments]
            order = self.order
            if len(set(stamps)) == len(stamps):  # else only the table's order tells them apart
                order = sorted(order, key=stamps.__getitem__)
            gaps = [values[b] - values[a] for a, b in pairwise(order)]
            usual = step or min((gap for gap in gaps if gap > 0), default=0)
            shift, changed = 0, set[date | None]()
            for (a, b), gap in zip(pairwise(order), gaps):
                night = (moments[a].clock or 0) <= 4 * HOUR or (
                    step and stamps[a][0] != stamps[b][0]
                )
                day = moments[a].day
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
        numbers = [moment.number or 0 for moment in self.moments]
        first = min(min(numbers), 1)
        count = max(numbers) - first + 1
        per_day = next((n for n in PER_DAY if count <= n + n // 24), DAY)
        step, days = DAY // per_day, {moment.day for moment in self.moments}
        self._dated(
            [m._replace(clock=(n - first) * step) for m, n in zip(self.moments, numbers)], step
        )
        return step if len(days) > 1 or count >= per_day - per_day // 24 else None

    def _space(self, values: list[int], step: int | None = None) -> int | None:
        self.order = sorted(self.order, key=values.__getitem__)
        gaps = [values[b] - values[a] for a, b in pairwise(self.order)]
        step = step or min(filter(None, gaps), default=None)
        for (a, b), gap in zip(pairwise(self.order), gaps):
            if gap == step:
                continue
            before, row, moment = self.rows[a], self.rows[b], self.moments[a]
            at_night = moment.clock is not None and moment.clock <= 3 * HOUR and not moment.day
            if gap:
                problem = (
                    f"periods must be evenly spaced, but {_next(moment, step or 0)} is missing"
                )
                problem += f" after {before.text('period')}"
                problem += "; whole numbers must count up by 1" * (moment.number is not None)
            else:
                place = row.table.part("row", before.number)
                problem = f"period {row.text('period')} is repeated from {place}"
            raise row.error("period", problem + CHANGE * at_night)
        return step

    def _check_lengths(self) -> None:
        for row, moment in zip(self.rows, self.moments):
            if (length := moment.length) is not None:
                self.step = self.step or length or None
                odd = (self.step or 0) - length
                if odd not in (0, 1, 60) and not clocks_change(moment.day, -odd):
                    problem = (
                        f"{row.text('period')!r} lasts {length / 60:g} minutes, but the periods"
                    )
                    raise row.error("period", f"{problem} are {(self.step or 0) / 60:g} apart")


def _kind(moment: Moment) -> tuple[object, ...]:
    return moment.day is None, moment.number is None, moment.offset is None, moment.prefix


def _without_day_zero(moments: list[Moment]) -> list[Moment]:
    """Among mere times, a spreadsheet's 24:00 comes as the first day of 1900."""
    if all(moment.day for moment in moments):
        return list(moments)
    zero = date(1899, 12, 31)
    return [
        m._replace(day=None, clock=(m.clock or 0) + DAY * max((m.day - zero).days, 0))
        if m.day and 1899 <= m.day.year <= 1900
        else m
        for m in moments
    ]


def _next(moment: Moment, step: int) -> str:
    if moment.number is not None:
        return f"period {moment.number + 1}"
    start = datetime.combine(min(moment.day or date.min, date(9000, 1, 1)), datetime.min.time())
    text = (start + timedelta(seconds=(moment.clock or 0) + min(step, 366 * DAY))).isoformat(" ")
    return f"period {text[0 if moment.day else 11 :].removesuffix(':00')}"
