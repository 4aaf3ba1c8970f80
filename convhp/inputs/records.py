"""The kinds of record, by the table that holds them."""

from .attributes import Attribute, attributes
from .components import Generator, Line
from .orders import Order
from .storage import Storage

RECORDS = {"generators": Generator, "storage": Storage, "orders": Order, "lines": Line}
# Every attribute that is a column. A name means the same in each record that has it.
ATTRIBUTES: dict[str, Attribute] = {
    name: row for record in RECORDS.values() for name, row in attributes(record).items() if row.kind
}


def columns_of(table: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The required columns of a table of records, and the optional ones."""
    rows = {name: row for name, row in attributes(RECORDS[table]).items() if row.kind}
    required = tuple(name for name, row in rows.items() if row.required)
    return required, tuple(name for name in rows if name not in required)
