"""The JSON format of the IEEE PES Power Grid Library's unit commitment cases (pglib-uc)."""

import json
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, InputWarning, suggest
from ..inputs.case import Case
from ..inputs.checks import flag, number, series, whole, within_limit
from ..inputs.components import Generator
from .text import read_text

SECTIONS = ("time_periods", "demand", "reserves", "thermal_generators", "renewable_generators")
RENEWABLE_KEYS = ("power_output_minimum", "power_output_maximum")
THERMAL_KEYS = (
    *RENEWABLE_KEYS, "must_run", "ramp_up_limit", "ramp_down_limit", "ramp_startup_limit",
    "ramp_shutdown_limit", "time_up_minimum", "time_down_minimum", "power_output_t0", "unit_on_t0",
    "time_up_t0", "time_down_t0", "startup", "piecewise_production",
)  # fmt: skip


def read_pglib(path: Path, encoding: str | None = None) -> Case:
    text = read_text(path, encoding)
    try:
        return _case(json.loads(text, object_pairs_hook=_without_repeats), path.stem)
    except json.JSONDecodeError as error:
        where = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: this is not valid JSON ({error.msg})") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {repeated!r} must not appear twice in one object")
    return record


def _case(data: Any, name: str) -> Case:
    _check_keys(data, ("time_periods", "demand", "thermal_generators"), SECTIONS, "a pglib-uc case")
    periods = whole(data["time_periods"], "time_periods", 1)
    within_limit(periods, "periods")
    if len(demand := series(data["demand"], "demand")) != periods:
        raise InputError(f"demand must have time_periods = {periods} values, not {len(demand)}")
    generators = []
    for section, keys, build in (
        ("thermal_generators", THERMAL_KEYS, _thermal),
        ("renewable_generators", RENEWABLE_KEYS, _renewable),
    ):
        if not isinstance(records := data.get(section, {}), dict):
            raise InputError(f"{section} must be an object that maps names to generators")
        within_limit(len(records), "generators")
        for key, record in records.items():
            _check_keys(record, keys, (*keys, "name"), f"generator {key!r}")
            try:
                generators.append(build(key, record))
            except InputError as error:
                named = str(error).startswith("generator")
                raise InputError(str(error) if named else f"generator {key!r}: {error}") from None
    if not any(reserve := series(data.get("reserves", ()), "reserves", 0)):
        generators = [replace(unit, shutdown_ceiling=None) for unit in generators]
    return Case(generators, demand, reserve=reserve, name=name)


def _check_keys(record: Any, required: tuple[str, ...], known: tuple[str, ...], what: str) -> None:
    if not isinstance(record, dict):
        raise InputError(f"{what} must be an object with the keys {', '.join(required)}")
    unknown = [key for key in record if key not in known]
    for key in required:
        if key not in record:
            hint = f" (it has the unknown key {unknown[0]!r})" if unknown else ""
            raise InputError(f"{what} must have the key {key!r}{hint}")
    for key in unknown:
        if (hint := suggest(key, known)).endswith("?"):
            raise InputError(f"{what} has the unknown key {key!r}; {hint}")
        warnings.warn(
            f"the key {key!r} is not part of pglib-uc and is not modelled", InputWarning, 2
        )


def _thermal(name: str, record: dict[str, Any]) -> Generator:
    def value(key: str) -> float:
        return number(record[key], key)

    def pairs(key: str, first: str) -> list[tuple[Any, Any]]:
        if not isinstance(record[key], list):
            raise InputError(f"{key} must be a list")
        for point in record[key]:
            _check_keys(point, (first, "cost"), (first, "cost"), f"each entry of {key}")
        return [(point[first], point["cost"]) for point in record[key]]

    p_min, was_on = value("power_output_minimum"), flag(record["unit_on_t0"], "unit_on_t0")
    history = "time_up_t0" if was_on else "time_down_t0"
    ceiling = value("ramp_shutdown_limit")  # for output plus reserve; the ramp is for output alone
    last = min(ceiling, p_min + value("ramp_down_limit"))
    return Generator(
        name,
        p_max=value("power_output_maximum"),
        p_min=p_min,
        ramp_up=value("ramp_up_limit"),
        ramp_down=value("ramp_down_limit"),
        # pglib-uc ramps apply to the output above p_min, in a run's first and last period too.
        startup_ramp=min(value("ramp_startup_limit"), p_min + value("ramp_up_limit")),
        shutdown_ramp=last,
        shutdown_ceiling=ceiling if ceiling > last else None,
        min_up=record["time_up_minimum"],
        min_down=record["time_down_minimum"],
        must_run=record["must_run"],
        initial_periods=whole(record[history], history, 1) * (1 if was_on else -1),
        initial_output=value("power_output_t0") if was_on else None,
        cost_curve=pairs("piecewise_production", "mw"),
        startup_costs=pairs("startup", "lag"),
    )


def _renewable(name: str, record: dict[str, Any]) -> Generator:
    low, high = (series(record[key], key) for key in RENEWABLE_KEYS)
    return Generator(name, p_max=high, p_min=low, must_run=True, offers_reserve=False)
