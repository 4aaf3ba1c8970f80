"""The style that all figures share."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib import cycler  # type: ignore[attr-defined]
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..errors import InputError
from ..inputs.case import Case
from ..inputs.checks import Array, number, whole
from ..results.arguments import listed, require
from ..results.prices import Prices
from ..results.settlement import Settlement
from ..results.tables import rounded
from .display import DescribedFigure

# Okabe and Ito's palette: blue, vermilion, green, orange, purple, sky blue, yellow, and a grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#F0E442", "#999999")
LINE_COLOURS = (*COLOURS[:6], "black", COLOURS[7])  # a yellow line is too faint
MORE_COLOURS = ("#666666", "#332288", "#44AA99", "#AA4499")
DASHES = ("-", "--", "-.", ":")
RULE_COLOURS = dict(
    zip(
        ("lmp", "convhp", "capped", "zero-prs", "cost-recovery", "dispatched", "relaxed"),
        LINE_COLOURS,
    )
) | {"aic": "#882255", "fast-start": "#999933"}

RULE_NAMES = {"lmp": "LMP", "convhp": "ConvHP"}
# A unit that is named for its fuel or its job has the same colour in every figure.
UNIT_COLOURS = {
    "coal": COLOURS[7], "steam": COLOURS[7], "gas": COLOURS[3], "cc": COLOURS[3],
    "peaker": COLOURS[1], "ct": COLOURS[1], "diesel": COLOURS[4], "oil": COLOURS[4],
    "wind": COLOURS[2], "hydro": COLOURS[0], "solar": COLOURS[6], "pv": COLOURS[6],
    "nuclear": COLOURS[5],
}  # fmt: skip


def unit_colours(names: Iterable[object]) -> dict[Any, str]:
    """Choose a colour for each unit or kind of unit. Coal, gas, wind and the like keep theirs.

    Parameters
    ----------
    names : list
        The names of the units or kinds.

    Returns
    -------
    dict
        From each name to its colour.

    Examples
    --------
    >>> from convhp import plots
    >>> plots.unit_colours(["wind", "north"])
    {'wind': '#009E73', 'north': '#0072B2'}
    """
    colours: dict[Any, str] = {}
    ordered = sorted(listed(names), key=str)
    for name in ordered:
        own = UNIT_COLOURS.get(str(name).lower())
        if own and own not in colours.values():
            colours[name] = own
    spare = [colour for colour in (*COLOURS, *MORE_COLOURS) if colour not in colours.values()]
    others = (name for name in ordered if name not in colours)
    return colours | dict(zip(list(others), itertools.cycle(spare)))


def figure(
    alt: str, columns: int = 1, height: float = 3.4, **axis_settings: Any
) -> tuple[Figure, Any]:
    """Make an empty figure in this style, for a plot of your own.

    Parameters
    ----------
    alt : str
        Describes it to someone who cannot see it.
    columns : int, default 1
        The number of panels, side by side.
    height : float, default 3.4
        In inches. The width is 7.
    **axis_settings
        Settings such as `xlabel`, which go to every axes.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure, with its description.
    axes : matplotlib.axes.Axes
        An array of them, if there are several columns.

    Raises
    ------
    InputError
        If an argument is not valid, or matplotlib refuses a setting.

    Examples
    --------
    >>> from convhp import plots
    >>> figure, ax = plots.figure("Demand rises.", xlabel="Hour", ylabel="Demand (MW)")
    >>> lines = ax.plot([1, 2, 3], [70, 100, 170])
    >>> figure.savefig("demand.png")
    """
    canvas = DescribedFigure(figsize=(7, number(height, "the height", 0.1)), layout="constrained")
    canvas.alt = require(alt, str, "a text that describes the figure")
    axes = canvas.subplots(1, whole(columns, "columns", 1))
    for ax in canvas.axes:
        style(ax)
        try:
            ax.set(**axis_settings)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"matplotlib refuses an axis setting: {error}") from None
    return canvas, axes


def style(ax: Any) -> None:
    ax.set_prop_cycle(cycler(color=LINE_COLOURS))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e8e8e8")
    ax.yaxis.set_major_formatter(lambda value, _: rounded(value).replace("-", "−"))
    ax.set_axisbelow(True)


def colours_of(rules: Iterable[str]) -> list[str]:
    """A ready rule always has its own colour. Any other takes one that no ready rule has."""
    others = itertools.cycle(MORE_COLOURS)
    return [RULE_COLOURS.get(rule) or next(others) for rule in rules]


def one_rule(source: object) -> Prices:
    prices = source.prices if isinstance(source, Settlement) else source
    return require(prices, Prices, "Prices", 'a result has result["convhp"].prices')


def each_rule(source: Any) -> Mapping[Any, Any]:
    """A result, or a mapping like it. Prices or a settlement stand for one of a single rule."""
    if isinstance(source, Prices | Settlement):
        return {one_rule(source).rule: source}
    if not require(source, Mapping, "a Result", "convhp.solve makes one"):
        raise InputError("there is no rule to draw")
    return {str(rule): value for rule, value in source.items()}


def plain(name: object) -> str:
    """A name that matplotlib will not read as mathematics, cut to a length that fits."""
    text = str(name)
    return (text if len(text) <= 28 else text[:27] + "…").replace("$", r"\$")


def legend(canvas: Figure, handles: Iterable[Any], names: Iterable[object]) -> None:
    # matplotlib would leave out a label that begins with an underscore.
    labels = [f"\u200b{text}" if text.startswith("_") else text for text in map(plain, names)]
    canvas.legend(list(handles), labels, loc="outside right upper", frameon=False, fontsize=9)


def period_axis(ax: Any, case: Case) -> Array:
    """Label the x axis with periods, and return the edges between them."""
    labels = dict(enumerate(case.periods))
    wide = max(len(str(label)) for label in case.periods) > 5
    ax.xaxis.set_major_locator(MaxNLocator(3 if wide else 12, integer=True, min_n_ticks=1))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda t, _: plain(labels.get(t, ""))))
    ax.set(xlabel=f"Period ({case.period_minutes:g} min)", xlim=(-0.5, len(labels) - 0.5))
    ax.grid(visible=False, axis="x")
    return np.arange(len(labels) + 1) - 0.5
