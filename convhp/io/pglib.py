"""The JSON format of the IEEE PES Power Grid Library's unit commitment cases (pglib-uc)."""

import json
import math
from collections import Counter
from dataclasses import replace
from typing import Any

from ..errors import InputError, suggest
from ..inputs.case import Case
from ..inputs.checks import flag, number, series, whole, within_limit
from ..inputs.components import Generator
from ..inputs.curves import sorted_pairs, without_dents
from .cells.findings import Findings, short_list
from .foreign import refuse_foreign_json

SECTIONS = ("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")
RENEWABLE_KEYS = ("power_output_minimum", "power_output_maximum")
THERMAL_KEYS = (
    *RENEWABLE_KEYS, "must_run", "ramp_up_limit", "ramp_down_limit", "ramp_startup_limit",
    "ramp_shutdown_limit", "time_up_minimum", "time_down_minimum", "power_output_t0", "unit_on_t0",
    "time_up_t0", "time_down_t0", "startup", "piecewise_production",
)  # fmt: skip
REQUIRED = ("power_output_maximum", "piecewise_production")
LONG = 10**6  # periods in its first state, for a unit that does not say


class PglibReader:
    def __init__(self, text: str, source: str, findings: Findings) -> None:
        self.source = source
        self.findings = findings
        self.defaulted = dict[str, None]()
        try:
            self.data = json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            where = f"line {error.lineno}, column {error.colno}"
            raise InputError(f"{where}: this is not valid JSON ({error.msg})") from None
        except (ValueError, RecursionError) as error:
            raise InputError(str(error)) from None

    def case(self, name: str) -> Case | None:
        """Return None if there are problems."""
        refuse_foreign_json(data := self.data)
        self._check_keys(data, ("demand", "thermal_generators"), SECTIONS, "a pglib-uc case")
        demand = series(data["demand"], "demand")
        periods = whole(data.get("time_periods", len(demand)), "time_periods", 1)
        within_limit(periods, "periods")
        if len(demand) != periods:
            raise InputError(f"demand must have time_periods = {periods} values, not {len(demand)}")
        generators = []
        for section, keys, build in (
            ("thermal_generators", THERMAL_KEYS, self._thermal),
            ("renewable_generators", RENEWABLE_KEYS, _renewable),
        ):
            if not isinstance(records := data.get(section, {}), dict):
                raise InputError(f"{section} must be an object that maps names to generators")
            within_limit(len(records), "generators")
            for key, record in records.items():
                try:
                    required = tuple(x for x in REQUIRED if x in keys)
                    self._check_keys(record, required, keys, f"generator {key!r}")
                    generators.append(build(key, record))
                except InputError as error:
                    whose = "" if str(error).startswith("generator") else f"generator {key!r}: "
                    self.findings.refuse(f"{self.source}: {whose}{error}")
        if self.findings.problems:
            return None
        if self.defaulted:
            keys_missing = short_list(list(self.defaulted), 20)
            self.findings.doubt(f"{self.source}: defaults are taken for the missing {keys_missing}")
        if not any(reserve := series(data.get("reserves", ()), "reserves", 0)):
            generators = [replace(unit, shutdown_ceiling=None) for unit in generators]
        return Case(generators, demand, reserve=reserve, name=name)

    def _check_keys(
        self, record: Any, required: tuple[str, ...], known: tuple[str, ...], what: str
    ) -> None:
        if not isinstance(record, dict):
            raise InputError(f"{what} must be an object with the keys {', '.join(required)}")
        unknown = [key for key in record if key not in known and key != "name"]
        absent = [key for key in known if key not in record]
        meant = [key for key in absent if suggest(key, unknown).endswith("?")]
        if lacking := [key for key in absent if key in required or key in meant]:
            hint = f" (it has the unknown key {unknown[0]!r})" if unknown else ""
            raise InputError(f"{what} must have the key {lacking[0]!r}{hint}")
        for key in unknown:
            message = f"{self.source}: the key {key!r} is not part of pglib-uc and is not modelled"
            self.findings.leave_out(f"the key {key}", message)
        self.defaulted |= dict.fromkeys(absent if known != SECTIONS else ())

    def _thermal(self, name: str, record: dict[str, Any]) -> Generator:
        def value(key: str, default: float = math.inf) -> float:
            return number(record.get(key, default), key, unlimited=default == math.inf)

        def pairs(key: str, first: str) -> list[tuple[Any, Any]]:
            if not isinstance(points := record.get(key, []), list):
                raise InputError(f"{key} must be a list")
            for point in points:
                self._check_keys(point, (first, "cost"), (first, "cost"), f"each entry of {key}")
            return [(point[first], point["cost"]) for point in points]

        p_min = value("power_output_minimum", 0)
        output = record.get("power_output_t0")
        was_on = flag(
            record.get("unit_on_t0", bool(output or record.get("time_up_t0"))), "unit_on_t0"
        )
        history = "time_up_t0" if was_on else "time_down_t0"
        lasted = whole(record.get(history, LONG), history, 1)
        ceiling = value("ramp_shutdown_limit")  # for output plus reserve, unlike a ramp
        last = min(ceiling, p_min + value("ramp_down_limit"))
        curve = sorted_pairs(pairs("piecewise_production", "mw"), "piecewise_production")
        if not curve:
            raise InputError("piecewise_production must have at least one point")
        return Generator(
            name,
            p_max=value("power_output_maximum", 0),
            p_min=p_min,
            ramp_up=value("ramp_up_limit"),
            ramp_down=value("ramp_down_limit"),
            # pglib-uc ramps apply to the output above p_min, in a run's first and last period too.
            startup_ramp=min(value("ramp_startup_limit"), p_min + value("ramp_up_limit")),
            shutdown_ramp=last,
            shutdown_ceiling=ceiling if ceiling > last else None,
            min_up=record.get("time_up_minimum", 1),
            min_down=record.get("time_down_minimum", 1),
            must_run=record.get("must_run", 0),
            initial_periods=lasted if was_on else -lasted,
            initial_output=output if was_on else None,
            cost_curve=without_dents(list(curve)),
            startup_costs=pairs("startup", "lag"),
        )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {repeated!r} must not appear twice in one object")
    return record


def _renewable(name: str, record: dict[str, Any]) -> Generator:
    high = series(record["power_output_maximum"], "power_output_maximum")
    low = series(record.get("power_output_minimum", [0] * len(high)), "power_output_minimum")
    return Generator(name, p_max=high, p_min=low, must_run=True, offers_reserve=False)
