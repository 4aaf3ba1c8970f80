"""Orders from the rows of their table."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from ...errors import InputError
from ...inputs.orders import Order
from ..cells.findings import Findings
from ..cells.table import Row
from ..infer.time.periods import Periods
from ..infer.units import ENERGY, parse_unit

SIDES = {"b": "buy", "bid": "buy", "s": "sell", "offer": "sell", "ask": "sell"}
Fields = Callable[[Row], dict[str, Any] | None]


def read_orders(
    rows: Iterable[Row], fields: Fields, periods: Periods, findings: Findings
) -> list[Order]:
    """The rows of one name are one order."""
    by_name: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        with findings.collecting():
            by_name[row.text("name")].append(row)
    orders = []
    used = dict[int, Row]()
    for own in by_name.values():
        with findings.collecting():
            if len(values := {row: x for row in own if (x := fields(row))}) == len(own):
                orders.append(_order(placed := periods.each_once(own), values, len(periods.rows)))
                used |= placed
                unit = parse_unit(own[0].table.units.get("quantity", ""))
                if len(placed) > len(own) and unit and unit.dimension == ENERGY:
                    raise own[0].error("quantity", "give MW for a range of several periods")
    if coarser := periods.coarser(used):
        findings.doubt(used[min(used)].error("period", coarser))
    return orders


def _order(rows: dict[int, Row], fields: dict[Row, dict[str, Any]], count: int) -> Order:
    order: dict[str, Any] = {"quantity": [0.0] * count, "price": [0.0] * count}
    origin: dict[str | None, Row] = {}
    for t, row in rows.items():
        values = dict(fields[row])
        values["side"] = SIDES.get(side := values["side"].lower(), side)
        del values["period"]
        order["quantity"][t] = values.pop("quantity")
        order["price"][t] = values.pop("price")
        for column, value in values.items():
            first = origin.setdefault(column, row)
            if order.setdefault(column, value) != value:
                raise row.error(
                    column,
                    f"the rows named {order['name']!r} are one order, which has one {column}, but"
                    f" row {first.number} has {first.text(column)!r}; give separate orders"
                    " separate names",
                )
    try:
        return Order(**order)
    except InputError as error:
        place = origin.get(error.field) or rows[error.item or 0]
        raise place.error(error.field, error) from None
