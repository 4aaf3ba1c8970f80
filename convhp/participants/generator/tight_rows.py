"""Generators' sets V_i, through rows whose LP relaxation is tighter than that of the appendix's.

The rows use what a start or a stop implies about the periods next to it. They are of the kinds
that Knueven, Ostrowski and Watson (2020) survey, restated for limits that vary by period. Output
is p_min plus a variable for each piece of the cost curve. Every array is by unit and period.
"""

from collections.abc import Sequence

import numpy as np

from ...appendix.plans import FREE
from ...appendix.unit import Unit
from ...inputs.checks import Array
from ..block import WITH_DECISIONS, WITH_PERIOD, Block, BlockBuilder, Sum, shifted, times
from .dynamic_program import UnitData
from .fleet import stack


def tight_block(units: Sequence[Unit], fixed: Array) -> Block:
    """`fixed` must include what each unit's history and status settle."""
    rows = TightRows(units, fixed)
    rows.add_states()
    rows.add_warm_starts()
    rows.add_output()
    rows.add_reserve()
    rows.add_ramps()
    return rows.block(rows.output, rows.reserve, rows.ceiling, rows.on)


class TightRows(BlockBuilder):
    def __init__(self, units: Sequence[Unit], fixed: Array) -> None:
        super().__init__(*fixed.shape)
        data, self.fixed = stack(units), fixed
        u = UnitData(*(x[:, None] if x.ndim == 1 else x for x in data))
        # The first periods cannot reach p_max from every initial state.
        ramped = np.where(u.was_on, np.nan_to_num(u.initial_output, nan=np.inf) + u.ramp_up, 0)
        reach = np.maximum(ramped, u.startup_ramp) + u.ramp_up * np.arange(fixed.shape[1])
        self.u = u = u._replace(
            p_max=np.where(reach < u.p_min, u.p_max, np.minimum(u.p_max, reach))
        )
        self.first = np.arange(fixed.shape[1]) == 0
        self.one = self.variable(self.first, 1.0, least=1.0)[:, :1]
        self.knots, self.rises = np.moveaxis(u.breakpoints[u.curve_of], (3, 2), (0, 1))
        self.needs_reserve = u.offers_reserve & (fixed != 0)

    def add_states(self) -> None:
        """(B13)-(B15), (B17), and the costs of (B8) up to p_min, with every start a cold one."""
        u, fixed = self.u, self.fixed
        at_least = u.no_load + u.marginal * u.p_min
        at_least += (self.rises * np.maximum(u.p_min - self.knots, 0)).sum(axis=0)
        before, coldest = (
            shifted(fixed, -1, u.was_on),
            u.startup_categories[..., 1].sum(axis=1)[:, None],
        )
        may_start = (fixed != 0) & (before != 1) & (u.p_min <= u.startup_ramp)
        least_before = shifted(u.p_min, -1, np.nan_to_num(u.initial_output, nan=-np.inf))
        may_stop = (fixed != 1) & (before != 0) & (least_before <= u.last_output + 1e-9)
        self.on = self.variable(True, 1.0 * (fixed != 0), at_least, least=fixed == 1, integer=True)
        self.start = self.variable(
            may_start, 1.0, u.startup + coldest
        )  # whole if `on` is, like stop
        self.stop = self.variable(may_stop, 1.0, u.shutdown)
        self.was_on = [(1, shifted(self.on, -1)), (self.first * u.was_on, self.one)]
        change = [(-1, self.on), (1, self.start), (-1, self.stop)]
        self.require((fixed == FREE) | (fixed != before), [*self.was_on, *change], equal=True)
        for switch, least, rest in (
            (self.start, u.min_up, [(-1, self.on)]),
            (self.stop, u.min_down, [(1, self.on), (-1, self.one)]),
        ):
            recent = [
                (k < least, shifted(switch, -k)) for k in range(min(least.max(), len(self.first)))
            ]
            self.require((switch >= 0).any(axis=1, keepdims=True), [*recent, *rest])

    def add_warm_starts(self) -> None:
        """A start gets its surcharge back if it is paired with a recent stop, each at most once."""
        u, t = self.u, np.arange(len(self.first))
        needed, surcharge = np.moveaxis(u.startup_categories[:, :, None], 3, 0)

        def pair(where: Array, rest: Array | int) -> Array:
            refund = (surcharge * (np.atleast_2d(rest)[:, None] < needed)).sum(axis=1)
            where = where & (self.start >= 0) & (refund > 0) & (rest >= u.min_down)
            return self.variable(where, 1.0, -refund, moves=WITH_DECISIONS)

        initial = pair(~u.was_on, t + u.initial_periods)
        rests = range(1, min(int(needed.max()), len(t)))
        pairs = {rest: pair(shifted(self.stop, -rest) >= 0, rest) for rest in rests}
        for switch, paired in (
            (self.start, [initial, *pairs.values()]),
            (self.stop, [shifted(columns, rest) for rest, columns in pairs.items()]),
        ):
            if paired:
                self.require(np.max(paired, axis=0) >= 0, [*((1, x) for x in paired), (-1, switch)])

    def add_output(self) -> None:
        """(B11), (B12) and the cost curve, less what a nearby start or stop puts out of reach."""
        u = self.u
        self.extra: Sum = []
        low, slope = u.p_min, u.marginal
        for knot, rise in zip(self.knots, self.rises):
            high = np.clip(knot, u.p_min, u.p_max)
            piece = self.variable(exists := (high > low) & (self.fixed != 0), high - low, slope)
            for where, room in self._rooms(low, high, u.last_output, np.maximum(u.min_up // 2, 1)):
                self.require(exists & where, [(1, piece), *times(-1, room)])
            self.extra.append((1, piece))
            low, slope = high, slope + rise
        self.output = [(u.p_min, self.on), *self.extra]
        unseen = u.last_output + u.min_up // 2 * u.ramp_down < u.p_max  # a stop further ahead
        slow = (u.min_up > 2) & unseen & (self.fixed != 0)
        (_, room), _ = self._rooms(u.p_min, u.p_max, u.last_output, u.min_up - 1)
        self.require(slow, [*self.extra, *times(-1, room)])

    def _rooms(
        self, low: Array, high: Array, last: Array, ahead: Array | int = 1
    ) -> list[tuple[Array, Sum]]:
        """Bounds on the MW between two levels, given recent starts and stops within `ahead`.

        A run ends with at most `last` MW.
        """
        u = self.u

        def cuts(reach: Array, ramp: Array, count: Array | int, switch: Array, step: int) -> Sum:
            terms: Sum = []
            while True:
                k, moved = len(terms), shifted(switch, step * len(terms))
                cut = (high - np.clip(reach + k * ramp, low, high)) * (k < count)
                if terms and not (cut.any() and k < len(self.first)):
                    return terms
                terms.append((-cut, moved))

        stops = cuts(last, u.ramp_down, ahead, shifted(self.stop, 1), 1)
        # A run lasts min_up periods, so at most one of these starts and stops can happen.
        count = np.maximum(u.min_up - sum(cut < 0 for cut, _ in stops), 1)
        starts = cuts(u.startup_ramp, u.ramp_up, count, self.start, -1)
        (at_start, start), (at_stop, stop), whole = starts[0], stops[0], (high - low, self.on)
        brief = (u.min_up == 1) & (at_start < 0) & (at_stop < 0)  # both, in a run of one period
        stops[0] = np.where(brief, np.minimum(at_stop - at_start, 0), at_stop), stop
        other = [whole, (at_stop, stop), (np.minimum(at_start - at_stop, 0), start)]
        return [(np.array(True), [whole, *starts, *stops]), (brief, other)]

    def add_reserve(self) -> None:
        """Where one row alone limits reserve, all of that row's room is reserve.

        Elsewhere the variable is output plus reserve, from which HiGHS derives much better cuts.
        """
        u = self.u
        (_, room), (brief, other) = self._rooms(u.p_min, u.p_max, u.last_reach)
        self.low, self.high = (shifted(x, -1, u.initial_output) for x in (u.p_min, u.p_max))
        self.ramps_up = u.ramp_up < u.p_max - self.low  # not so after an unknown initial output
        limited = self.needs_reserve & (brief | self.ramps_up)
        reach = [(1, self.variable(limited, u.p_max - u.p_min, moves=WITH_PERIOD))]
        self.held = [*reach, *times(-1.0 * limited, self.extra)]
        self.require(limited, times(-1, self.held))
        for where, bound in ((limited, room), (limited & brief, other)):
            self.require(where, [*reach, *times(-1, bound)])
        # Reserve is at most one ramp up, from an output that was at most one ramp down higher.
        swing = np.minimum(u.p_min + u.ramp_up + u.ramp_down, u.p_max)
        bounded = limited & self.ramps_up & (u.startup_ramp <= swing) & (swing < u.p_max)
        self.require(
            bounded, [*self.held, *times(-1, self._rooms(u.p_min, swing, u.last_reach)[0][1])]
        )
        spare = [*room, *times(-1, self.extra)]
        self.reserve = [*self.held, *times(self.needs_reserve & ~limited, spare)]
        self.ceiling = [(u.p_min, self.on), *room]

    def add_ramps(self) -> None:
        """(B9), (B10), exact in each of the four cases: stays on, starts, stops, stays off."""
        u, low, high = self.u, np.nan_to_num(self.low), np.nan_to_num(self.high)
        previous = [
            (shifted(np.broadcast_to(x, self.shape), -1, 0), shifted(y, -1)) for x, y in self.output
        ]
        previous.append((self.first * low, self.one))
        rise, stays_on = [*self.output, *times(-1, previous)], [(1, self.on), (-1, self.start)]
        may_stay_on = (self.fixed != 0) & (shifted(self.fixed, -1, u.was_on) != 0)
        first, last = np.minimum(u.startup_ramp, u.p_max), np.minimum(u.last_output, high)
        room = [*times(u.ramp_up, stays_on), (first, self.start), (-low, self.stop)]
        # In a longer run, the last period cannot rise far, and the ramped cannot fall far.
        longer = u.min_up > 1
        room.append((longer * np.minimum(u.last_reach - low - u.ramp_up, 0), shifted(self.stop, 1)))
        self.require(self.ramps_up & may_stay_on, [*rise, *self.held, *times(-1, room)])
        room = [*times(u.ramp_down, stays_on), (last, self.stop), (-u.p_min, self.start)]
        room.append(
            (
                longer * np.minimum(u.startup_ramp - u.p_min - u.ramp_down, 0),
                shifted(self.start, -1),
            )
        )
        self.require((u.ramp_down < self.high - u.p_min) & may_stay_on, times(-1, [*rise, *room]))
