"""The tables of a case, and their columns."""

import re

from ...inputs.attributes import as_flag, as_name
from ...inputs.components import PROFILE_FIELDS
from ...inputs.records import ATTRIBUTES, columns_of

# For each table: its required columns, then its optional ones.
COLUMNS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "generators": columns_of("generators"),
    "demand": (("period",), ()),  # and one column for each bus
    "lines": columns_of("lines"),
    "profiles": (("generator", "period"), (*PROFILE_FIELDS, "status")),
    "cost_curves": (("generator", "output", "cost"), ("period",)),
    "startup_costs": (("generator", "periods_off", "cost"), ()),
    "reserves": (("period", "requirement"), ()),
    "storage": columns_of("storage"),
    "orders": (("name", "side", "period", "quantity", "price"), columns_of("orders")[1]),
    "settings": (
        (),
        (
            "period_minutes", "reference_bus", "literal_ramp_down", "shortage_price",
            "reserve_shortage_price", "load_columns", "as_written",
        ),
    ),
}  # fmt: skip
MEMBERS = ("generators", "storage", "orders")  # the tables of those who take part
BUS_COLUMNS = ("bus", "from_bus", "to_bus", "reference_bus")
TEXT_COLUMNS = (
    *(name for name, row in ATTRIBUTES.items() if row.kind is as_name),
    *("generator", "period", "status", "load_columns", "reference_bus"),
)
FLAG_COLUMNS = (
    *(name for name, row in ATTRIBUTES.items() if row.kind is as_flag),
    *("literal_ramp_down", "as_written"),
)
AMOUNTS = tuple(name for name, row in ATTRIBUTES.items() if row.unit.startswith("MW"))
PERCENT_OF = {
    "p_min": "p_max",
    "energy_min": "energy_max",
    "initial_energy": "energy_max",
    "final_energy": "energy_max",
}
OF_THE_READER = ("load_columns", "as_written")  # settings that are no fields of a case


def fields_of(kind: str) -> tuple[str, ...]:
    required, optional = COLUMNS[kind]
    return required + optional


def key(text: object) -> str:
    """A header or a file name, whatever its letter case and spacing."""
    return re.sub(r"[\s_-]+", "_", str(text).strip().lower())
