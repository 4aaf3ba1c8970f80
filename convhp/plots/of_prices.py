"""Figures of prices, and of the uplift that they leave."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..inputs.checks import position_of, whole
from ..results.arguments import require
from ..results.comparison import Comparison
from ..results.prices import Prices
from ..results.settlement import Settlement
from ..results.tables import rounded
from .canvas import (
    COLOURS,
    DASHES,
    RULE_NAMES,
    colours_of,
    each_rule,
    figure,
    legend,
    one_rule,
    period_axis,
    plain,
)


def prices(source: Comparison | Prices | Mapping[str, Prices], bus: str | None = None) -> Figure:
    """Draw each rule's price by period.

    Parameters
    ----------
    source : Result or Prices or Settlement or mapping
        A mapping leads from names to prices or settlements.
    bus : str, optional
        The bus whose price is drawn. By default it is the load-weighted mean, with its spread.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If there is no such bus, or the prices differ in their numbers of buses or periods.

    Examples
    --------
    >>> from convhp import plots
    >>> figure = plots.prices(convhp.solve(convhp.load("ramping")))
    """
    by_rule = {rule: one_rule(given) for rule, given in each_rule(source).items()}
    case = next(iter(by_rule.values())).case
    if len({p.internal.by_bus.shape for p in by_rule.values()}) > 1:
        raise InputError("prices in one figure must have the same buses and periods")
    loads = np.abs([case.demand.get(name, [0.0] * len(case.periods)) for name in case.buses]).T
    for order in case.orders:
        loads[:, case.buses.index(order.bus)] += np.multiply(order.quantity, order.side == "buy")
    weights = loads / (loads.max() or 1) + 1e-12
    columns = slice(None) if bus is None else [position_of(bus, case.buses, "bus")]
    place = "" if bus is None else f" at {bus}"
    canvas, ax = figure(
        f"Prices{place} by period under {', '.join(by_rule)}.", ylabel="Price ($/MWh)"
    )
    edges = period_axis(ax, case)
    handles = []
    labels = []
    for k, (rule, colour) in enumerate(zip(by_rule, colours_of(by_rule))):
        name = RULE_NAMES.get(rule, rule)
        labels.append(f"{name} (stopped early)" if by_rule[rule].stopped_early else name)
        values = by_rule[rule].by_bus.to_numpy()[:, columns]
        mean = np.average(values, axis=1, weights=weights[:, columns])
        style = {"color": colour, "linestyle": DASHES[k % 4], "linewidth": 2}
        handles.append(ax.stairs(mean, edges, baseline=None, **style))
        if np.ptp(values, axis=1).max() > 1e-8 * np.abs(values).max():
            # The ranges stand side by side: as overlapping bands, their colours would merge.
            places = edges[:-1] + 0.15 + 0.7 * (k + 0.5) / len(by_rule)
            ax.vlines(places, values.min(1), values.max(1), color=colour, linewidth=1.2, alpha=0.6)
            ax.set_title("Load-weighted mean; upright lines span the buses", fontsize=10)
    if bus is not None:
        ax.set_title(f"At the bus {plain(bus)}", fontsize=10)
    ax.use_sticky_edges = False
    legend(canvas, handles, labels)
    return canvas


def uplift(result: Comparison, top: int = 10) -> Figure:
    """Compare the rules' LOC by unit, and their PRS.

    Parameters
    ----------
    result : Result or Settlement or mapping
        A mapping leads from names to settlements.
    top : int, default 10
        So many units, those with most LOC, get a row of their own. The others share one.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from convhp import plots
    >>> figure = plots.uplift(convhp.solve(convhp.load("two_units")))
    """
    by_rule = {
        rule: require(given, Settlement, "a Settlement", "convhp.settle makes one")
        for rule, given in each_rule(result).items()
    }
    top = whole(top, "top", 0)
    loc = pd.DataFrame({rule: settlement.units["loc"] for rule, settlement in by_rule.items()})
    loc = loc.loc[loc.max(axis=1).sort_values(ascending=False, kind="stable").index]
    rest = [(f"{len(loc) - top} other units", loc.iloc[top:].sum())] if len(loc) > top else []
    prs = pd.Series({rule: s.prs if np.isfinite(s.prs) else np.nan for rule, s in by_rule.items()})
    names, rows = zip(*loc.iloc[:top].iterrows(), *rest, ("operator (PRS)", prs))
    alt = f"Lost opportunity cost by unit, and PRS, under {', '.join(by_rule)}."
    height = 1.2 + len(rows) * (0.1 + 0.1 * len(by_rule))
    canvas, ax = figure(alt, height=min(height, 9), xlabel="Uplift ($)")
    width = 0.8 / len(by_rule)
    places = np.arange(len(rows))
    bars = [
        ax.barh(places + k * width, values, width, color=colour)
        for k, (values, colour) in enumerate(zip(np.array(rows).T, colours_of(by_rule)))
    ]
    ax.set_yticks(places + 0.4 - width / 2, map(plain, names))
    ax.xaxis.set_major_formatter(lambda value, _: rounded(value))
    ax.set_xlim(0, max(ax.get_xlim()[1], 1))
    ax.locator_params(axis="x", nbins=6)
    ax.invert_yaxis()
    ax.grid(visible=False, axis="y")
    legend(canvas, bars, [RULE_NAMES.get(rule, rule) for rule in by_rule])
    return canvas


def convergence(source: Prices) -> Figure:
    """Draw the two bounds closing in, round by round, and the gap between them.

    Parameters
    ----------
    source : Prices or Settlement
        The prices whose `history` is drawn.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the prices have no rounds, since they were given or their rule was stopped.

    Examples
    --------
    >>> from convhp import plots
    >>> figure = plots.convergence(convhp.hull_prices(convhp.load("ramping")))
    """
    history = one_rule(source).history.replace([np.inf, -np.inf], np.nan)
    if history.empty:
        raise InputError("these prices have no rounds: they were given, or their rule was stopped")
    alt = f"Lower and upper bounds over {len(history)} rounds, and their relative gap."
    canvas, (left, right) = figure(alt, columns=2, xlabel="Round")
    lower, upper = history["lower_bound"], history["upper_bound"]
    left.plot(upper, "s--", color=COLOURS[4], markersize=4, label="upper bound")
    left.plot(lower, "o-", color=COLOURS[2], markersize=4, label="lower bound")
    left.set_ylabel("Value ($)")
    left.legend(frameon=False)
    gap = (upper - lower) / upper.abs().clip(lower=1)
    right.plot(gap.clip(lower=1e-10), "o-", color="black", markersize=4)
    right.set(yscale="log", ylim=(3e-11, 10), ylabel="Relative gap (1e-10 is 0)")
    for ax in (left, right):
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        ax.set_xlim(0.5, len(history) + 0.5)
    return canvas
