"""A case as the fast path sees it: in the solvers' units, with the rows (B2) in one array."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from ..appendix.plans import FREE
from ..appendix.system import Rows, System, sum_by
from ..inputs.case import Case
from ..inputs.checks import Array
from ..participants.base import MW_TOLERANCE, BatchedResponse, FastParticipant
from ..participants.kinds import participants_of
from ..solvers.scale import Scale
from .network import SparseNetwork


class FastSystem(System):
    """In each period, lower <= activity <= upper holds row by row.

    The rows are one balance (B5) for each island, the reserve requirement, and one row for each
    line, whose two sides are (B6) and (B7). `multipliers` is sigma in that form: positive where a
    row's lower side is priced, and negative where its upper side is.
    """

    participants: Sequence[FastParticipant]
    network: SparseNetwork

    def __init__(self, case: Case, scale: Scale | None = None) -> None:
        self.participants = participants_of(case)
        self.read_rows(case, SparseNetwork(case))
        self.scale = self._own_scale() if scale is None else scale
        if self.scale != Scale():
            for participant in self.participants:
                participant.rescale(self.scale)
            self.demand, self.load_flow = map(self.scale.power.data, (self.demand, self.load_flow))
            self.b = Rows(*map(self.scale.power.data, self.b))
        self.capacity = np.array([participant.capacity for participant in self.participants])

        b, self.reserve_row = self.b, len(self.network.references)
        self.balance_rows = slice(self.reserve_row)
        self.line_rows = slice(self.reserve_row + 1, None)
        self.needs_reserve = np.isfinite(b.reserve)
        self.lower = np.vstack([b.balance, b.reserve, b.flow_min])
        self.upper = np.vstack([b.balance, np.full(self.periods, np.inf), -b.flow_max])

    def _own_scale(self) -> Scale:
        wanted = np.abs(self.demand).sum(axis=0) + sum(p.intake for p in self.participants)
        peak = wanted.max() or np.inf  # a "limitless" unit is this large
        sizes = [min(participant.span, peak) for participant in self.participants]
        prices = [price for member in self.participants for price in member.typical_prices(peak)]
        return Scale.suiting(sizes, prices)

    @cached_property
    def average_cost(self) -> Array:
        """The running cost per MW at full output, as (participant, period)."""
        return np.array([participant.average_cost() for participant in self.participants])

    @cached_property
    def typical_price(self) -> float:
        """A scale for step sizes."""
        paid = np.abs(self.average_cost[np.abs(self.average_cost) > 1e-3])
        return float(np.median(paid)) if paid.size else 1.0

    @cached_property
    def cost_limit(self) -> float:
        """No schedule costs more than this, so a higher dual value proves that there is none."""
        return sum(participant.cost_limit() for participant in self.participants)

    @cached_property
    def price_limit(self) -> float:
        """Prices that must grow past this are taken to be infinite."""
        dearest = max(participant.dearest_price() for participant in self.participants)
        return max(1e6 * self.typical_price, 1e3 * dearest)

    @property
    def price_steps(self) -> tuple[float, float]:
        """The first and the longest move of a price in the cutting-plane method."""
        return 0.1 * self.typical_price, self.price_limit

    @cached_property
    def decision_counts(self) -> list[int]:
        return [participant.decision_count for participant in self.participants]

    @cached_property
    def real_decisions(self) -> Array:
        """Mark the entries of a (participant, decision) array that are not padding."""
        return np.arange(max(self.decision_counts)) < np.array(self.decision_counts)[:, None]

    @cached_property
    def switches(self) -> Array:
        """Mark the decisions that turn a participant on or off for one period."""
        return self.real_decisions & [[member.switches_by_period] for member in self.participants]

    @cached_property
    def kinds(self) -> list[list[FastParticipant]]:
        """The participants in their order, in runs of one class."""
        return [list(members) for _, members in groupby(self.participants, type)]

    @cached_property
    def batched_responses(self) -> list[tuple[Array, BatchedResponse]]:
        """For each class of participant: its members' places, and their batched best response."""
        places = defaultdict(list)
        for i, participant in enumerate(self.participants):
            places[type(participant)].append(i)
        return [
            (np.array(own), kind.batched_response([self.participants[i] for i in own]))
            for kind, own in places.items()
        ]

    @cached_property
    def decision_periods(self) -> Array:
        return self.padded([participant.decision_periods() for participant in self.participants])

    def padded(self, decisions: Sequence[Array]) -> Array:
        """Each participant's decisions as the rows of one array."""
        table = np.zeros(self.real_decisions.shape, np.int32)
        table[self.real_decisions] = np.concatenate(decisions)
        return table

    def unpadded(self, table: Array) -> list[Array]:
        return [row[:count] for row, count in zip(table, self.decision_counts)]

    def forced(self) -> Array:
        """The decisions that are settled in advance, and FREE elsewhere."""
        return self.padded([participant.forced() for participant in self.participants])

    @cached_property
    def loose(self) -> Array:
        """Mark the decisions that `relaxed_binaries` leaves to an LP."""
        return np.asarray(self.relaxed_binaries(0 * self.forced()) == FREE)

    @cached_property
    def branching_weights(self) -> Array:
        """The MW that hang on each decision."""
        stakes = np.zeros(self.real_decisions.shape)
        stakes[self.real_decisions] = np.concatenate(
            [p.branching_weights() for p in self.participants]
        )
        return stakes

    def relaxed_binaries(self, decisions: Array) -> Array:
        return self.padded(
            [p.relaxed_binaries(z) for p, z in zip(self.participants, self.unpadded(decisions))]
        )

    def tie_broken(self, decisions: Array, output: Array) -> Array:
        rows = zip(self.participants, self.unpadded(decisions), output)
        return self.padded([participant.tie_broken(z, x) for participant, z, x in rows])

    def rounded(self, loose: Array, output: Array) -> Array:
        """Settle the binaries that were relaxed, from the output that an LP chose."""
        rows = zip(self.participants, self.unpadded(loose), output)
        return self.padded([p.tie_broken(z, x) if FREE in z else z for p, z, x in rows])

    def bought(self, output: Array) -> Array:
        """MW by bus and period: the fixed demand that is served, and all else that is bought."""
        is_load = np.array([[participant.is_load] for participant in self.participants])
        return np.asarray(self.demand - sum_by(self.bus_of, output * is_load, len(self.demand)))

    def confirm(self, prices: Array, reserve_prices: Array) -> Array:
        """Have the participants vouch for their best responses at prices that will be reported.

        Return how much more each might earn, which is 0 unless time ran out.
        """
        pairs = zip(self.participants, prices)
        return np.array([member.confirm(own, reserve_prices) for member, own in pairs])

    def activity(self, output: Array, reserve: Array) -> Array:
        """The left-hand side of every row, from each participant's output and reserve."""
        supplied = self.supplied(output, reserve)
        return np.vstack([supplied.balance, supplied.reserve, supplied.flow_min])

    def missed(self, activity: Array) -> Array:
        """The MW by which an activity is short of (+) or over (-) each row's bounds."""
        miss = np.clip(activity, self.lower, self.upper) - activity
        return np.where(np.abs(miss) > MW_TOLERANCE, miss, 0.0)

    def overloads(self, output: Array, held: Array) -> Array:
        """The worst overloaded lines among those that a model does not hold yet."""
        overload = np.abs(self.missed(self.activity(output, output))) * ~held
        overload[: self.reserve_row + 1] = 0
        return worst_of_each_period(overload, max(10, int(held.sum(axis=0).max()) // 3 - 30))

    def unmonitored(self) -> Array:
        """Mark the rows that every model holds from the start; lines join when they overload."""
        held: Array = np.isfinite(self.lower)
        held[self.line_rows] = False
        return held

    def coefficients(self, rows: Array) -> Array:
        """M of (B2): the coefficient of each output in some rows, as (row, participant)."""
        distinct, position = np.unique(rows, return_inverse=True)
        by_bus = (distinct[:, None] == self.network.island).astype(float)
        lines = distinct > self.reserve_row
        by_bus[lines] = self.network.ptdf(distinct[lines] - self.reserve_row - 1)
        return np.asarray(by_bus[:, self.bus_of][position])

    def row_matrices(self, held: Array) -> tuple[Any, Any]:
        """The held rows, as sparse maps from output and from reserve by participant and period."""
        from scipy import sparse

        rows, periods = np.nonzero(held)
        count = len(self.participants)
        is_reserve = np.repeat((rows == self.reserve_row)[:, None], count, axis=1)
        maps = []
        for factors in (self.coefficients(rows), 1.0 * is_reserve):
            row, owner = np.nonzero(factors)
            places, shape = (
                (row, owner * self.periods + periods[row]),
                (len(rows), count * self.periods),
            )
            maps.append(sparse.csr_array((factors[row, owner], places), shape))
        return maps[0], maps[1]

    def sigma(self, multipliers: Array) -> Rows:
        lines, reserve = multipliers[self.line_rows], multipliers[self.reserve_row]
        sides = np.maximum(lines, 0), np.maximum(-lines, 0)
        return Rows(multipliers[self.balance_rows], *sides, reserve)

    def multipliers(self, sigma: Rows) -> Array:
        return np.vstack([sigma.balance, sigma.reserve, sigma.flow_min - sigma.flow_max])

    def signed(self, multipliers: Array) -> Array:
        """(B26): clear the round-off that puts a price on a side which has no bound."""
        unbounded = np.isinf(np.where(multipliers > 0, self.lower, self.upper))
        return np.where(unbounded, 0.0, multipliers)

    def prices_from(self, multipliers: Array) -> tuple[Array, Array]:
        return self.prices(self.sigma(multipliers))

    def resource_value(self, multipliers: Array) -> float:
        """The sum of sigma times b in (A1)."""
        priced = multipliers != 0
        bounds = np.where(multipliers > 0, self.lower, self.upper)
        return float(multipliers[priced] @ bounds[priced])


def worst_of_each_period(overload: Array, count: int = 10) -> Array:
    """Relieving the worst lines relieves most others, so only those join a model."""
    threshold = np.sort(overload, axis=0)[-min(count, len(overload))]
    return np.asarray((overload > 0) & (overload >= threshold))
