"""(B2): the rows that tie the participants together, and the prices that those rows give."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..inputs.case import Case, beyond_the_appendix
from ..inputs.checks import Array
from .network import Network
from .participant import Participant
from .unit import Unit


class Rows(NamedTuple):
    """A value for each row of (B2) in each period: its right-hand side b, say, or its price sigma.

    The balance is an equality, so its price has either sign. The others read "at least".
    """

    balance: Any  # (B5), by island
    flow_min: Any  # (B6), by line
    flow_max: Any  # (B7), by line
    reserve: Any  # one more row than the appendix has

    def times(self, amounts: "Rows") -> "Rows":
        """These prices times MW, row by row. No price on an unlimited amount is worth nothing."""
        return Rows(*(price * np.where(price == 0, 0, mw) for price, mw in zip(self, amounts)))

    def total(self) -> float:
        return float(sum(part.sum() for part in self))


class System:
    """The participants, and the rows "the sum of M x is at least b" that they must meet."""

    participants: Sequence[Participant]

    def __init__(self, case: Case) -> None:
        if beyond := beyond_the_appendix(case):
            field = next(iter(beyond))
            raise InputError(f"the appendix's model has no {field}; convhp.solve takes this case")
        units = [Unit(generator, case) for generator in case.generators]
        self.participants = [*units, *(own.joined(case) for own in case.participants)]
        self.read_rows(case, Network(case))

    def read_rows(self, case: Case, network: Network) -> None:
        self.case = case
        self.network = network
        self.periods = len(case.periods)
        self.bus_of = np.array([network.index[member.bus] for member in self.participants])
        # (B16): demand is fixed, so it belongs to the right-hand side.
        self.demand = np.array([case.demand.get(bus, (0.0,) * self.periods) for bus in case.buses])
        self.load_flow = network.flows(-self.demand) + network.loop_flow()
        least, most = np.array([line.bounds for line in case.lines]).reshape(-1, 2).T
        self.b = Rows(
            balance=sum_by(network.island, self.demand, len(network.references)),
            flow_min=least[:, None] - self.load_flow,
            flow_max=self.load_flow - most[:, None],
            reserve=np.where(np.array(case.reserve) > 0, case.reserve, -np.inf),
        )

    def supplied(self, output: Array, reserve: Array) -> Rows:
        """The sum of M x in each row, from each participant's output and reserve."""
        injected = sum_by(self.bus_of, output, len(self.demand))
        balance = sum_by(self.network.island, injected, len(self.network.references))
        flows = self.network.flows(injected)
        return Rows(balance, flows, -flows, reserve.sum(axis=0))

    def slack(self, output: Array, reserve: Array) -> Rows:
        """The sum of M x, less b: the MW that a schedule leaves to spare in each row."""
        spare = (have - need for have, need in zip(self.supplied(output, reserve), self.b))
        return Rows(*(np.where(mw > 1e-6, mw, 0.0) for mw in spare))

    def bus_prices(self, sigma: Rows) -> Array:
        """(A3), (B24), (B25): the price at a bus is sigma times that bus's column of M."""
        congestion = self.network.ptdf_transpose(sigma.flow_min - sigma.flow_max)
        return np.asarray(sigma.balance[self.network.island] + congestion)

    def prices(self, sigma: Rows) -> tuple[Array, Array]:
        """The price of each participant's output, which is lambda, and the price of reserve."""
        return self.bus_prices(sigma)[self.bus_of], sigma.reserve

    def allowed(self, sigma: Rows) -> Rows:
        """(B26), exactly: clear the round-off below zero, and on rows that require nothing."""

        def signed(price: Array, b: Array) -> Array:
            return np.asarray(np.maximum(price, 0) * np.isfinite(b))

        return Rows(
            balance=sigma.balance,
            flow_min=signed(sigma.flow_min, self.b.flow_min),
            flow_max=signed(sigma.flow_max, self.b.flow_max),
            reserve=signed(sigma.reserve, self.b.reserve),
        )


def sum_by(group: Array, values: Array, groups: int) -> Array:
    """Add up the rows of `values` that belong to the same group."""
    if groups == 1:
        return np.asarray(values.sum(axis=0, keepdims=True))
    total = np.zeros((groups, values.shape[1]))
    np.add.at(total, group, values)
    return total
