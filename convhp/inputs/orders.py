"""An order to buy or to sell: an immutable record that checks its own values."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..errors import InputError
from .checks import label, number, series
from .times import keep_times


@dataclass(frozen=True)
class Order:
    """An order to "buy" or to "sell", in MW and $/MWh.

    `quantity` has one value for each period, with 0 where the order does not apply. `price` is one
    number, or one for each period. The order is accepted in one share for all its periods: 0, or
    from `min_acceptance` to 1. So a `min_acceptance` of 1 makes an all-or-nothing block.
    """

    name: str
    side: str
    quantity: Sequence[float]
    price: float | Sequence[float]
    bus: str = "system"
    min_acceptance: float = 0.0

    def __post_init__(self) -> None:
        try:
            self._check()
        except InputError as error:
            raise InputError(f"order {self.name!r}: {error}", error.field, error.item) from None

    def _check(self) -> None:
        put = partial(object.__setattr__, self)
        for field in ("name", "bus"):
            put(field, label(getattr(self, field), field))
        keep_times(self, ("quantity", "price"))
        if (side := str(self.side).strip().lower()) not in ("buy", "sell"):
            raise InputError(f"side must be buy or sell, not {self.side!r}", "side")
        put("side", side)
        put("min_acceptance", share := number(self.min_acceptance, "min_acceptance"))
        if not 0 <= share <= 1:
            message = f"min_acceptance must be a share from 0 to 1 (0.5 is 50%), not {share:g}"
            raise InputError(message, "min_acceptance")
        put("quantity", series(self.quantity, "quantity", 0))
        prices, count = series(self.price, "price"), len(self.quantity)
        if isinstance(self.price, str) or not np.iterable(self.price):
            prices *= count
        if len(prices) != count:
            message = f"price must be one number, or {count} like quantity, not {len(prices)}"
            raise InputError(message, "price")
        put("price", tuple(price if mw else 0.0 for price, mw in zip(prices, self.quantity)))
