"""A store of energy: an immutable record that checks its own values."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .attributes import as_name, attribute, check_record, tabled
from .checks import Array, number

RANGES = (
    ("charge_min", "charge_max"),
    ("discharge_min", "discharge_max"),
    ("energy_min", "energy_max"),
)


@tabled
@dataclass(frozen=True)
class Storage:
    """A battery or a pumped-hydro plant. Its fields are the columns of storage.csv.

    In each period it charges, discharges or rests. Its MW are measured at the grid.

    Parameters
    ----------

    Raises
    ------
    InputError
        If a value is impossible, or contradicts another.

    Examples
    --------
    >>> battery = convhp.Storage("battery", charge_max=10, discharge_max=10, energy_max=10)
    >>> plant = convhp.Generator("plant", 50, marginal_cost=[10, 40])
    >>> round(convhp.commit(convhp.Case([plant], [20, 20], storage=[battery])).cost)
    700
    """

    name: str = attribute(as_name, "", "A name that no other participant has.")
    charge_max: float = attribute(
        number, "MW", "The most that it takes.", heading="Most charge (MW)", least=0
    )
    discharge_max: float = attribute(
        number, "MW", "The most that it gives.", heading="Most discharge (MW)", least=0
    )
    energy_max: float = attribute(
        number, "MWh", "The most that it holds.", heading="Most stored (MWh)", least=0
    )
    bus: str = attribute(as_name, "", "Where it stands.", "system")
    charge_min: float = attribute(
        number,
        "MW",
        "The least while it charges, as for pumped hydro.",
        0.0,
        heading="Least charge (MW)",
        least=0,
    )
    discharge_min: float = attribute(
        number, "MW", "The least while it discharges.", 0.0, heading="Least discharge (MW)", least=0
    )
    charge_efficiency: float = attribute(
        number,
        "a share",
        "Stored energy rises by the charge times this.",
        1.0,
        heading="Charging efficiency",
    )
    discharge_efficiency: float = attribute(
        number,
        "a share",
        "Stored energy falls by the discharge over this.",
        1.0,
        heading="Discharging efficiency",
    )
    energy_min: float = attribute(
        number, "MWh", "The least that it holds.", 0.0, heading="Least stored (MWh)", least=0
    )
    initial_energy: float | None = attribute(
        number,
        "MWh",
        "What it holds at the start.",
        None,
        heading="Stored before (MWh)",
        least=0,
        unset="`energy_min`",
    )
    final_energy: float | None = attribute(
        number,
        "MWh",
        "The least that it holds at the end.",
        None,
        heading="Least at the end (MWh)",
        least=0,
        unset="`initial_energy`",
    )
    discharge_cost: float = attribute(
        number, "$/MWh", "The cost of what it gives.", 0.0, heading="Discharge cost ($/MWh)"
    )

    def __post_init__(self) -> None:
        check_record(self, "store", self._check)

    def _check(self) -> None:
        for field in ("charge_efficiency", "discharge_efficiency"):
            if not 1e-6 <= (share := getattr(self, field)) <= 1:
                message = f"{field} must be a share above 0 and at most 1 (0.9 is 90%)"
                raise InputError(f"{message}, not {share:g}", field)
        given = [f for f in ("initial_energy", "final_energy") if getattr(self, f) is not None]
        for least, most in (*RANGES, *((field, "energy_max") for field in given)):
            if (low := getattr(self, least)) > (high := getattr(self, most)):
                raise InputError(f"{least} ({low:g}) must not exceed {most} ({high:g})", least)
        if (start := first_and_last(self)[0]) < self.energy_min:
            message = f"initial_energy ({start:g}) must be at least energy_min"
            raise InputError(f"{message} ({self.energy_min:g})", "initial_energy")


def first_and_last(store: Storage) -> tuple[float, float]:
    """The MWh stored at the start, and the least at the end."""
    first = store.energy_min if store.initial_energy is None else store.initial_energy
    return first, first if store.final_energy is None else max(store.final_energy, store.energy_min)


def gains(store: Storage, output: Array) -> Array:
    """The rate at which stored energy rises, for each output into the grid."""
    return np.where(
        output < 0, -output * store.charge_efficiency, -output / store.discharge_efficiency
    )
