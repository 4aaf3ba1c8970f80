"""The tables of a case, and their columns."""

import re

from ...inputs.components import PROFILE_FIELDS, RAMP_FIELDS

# For each table: its required columns, then its optional ones.
COLUMNS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "generators": (
        ("name", "p_max"),
        (
            "bus", "p_min", *PROFILE_FIELDS[2:], *RAMP_FIELDS, "min_up", "min_down", "must_run",
            "initial_periods", "initial_output", "offers_reserve", "quadratic_cost", "fast_start",
            "shutdown_ceiling",
        ),
    ),
    "demand": (("period",), ()),  # and one column for each bus
    "lines": (
        ("name", "from_bus", "to_bus", "reactance"),
        ("limit", "flow_min", "flow_max", "flow_offset"),
    ),
    "profiles": (("generator", "period"), (*PROFILE_FIELDS, "status")),
    "cost_curves": (("generator", "output", "cost"), ("period",)),
    "startup_costs": (("generator", "periods_off", "cost"), ()),
    "reserves": (("period", "requirement"), ()),
    "storage": (
        ("name", "charge_max", "discharge_max", "energy_max"),
        (
            "bus", "charge_min", "discharge_min", "charge_efficiency", "discharge_efficiency",
            "energy_min", "initial_energy", "final_energy", "discharge_cost",
        ),
    ),
    "orders": (("name", "side", "period", "quantity", "price"), ("bus", "min_acceptance")),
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
TEXT_COLUMNS = ("name", "generator", "period", "side", "status", "load_columns", *BUS_COLUMNS)
FLAG_COLUMNS = ("must_run", "offers_reserve", "fast_start", "literal_ramp_down", "as_written")
AMOUNTS = (  # of power or energy
    "p_min", "p_max", *RAMP_FIELDS, "initial_output", "shutdown_ceiling", "limit", "flow_min",
    "flow_max", "charge_max", "discharge_max", "charge_min", "discharge_min", "energy_max",
    "energy_min", "initial_energy", "final_energy",
)  # fmt: skip
PERCENT_OF = {"p_min": "p_max"} | dict.fromkeys(AMOUNTS[-3:], "energy_max")
OF_THE_READER = ("load_columns", "as_written")  # settings that are no fields of a case


def fields_of(kind: str) -> tuple[str, ...]:
    required, optional = COLUMNS[kind]
    return required + optional


def key(text: object) -> str:
    """A header or a file name, whatever its letter case and spacing."""
    return re.sub(r"[\s_-]+", "_", str(text).strip().lower())
