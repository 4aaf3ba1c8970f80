"""Name the limit that keeps a generator from its status or its output limits."""

import bisect
from dataclasses import replace

import numpy as np

from ...appendix.plans import FREE
from ...appendix.unit import Unit
from ...inputs.by_period import outages
from ...inputs.case import Case
from ...inputs.components import RAMP_FIELDS, Generator
from .fleet import Fleet

LIFTED = {"min_up": 1, "min_down": 1} | dict.fromkeys(RAMP_FIELDS, np.inf)


def status_conflict(generator: Generator, case: Case) -> str | None:
    """Find the first period that the unit cannot reach, and each limit whose lifting would help."""
    periods = len(case.periods)
    alone = Case([generator], [0] * periods, literal_ramp_down=case.literal_ramp_down)

    def stuck(t: int, lifted: str | None = None) -> bool:
        short, zeros = alone.first_periods(t + 1), np.zeros((1, t + 1))
        unit = replace(short.generators[0], **({lifted: LIFTED[lifted]} if lifted else {}))  # type: ignore[arg-type]
        _, profit = Fleet([Unit(unit, short)]).respond(zeros, zeros[0], np.full((1, t + 1), FREE))
        return bool(np.isinf(profit[0]))

    first = bisect.bisect_left(range(periods), True, key=stuck)
    if first == periods:
        return None
    rules = [rule for rule in LIFTED if not stuck(first, rule)]
    limits = [f"{rule} ({getattr(generator, rule):g})" for rule in rules]
    cause = " and ".join(limits) or "minimum times and ramps"
    duties = ", and ".join(_duties(generator, case, first, rules))
    return f"cannot keep to {duties} because of its {cause}, given its state before that"


def _duties(generator: Generator, case: Case, first: int, rules: list[str]) -> list[str]:
    """The latest outage or self-schedule, and what else the unit must do in period `first`."""
    out = outages(generator, len(case.periods))
    marked = out | ([bool(state) for state in generator.status] or False)
    duties = []
    if marked[: first + 1].any():
        t = np.flatnonzero(marked[: first + 1])[-1]
        duties.append(f"its {'outage' if out[t] else 'self-schedule'} in period {case.periods[t]}")
    unit, when = Unit(generator, case), f"in period {case.periods[first]}"
    if "ramp_down" in rules and unit.status[first] != 0:
        duties.append(f"its p_max ({unit.p_max[first]:g}) {when}")
    elif "ramp_up" in rules or "startup_ramp" in rules:
        duties.append(f"its p_min ({unit.p_min[first]:g}) {when}")
    elif not marked[first]:
        duties.append(f"{'must_run' if generator.must_run else 'its output limits'} {when}")
    return duties
