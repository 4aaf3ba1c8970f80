"""The least and the greatest optimal price, where the optimal prices are not unique."""

import contextlib
import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..fast.clock import Clock, OutOfTime
from ..fast.hull import in_pieces, maximise_dual
from ..fast.lower_level import FastLowerLevel
from ..fast.system import FastSystem
from ..inputs.checks import position_of
from ..results.hull import Mix
from ..results.labels import names, period_index
from ..results.prices import Prices
from ..results.tables import Table
from . import forecast
from .boundary import clock_for, inner_sigma, per_mwh, system_of


def price_ranges(
    prices: Prices,
    buses: Any = None,
    periods: Any = None,
    *,
    time_limit: float | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Return the `low` and `high` of the optimal LMP or ConvHP price, by period and bus, in $/MWh.

    `buses` and `periods` take one label or a list; the default is all. An end is infinite where no
    unit could move that way. Each end is reached by some optimal prices, but not all at once.
    After `time_limit` seconds (by default 600), or on Ctrl-C, the rest are NaN, with a warning.
    """
    if (
        not isinstance(prices, Prices)
        or prices.rule not in ("lmp", "convhp")
        or not prices.converged
    ):
        raise InputError("price ranges need the converged Prices of the rule lmp or convhp")
    system, case = system_of(prices), prices.case
    times = _positions(periods, case.periods, "period")
    places = _positions(buses, case.buses, "bus")
    ends = np.full((len(times) * len(places), 2), math.nan)
    with clock_for(system, time_limit, progress) as clock, contextlib.suppress(OutOfTime):
        clock.note(forecast.of_ranges(system, len(ends)))
        face = _optimal_face(system, prices, clock)
        for k, (t, bus) in enumerate((t, bus) for t in times for bus in places):
            clock.report(f"price range {k + 1:,} of {len(ends):,}")
            ends[k] = sorted(face.extreme(bus, t, sign) for sign in (-1, 1))
    if missing := int(np.isnan(ends[:, 0]).sum()):
        message = (
            f"STOPPED EARLY by {clock.cause}: {missing:,} of the {len(ends):,} ranges are missing"
        )
        warnings.warn(message, stacklevel=2)
    index = pd.MultiIndex.from_product([period_index(case)[times], names(case, "bus")[places]])
    return Table(per_mwh(system, ends) + 0.0, index=index, columns=["low", "high"])


def _optimal_face(system: FastSystem, prices: Prices, clock: Clock) -> Any:
    from ..fast.optimal_face import FlowFace, MixFace  # which load SciPy
    from ..fast.pieces import flow_of

    arrays = prices.internal
    if prices.rule == "lmp":
        assert isinstance(arrays.mix, Mix)
        dispatch = system.scale.inner(arrays.mix.plans)
        known = system.multipliers(inner_sigma(system, arrays.sigma))
        lower_level = FastLowerLevel(system, dispatch.decisions)
        if in_pieces(system):
            return FlowFace(lower_level, known, flow_of(system, dispatch), clock)
        return MixFace(lower_level, known, Mix.of(dispatch), clock)
    hull = maximise_dual(lower_level := FastLowerLevel(system), clock, 1e-12, arrays.hull)
    clock.check()
    assert hull.mix is not None
    if isinstance(hull.mix, Mix):
        return MixFace(lower_level, hull.multipliers, hull.mix, clock)
    return FlowFace(lower_level, hull.multipliers, hull.mix, clock)


def _positions(wanted: Any, labels: Sequence[int | str], kind: str) -> list[int]:
    wanted = labels if wanted is None else [wanted] if np.isscalar(wanted) else wanted
    return [position_of(label, labels, kind) for label in wanted]
