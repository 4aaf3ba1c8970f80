"""Where the names of 0.1 (762e1dc and 039a8f8) are now.

Downloaded chapters pass such names to `teaching.source`, the students' kit calls three of them,
and editors import public names from the modules that define them.
"""

import importlib
import sys
from functools import reduce
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# From an old module to the new home of each name. A name that changed is given as `old=new`.
HOMES = {
    "bilevel": {"appendix.bilevel": "cutting_planes", "appendix.upper_level": "UpperLevel"},
    "case": {"inputs.case": "Case Demand"},
    "checks": {"inputs.checks": "LIMITS"},
    "commitment": {"operations.commitment": "commit dispatch"},
    "compact_form": {"operations.compact_form": "ptdf system_rows"},
    "components": {"inputs.components": "Generator Line"},
    "design": {"operations.design": "Design"},
    "fast": {},
    "fast.lower_level": {"clearing.lower_level": "FastLowerLevel"},
    "fast.participants": {},
    "fast.participants.generator": {"participants.generator.unit": "FastUnit"},
    "fast.unscaled": {"clearing.unscaled": "UnscaledSystem"},
    "files": {},
    "files.load": {"io.load": "cases load"},
    "files.save": {"io.save": "save"},
    "hull": {"pricing.hull": "maximise_dual"},
    "hull_pricing": {"operations.hull_pricing": "hull_prices"},
    "lower_level": {
        "appendix.lower_level": "LowerLevel",
        "appendix.participant": "maximise_profit",
        "clearing.lower_level": "DynamicLowerLevel=FastLowerLevel",
    },
    "market": {"appendix.commitment": "Market"},
    "prices": {"results.prices": "Prices"},
    "ranges": {"operations.ranges": "price_ranges"},
    "result": {"job": "Result solve"},
    "rules": {
        "appendix.lmp": "_strong_duality=strong_duality",
        "operations.rules": "lmp price convex_hull capped zero_prs cost_recovery dispatched",
        "operations.relaxations": "relaxed",
    },
    "schedule": {"results.schedule": "Schedule"},
    "settlement": {
        "operations.settlement": "best_response settle",
        "results.settlement": "Response Settlement",
    },
    "system": {"clearing.unscaled": "System=UnscaledSystem"},
    "unit": {"participants.generator.unit": "Unit=FastUnit"},
    "unit_model": {
        "appendix.extensions": "add_cost_curve add_cold_starts",
        "appendix.unit": "add_unit",
        "appendix.unit_model": "UnitModel add_variables add_linear_cost add_ramp_up add_ramp_down"
        " add_output_limits add_state_logic add_minimum_times",
    },
}


def find(path: str) -> Any:
    """What a dotted path inside the package names, today or in 0.1."""
    first, *rest = path.split(".")
    found: Any = importlib.import_module(f"convhp.{first}")
    while rest and hasattr(found, "__path__"):
        found = importlib.import_module(f"{found.__name__}.{rest.pop(0)}")
    return reduce(getattr, rest, found)


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        for home, entries in HOMES[self.__name__.removeprefix("convhp.")].items():
            for old, _, new in (entry.partition("=") for entry in entries.split()):
                if old == name:
                    return find(f"{home}.{new or old}")
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


def add_old_modules() -> None:
    """Make the old modules importable. They load nothing until a name is asked of them."""
    for path in HOMES:
        module = _OldModule(f"convhp.{path}")
        module.__spec__ = ModuleSpec(module.__name__, None)
        sys.modules[module.__name__] = module
        parent, _, name = module.__name__.rpartition(".")
        setattr(sys.modules[parent], name, module)
