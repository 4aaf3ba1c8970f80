"""An order to buy or to sell: an immutable record that checks its own values."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from .attributes import as_name, as_profile, attribute, check_record, tabled
from .checks import number, series
from .times import keep_times


@tabled
@dataclass(frozen=True)
class Order:
    """An order to buy or to sell. It is accepted in one share for all its periods.

    Parameters
    ----------

    Raises
    ------
    InputError
        If a value is impossible, or the prices are not one for each quantity.

    Examples
    --------
    >>> block = convhp.Order("block", "sell", [50], price=10, min_acceptance=1)
    >>> town = convhp.Order("town", "buy", [80], price=30)
    >>> round(convhp.commit(convhp.Case([], [0], orders=[block, town])).cost)
    -1000
    """

    name: str = attribute(as_name, "", "A name that no other participant has.")
    side: str = attribute(as_name, "", "`buy` or `sell`.")
    quantity: Sequence[float] = attribute(
        series, "MW", "What it trades in each period, which may be 0.", least=0
    )
    price: float | Sequence[float] = attribute(
        as_profile, "$/MWh", "Its price in each period, or one for all."
    )
    bus: str = attribute(as_name, "", "Where it trades.", "system")
    min_acceptance: float = attribute(
        number,
        "a share",
        "The least share, unless it is rejected. 1 makes an all-or-nothing block.",
        0.0,
        heading="Least share",
    )

    def __post_init__(self) -> None:
        keep_times(self, ("quantity", "price"))
        check_record(self, "order", self._check_terms, self._spread_prices)

    def _check_terms(self) -> None:
        if self.side.lower() not in ("buy", "sell"):
            raise InputError(f"side must be buy or sell, not {self.side!r}", "side")
        object.__setattr__(self, "side", self.side.lower())
        if not 0 <= (share := self.min_acceptance) <= 1:
            message = f"min_acceptance must be a share from 0 to 1 (0.5 is 50%), not {share:g}"
            raise InputError(message, "min_acceptance")

    def _spread_prices(self) -> None:
        count = len(self.quantity)
        prices = self.price if isinstance(self.price, Sequence) else (self.price,) * count
        if len(prices) != count:
            message = f"price must be one number, or {count} like quantity, not {len(prices)}"
            raise InputError(message, "price")
        used = tuple(price if mw else 0.0 for price, mw in zip(prices, self.quantity))
        object.__setattr__(self, "price", used)
