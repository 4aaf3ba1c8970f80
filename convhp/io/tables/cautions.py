"""What is read rightly, and yet is unlikely to be meant."""

from collections.abc import Collection

import numpy as np

from ...inputs.case import Case
from ..cells.findings import short_list
from ..infer.buses import by_folded_name


def cautions(case: Case, stated: Collection[str] = ()) -> list[str]:
    """`stated` has the fields whose header leaves no doubt."""
    found = []
    for unit in case.generators:
        least = float(np.min(unit.p_min))
        if unit.startup_ramp < least and not (unit.must_run and (unit.initial_periods or 0) > 0):
            found.append(
                f"generator {unit.name!r} can never start, since its startup_ramp"
                f" ({unit.startup_ramp:g}) is below its p_min ({least:g})"
            )
        last = unit.shutdown_ramp + (unit.ramp_down if case.literal_ramp_down else 0)
        if last < least and not unit.must_run:
            found.append(
                f"generator {unit.name!r} can never stop, since its shutdown_ramp"
                f" ({unit.shutdown_ramp:g}) is below its p_min ({least:g})"
            )
    if len(case.generators) > 1 and all(u.ramp_up == u.ramp_down == 0 for u in case.generators):
        found.append("every ramp is 0, so no unit can change its output; no limit is an empty cell")
    if closed := [line.name for line in case.lines if line.limit == 0 and line.flow_max is None]:
        found.append(
            f"the limit of {short_list(closed)} is 0 MW. No limit is an empty cell; to confirm that"
            " nothing may flow, give a flow_max of 0 too"
        )
    costs = (
        np.any(u.marginal_cost) or u.quadratic_cost or u.cost_curve or u.period_curves
        for u in case.generators
    )
    if case.generators[1:] and not case.orders and not any(costs) and "marginal_cost" not in stated:
        found.append(
            "no generator has a marginal_cost or a curve, so every MWh is free;"
            " write 0 if that is so"
        )
    ways = {(line.from_bus, line.to_bus) for line in case.lines}
    if ways and all(way[::-1] in ways for way in ways):
        found.append(
            "every line is listed in both directions, and counts twice; for limits that differ by"
            " direction, give one row with flow_min and flow_max, and give parallel lines the same"
            " direction"
        )
    if markers := {-999, -9999, -99999}.intersection(mw for x in case.demand.values() for mw in x):
        found.append(f"a load of {min(markers)} MW may stand for a missing value")
    sizes = [size for unit in case.generators if (size := float(np.max(unit.p_max))) > 0]
    peak = np.sum(list(case.demand.values()), axis=0).max()
    if sizes and not case.orders and 0 < peak < min(sizes) / 100:
        found.append(
            f"the peak load of {peak:g} MW is tiny beside the smallest generator's {min(sizes):g}"
            " MW; are they in the same unit?"
        )
    return found + _namesakes(case) + _shares(case, peak, stated)


def _namesakes(case: Case) -> list[str]:
    """Names that may be one, typed twice: a unit would count double, and an order fall apart."""
    found = []
    for kind in ("generators", "storage", "orders", "lines"):
        groups = by_folded_name(record.name for record in getattr(case, kind)).values()
        if alike := [" and ".join(map(repr, names)) for names in groups if len(names) > 1]:
            found.append(
                f"in the {kind}, {short_list(alike)} are spelt alike, and yet kept apart;"
                " spell them the same if they are one, and more differently if not"
            )
    return found


def _shares(case: Case, peak: float, stated: Collection[str]) -> list[str]:
    """Amounts that are so small that they may be shares of a size, or per unit."""
    found = []
    for records, size, fields in (
        (case.generators, "p_max", ("p_min", "ramp_up", "ramp_down")),
        (case.storage, "energy_max", ("energy_min", "initial_energy", "final_energy")),
    ):
        large = [record for record in records if np.max(getattr(record, size)) >= 20]
        for field in (field for field in fields if field not in stated):
            values = [np.max(getattr(record, field) or 0) for record in large]
            small = [value <= 1 for value in values if 0.05 <= value < np.inf]
            if small and all(small) and len(small) >= min(2, len(large)) and set(values) != {1}:
                unit = "MW" if size == "p_max" else "MWh"
                found.append(
                    f"no {field} exceeds 1 {unit}; it is not read as a share of {size}."
                    f" Add ({unit}) to its header, or convert it"
                )
    if 0 < max(case.reserve) < 1 and peak > 50 and "requirement" not in stated:
        found.append(
            "the reserve stays below 1 MW; it is not read as a share of the load."
            " Add (MW) to its header, or convert it"
        )
    limits = [line.limit for line in case.lines if np.isfinite(line.limit)]
    if 0 < max(limits, default=0) < min(peak / 50, 10) and "limit" not in stated:
        found.append(
            f"no line's limit exceeds {max(limits):g} MW; it is not read as per unit."
            " Add (MW) to its header, or convert it"
        )
    return found
