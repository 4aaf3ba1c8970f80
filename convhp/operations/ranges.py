"""The least and the greatest optimal price, where the optimal prices are not unique."""

import contextlib
import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..clearing.lower_level import FastLowerLevel
from ..clearing.system import FastSystem
from ..errors import InputError, SolverError
from ..inputs.checks import position_of
from ..pricing.hull import in_pieces, maximise_dual
from ..results.arguments import listed
from ..results.hull import Mix
from ..results.labels import names, period_index
from ..results.prices import Prices
from ..results.tables import Table
from ..solvers.clock import Clock, OutOfTime
from . import runtime_warnings
from .boundary import clock_for, inner_sigma, per_mwh, solving, system_of


def price_ranges(
    prices: Prices,
    buses: Any = None,
    periods: Any = None,
    *,
    time_limit: float | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Find the least and the greatest optimal LMP or convex hull price.

    Each end is reached by some optimal prices, but not all at once.

    Parameters
    ----------
    prices : Prices
        The converged prices of the rule "lmp" or "convhp".
    buses : str or list, optional
        The names of those to look at: by default all.
    periods : int or str or list, optional
        The labels of those to look at: by default all.
    time_limit : float, optional
        Seconds: by default 600, and `math.inf` for no limit. Then, or on Ctrl-C, the remaining
        ranges are NaN, with a warning.
    progress : bool, default False
        Print a long run's progress to standard error.

    Returns
    -------
    pandas.DataFrame
        `low` and `high` by period and bus, in $/MWh. An end is infinite where no unit could move
        that way.

    Raises
    ------
    InputError
        If the prices are of another rule or have not converged, or a label is unknown.
    SolverError
        If a solver fails.

    Examples
    --------
    >>> case = convhp.load("two_units").replace(demand=[50])
    >>> convhp.price_ranges(convhp.hull_prices(case)).round(2)
                    low  high
    period bus
    1      system  12.0  52.0
    """
    if (
        not isinstance(prices, Prices)
        or prices.rule not in ("lmp", "convhp")
        or not prices.converged
    ):
        raise InputError("price ranges need the converged Prices of the rule lmp or convhp")
    case = prices.case
    times = _positions(periods, case.periods, "period")
    places = _positions(buses, case.buses, "bus")
    ends = np.full((len(times) * len(places), 2), math.nan)
    with clock_for(time_limit, progress) as clock, contextlib.suppress(OutOfTime):
        system = system_of(prices)
        clock.note(runtime_warnings.of_ranges(system, len(ends)))
        with solving(system, clock):
            face = _optimal_face(system, prices, clock)
            for k, (t, bus) in enumerate((t, bus) for t in times for bus in places):
                clock.report(f"price range {k + 1:,} of {len(ends):,}")
                extremes = [face.extreme(bus, t, sign) for sign in (-1, 1)]
                ends[k] = per_mwh(system, np.sort(extremes))
    if missing := int(np.isnan(ends[:, 0]).sum()):
        message = (
            f"STOPPED EARLY by {clock.cause}: {missing:,} of the {len(ends):,} ranges are missing"
        )
        warnings.warn(message, stacklevel=2)
    index = pd.MultiIndex.from_product([period_index(case)[times], names(case, "bus")[places]])
    return Table(ends + 0.0, index=index, columns=["low", "high"])


def _optimal_face(system: FastSystem, prices: Prices, clock: Clock) -> Any:
    from ..pricing.optimal_face import ArcFlowFace, MixFace  # which load SciPy
    from ..pricing.pieces import flow_of

    arrays = prices.internal
    if prices.rule == "lmp":
        if not isinstance(arrays.mix, Mix):
            raise InputError("these LMPs do not hold their schedule; use convhp.lmp(schedule)")
        dispatch = system.scale.to_solver(arrays.mix.plans)
        known = system.multipliers(inner_sigma(system, arrays.sigma))
        lower_level = FastLowerLevel(system, dispatch.decisions)
        if in_pieces(system):
            return ArcFlowFace(lower_level, known, flow_of(system, dispatch), clock)
        return MixFace(lower_level, known, Mix.of(dispatch), clock)
    hull = maximise_dual(lower_level := FastLowerLevel(system), clock, 1e-12, arrays.hull)
    clock.check()
    if hull.mix is None:
        raise SolverError("the hull has no mix of plans; check the scale of the case's numbers")
    if isinstance(hull.mix, Mix):
        return MixFace(lower_level, hull.multipliers, hull.mix, clock)
    return ArcFlowFace(lower_level, hull.multipliers, hull.mix, clock)


def _positions(wanted: Any, labels: Sequence[int | str], kind: str) -> list[int]:
    wanted = labels if wanted is None else listed(wanted)
    return [position_of(label, labels, kind) for label in wanted]
