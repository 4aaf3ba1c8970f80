"""Figures of a schedule."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..errors import InputError
from ..inputs.storage import first_and_last
from ..results.arguments import require
from ..results.schedule import Schedule, require_schedule
from .canvas import COLOURS, figure, legend, period_axis, plain, unit_colours


def dispatch(schedule: Schedule, groups: Mapping[str, str] | None = None) -> Figure:
    """Stack the units' output under the demand. What is bought or stored stacks downwards.

    Parameters
    ----------
    schedule : Schedule
        The schedule to draw.
    groups : mapping, optional
        From generators to shared labels. More than four orders are grouped by their side.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from convhp import plots
    >>> figure = plots.dispatch(convhp.commit(convhp.load("ramping")))
    """
    orders = require_schedule(schedule).case.orders
    labels = {order.name: f"{order.side} orders" for order in orders if len(orders) > 4}
    if groups is not None:
        require(groups, Mapping | pd.Series, "a mapping from generators to labels")
        labels |= {name: str(label) for name, label in groups.items()}
    output = schedule.output.T.rename(index=labels)
    output = output.groupby(level=0, sort=False).sum()
    output = output.loc[output.abs().sum(axis=1).sort_values(ascending=False, kind="stable").index]
    if len(output) > len(COLOURS):
        rest = output.iloc[len(COLOURS) - 1 :]
        others = rest.sum().to_frame(f"{len(rest)} others").T
        output = pd.concat([output.iloc[: len(COLOURS) - 1], others])
    alt = f"Output of each unit in {schedule.case.name}, stacked up to the demand, by period."
    canvas, ax = figure(alt, ylabel="Output (MW)")
    edges = period_axis(ax, schedule.case)
    handles = []
    above, below = np.zeros((2, output.shape[1]))
    colours = unit_colours(output.index)
    for row, colour in zip(output.to_numpy(), map(colours.get, output.index)):
        base = np.where(row < 0, below, above)  # a unit that absorbs power stacks downwards
        handles.append(ax.stairs(base + row, edges, baseline=base, fill=True, color=colour))
        above = above + np.maximum(row, 0)
        below = below + np.minimum(row, 0)
    names = list(output.index)
    unserved = schedule.unserved.to_numpy().sum(axis=1)
    if unserved.any():
        hatched = {"fill": True, "facecolor": "white", "edgecolor": "#666666", "hatch": "////"}
        handles.append(ax.stairs(above + unserved, edges, baseline=above, **hatched))
        names.append("unserved")
    demand = ax.stairs(above + below + unserved, edges, baseline=None, color="black", linewidth=1.5)
    names.append("fixed demand" if orders else "demand")
    legend(canvas, reversed([*handles, demand]), reversed(names))
    return canvas


def stored(schedule: Schedule) -> Figure:
    """Draw the energy in each store, from the start of the first period to the end of the last.

    Parameters
    ----------
    schedule : Schedule
        The schedule to draw. Of more than eight stores, only the total is shown.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the case has no storage.

    Examples
    --------
    >>> from convhp import plots
    >>> lake = convhp.Storage("lake", charge_max=20, discharge_max=20, energy_max=40)
    >>> figure = plots.stored(convhp.commit(convhp.load("ramping").replace(storage=[lake])))
    """
    case = require_schedule(schedule).case
    if not case.storage:
        raise InputError("the case has no storage, so there is no stored energy to draw")
    levels = pd.DataFrame(
        np.vstack([[first_and_last(store)[0] for store in case.storage], schedule.stored]),
        columns=schedule.stored.columns,
    )
    if len(case.storage) > len(COLOURS):
        levels = levels.sum(axis=1).to_frame(f"all {len(case.storage)} stores")
    canvas, ax = figure(f"Stored energy in {case.name}, by period.", ylabel="Stored energy (MWh)")
    legend(canvas, ax.plot(period_axis(ax, case), levels, linewidth=2), levels.columns)
    return canvas


def commitment(schedule: Schedule) -> Figure:
    """Chart when each unit is on.

    Parameters
    ----------
    schedule : Schedule
        The schedule to draw. Of more than 30 units, only those that switch are shown.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from convhp import plots
    >>> figure = plots.commitment(convhp.commit(convhp.load("ramping")))
    """
    on = require_schedule(schedule).commitment.T
    charging = on.index.isin(schedule.stored.columns)[:, None] & (on < 0)
    on = (on != 0).astype(int) + charging
    switching = on[on.min(axis=1) < on.max(axis=1)]
    shown = on if len(on) <= 30 or switching.empty else switching
    alt = f"On and off periods of {len(shown)} units in {schedule.case.name}, one row a unit."
    canvas, ax = figure(alt, height=min(1.2 + 0.22 * len(shown), 8))
    edges = period_axis(ax, schedule.case)
    rows = np.arange(len(shown) + 1) - 0.5
    colours = ListedColormap(["#dddddd", COLOURS[0], COLOURS[3]])
    gaps = {"edgecolors": "white", "linewidth": 1} if max(shown.shape) <= 60 else {}
    ax.pcolormesh(edges, rows, shown, cmap=colours, vmin=0, vmax=2, **gaps)
    named = range(0, len(shown), 1 + len(shown) // 45)
    ax.set_yticks(named, [plain(shown.index[k]) for k in named], fontsize=8)
    ax.invert_yaxis()
    if len(shown) < len(on):
        ax.set_title(f"The {len(shown)} of {len(on)} units that switch", fontsize=10)
    states = {1: "on", 0: "off"}
    if schedule.case.storage:
        states[2] = "charging"
    legend(canvas, [Line2D([], [], color=colours(k), linewidth=8) for k in states], states.values())
    return canvas
