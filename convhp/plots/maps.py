"""Maps of a network."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ..errors import InputError
from ..inputs.case import Case, members, require_case
from ..inputs.checks import Array, number, position_of
from ..inputs.components import Line
from ..results.arguments import require
from ..results.prices import Prices
from ..results.settlement import Settlement
from ..results.tables import rounded
from .canvas import COLOURS, figure, one_rule, plain

NAMED_UP_TO = 15  # buses
TITLES = {"lmp": "LMPs", "convhp": "Convex hull prices", "given": "Prices"}
# From blue to vermilion at one lightness, so that it reads the same on a dark page.
PRICE_SHADES = LinearSegmentedColormap.from_list("prices", [COLOURS[0], "#8c8c8c", COLOURS[1]])


def network(source: Prices | Settlement, period: int | str | None = None, ax: Any = None) -> Figure:
    """Map the buses' prices and the priced lines.

    Parameters
    ----------
    source : Prices or Settlement
        A settlement also shows its schedule's flows, on a network of up to 15 buses.
    period : int or str, optional
        The period's label: by default the most congested, in which the prices lie furthest apart.
    ax : matplotlib.axes.Axes, optional
        Axes to draw on, such as a slider's. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the case has no lines, over 3,000 buses, or no such period.

    Examples
    --------
    >>> from convhp import plots
    >>> result = convhp.solve(convhp.load("slack_line"))
    >>> figure = plots.network(result["convhp"])
    """
    flows = source.schedule.flows if isinstance(source, Settlement) else None
    source = one_rule(source)
    case = source.case
    by_bus = source.by_bus.to_numpy()
    spread = np.ptp(by_bus, axis=1)
    t = int(spread.argmax()) if period is None else position_of(period, case.periods, "period")
    points, ends = _places(case)
    small = len(case.buses) <= NAMED_UP_TO
    priced = (source.flow_min + source.flow_max).to_numpy()[t] > 1e-8 * np.abs(by_bus).max()
    lines = "Thick lines have a price" if priced.any() else "No line has a price"
    title = f"{TITLES.get(source.rule, source.rule)} in period {case.periods[t]}.\n{lines}"
    height = 3.4 if small else 4.6
    alt = f"The network, with the price at each bus: {title}."
    canvas, ax = _axes(ax, alt, 1.9 if len(points) == 2 else height)
    ax.add_collection(LineCollection(list(points[ends[~priced]]), colors=COLOURS[-1], linewidths=1))
    ax.add_collection(LineCollection(list(points[ends[priced]]), colors=COLOURS[4], linewidths=5))
    if small and flows is not None:
        for line, (start, end) in zip(case.lines, points[ends]):
            _draw_flow(ax, line, flows[line.name].iloc[t], start, end)
    if small:
        ax.scatter(*points.T, s=130, edgecolors="#444", zorder=3, color="#333")
        for n, (bus, price) in enumerate(zip(case.buses, by_bus[t])):
            _label(ax, f"{plain(bus)}\n{rounded(round(price, 2))} $/MWh", points, n)
        ax.margins(0.2, 0.4)
    else:
        _shade_buses(ax, case, points, by_bus[t])
        ax.margins(0.06)
    ax.set_title(title, fontsize=10, parse_math=False)
    ax.axis("off")
    return canvas


def _shade_buses(ax: Any, case: Case, points: Array, prices: Array) -> None:
    """Colour each bus by its price, and name the two extremes in the margin."""
    size = max(4000 / len(points), 6)
    shades = {"c": prices.round(6), "cmap": PRICE_SHADES}
    dots = ax.scatter(*points.T, s=size, edgecolors="#444", zorder=3, **shades)
    for n in {prices.argmin(), prices.argmax()}:
        x, y = points[n]
        edge = points[:, 1].max() + 1 if y > 0 else points[:, 1].min() - 1
        text = f"{plain(case.buses[n])}: {round(prices[n], 2) + 0.0:,.2f}"
        arrow = {"arrowstyle": "-", "linestyle": ":"}
        ax.annotate(text, (x, y), (x, edge), ha="center", arrowprops=arrow)
        ax.update_datalim([(x, edge)])
    ax.figure.colorbar(dots, ax=ax, label="Price ($/MWh)", shrink=0.8)


def case_map(case: Case, flows: Mapping[str, float] | None = None, ax: Any = None) -> Figure:
    """Map a case before it is solved: who is at each bus, and each line's limit.

    Parameters
    ----------
    case : Case
        Over 15 buses, nothing is named.
    flows : mapping, optional
        MW by line, which the lines then show instead.
    ax : matplotlib.axes.Axes, optional
        Axes to draw on, such as a slider's. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the case has no lines or over 3,000 buses, or a line's flow is missing.

    Examples
    --------
    >>> from convhp import plots
    >>> figure = plots.case_map(convhp.load("slack_line"), flows={"tie": 8})
    """
    points, ends = _places(require_case(case))
    small = len(case.buses) <= NAMED_UP_TO
    if flows is not None:
        require(flows, Mapping | pd.Series, "a mapping from lines to MW")
        names = [line.name for line in case.lines if small]
        flows = {name: number(flows.get(name), f"the flow on line {name!r}") for name in names}
    alt = f"A map of the {len(points)} buses and {len(ends)} lines of {case.name}."
    height = 3.2 if small else 4.6
    canvas, ax = _axes(ax, alt, 1.6 if len(points) == 2 else height)
    ax.add_collection(LineCollection(list(points[ends]), colors=COLOURS[-1], linewidths=1 + small))
    ax.scatter(*points.T, s=130 if small else max(2500 / len(points), 6), color="#333", zorder=3)
    if small:
        _label_case(ax, case, points, ends, flows)
        ax.margins(0.35, 0.4)
    else:
        ax.margins(0.05)
    ax.axis("off")
    return canvas


def _label_case(
    ax: Any, case: Case, points: Array, ends: Array, flows: Mapping[str, float] | None
) -> None:
    for n, bus in enumerate(case.buses):
        _label(ax, _who_is_at(case, bus), points, n)
    for line, (start, end) in zip(case.lines, points[ends]):
        low, high = line.bounds
        if flows is not None:
            _draw_flow(ax, line, flows[line.name], start, end)
        elif np.isfinite(line.bounds).any():
            text = f"limit {rounded(high)} MW" if low == -high else f"{low:g} to {high:g} MW"
            _label_line(ax, text, start, end)


def _who_is_at(case: Case, bus: str) -> str:
    names = [plain(member.name) for member in members(case) if member.bus == bus]
    units = ", ".join(names) if len(names) < 4 else f"{len(names)} units"
    text = f"{plain(bus)}: {units}" if units else plain(bus)
    load = case.demand.get(bus, ())
    if any(load):
        words = "load up to" if len(set(load)) > 1 else "load"
        text += f"\n{words} {rounded(max(load))} MW"
    return text


def _axes(ax: Any, alt: str, height: float) -> tuple[Figure, Any]:
    if ax is None:
        return figure(alt, height=height)
    require(ax, Axes, "matplotlib's axes")
    return ax.figure, ax


def _draw_flow(ax: Any, line: Line, flow: float, start: Array, end: Array) -> None:
    """An arrow along a line, with its MW and the limit in that direction."""
    low, high = line.bounds
    limit = high if flow >= 0 else -low
    text = rounded(round(abs(flow), 1)) + (f" of {rounded(limit)}" if np.isfinite(limit) else "")
    if flow < 0:
        start, end = end, start
    if abs(flow) >= 0.05:
        colour = COLOURS[1] if abs(flow) > limit + 0.05 else COLOURS[2]  # if it is overloaded
        arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 2, "mutation_scale": 18}
        ax.annotate("", 0.1 * start + 0.9 * end, 0.9 * start + 0.1 * end, arrowprops=arrow)
    _label_line(ax, f"{text} MW", start, end)


def _label_line(ax: Any, text: str, start: Array, end: Array) -> None:
    box = {"facecolor": "white", "linewidth": 0, "pad": 2}
    ax.text(*(start + end) / 2, text, ha="center", va="center", fontsize=10, bbox=box, zorder=4)


def _label(ax: Any, text: str, points: Array, n: int) -> None:
    """Write on the side of a bus that faces away from the middle of the map."""
    across, up = points[n] - points.mean(axis=0)
    if len(points) > 3 and abs(across) > 3 * abs(up):
        offset = (10 * np.sign(across), 0)
        align = {"ha": "left" if across > 0 else "right", "va": "center"}
    else:
        above = up >= -0.05
        offset = (0, 10 if above else -10)
        align = {"ha": "center", "va": "bottom" if above else "top"}
    ax.annotate(text, points[n], offset, textcoords="offset points", parse_math=False, **align)


def _places(case: Case) -> tuple[Array, Array]:
    """Where each bus is drawn, and the two buses of each line."""
    if not case.lines or len(case.buses) > 3000:
        raise InputError("a network plot needs a case with lines and at most 3,000 buses")
    index = {bus: n for n, bus in enumerate(case.buses)}
    ends = np.array([[index[line.from_bus], index[line.to_bus]] for line in case.lines])
    count = len(case.buses)
    if count <= 3:  # a level line, or a triangle on its base
        return np.array([[-1, -0.6], [1, -0.6], [0, 1.1]])[:count], ends
    return _layout(tuple(ends.ravel().tolist()), count), ends


@lru_cache(4)  # a slider draws one network many times
def _layout(buses: tuple[int, ...], count: int) -> Array:
    """Place buses so that distances on paper follow hops in the network (stress majorisation)."""
    from scipy import sparse

    ends = np.reshape(buses, (-1, 2))
    links = sparse.csr_array((np.ones(len(ends)), ends.T), (count, count))
    hops = sparse.csgraph.shortest_path(links, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    points += np.random.default_rng(0).normal(0, 0.01, points.shape)
    weight = 1 / (hops + np.diag(np.full(count, np.inf))) ** 2
    for _ in range(200 if count <= 400 else 10):
        apart = points[:, None] - points
        distance = np.linalg.norm(apart, axis=2) + 1e-9
        wanted = weight @ points + np.einsum("ij,ijk->ik", weight * hops / distance, apart)
        points = (points + wanted / weight.sum(axis=1, keepdims=True)) / 2
    return np.asarray(points)
