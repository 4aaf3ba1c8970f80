"""A figure that the reader moves with a slider.

Every position is drawn in advance, so the figure needs neither a running kernel nor a script from
elsewhere, and is the same on the website and in a notebook.
"""

import html
import io
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any
from urllib.parse import quote

from ..errors import InputError
from ..results.arguments import listed, require

MOVE = """
const box = this.closest('.convhp-slider');
box.frames ??= JSON.parse(box.dataset.frames);
const [value, text, ...images] = box.frames[this.value];
box.querySelectorAll('img').forEach((image, k) => image.src = images[k]);
box.querySelector('b').textContent = value;
box.querySelector('output').textContent = text;
this.setAttribute('aria-valuetext', value);
"""
WITHOUT_MARGIN = (0.02, 0.02, 0.96, 0.84)  # for a map, which has no axes to label
Frame = list[str]  # the value, the sentence, and an image for each panel


@dataclass(repr=False, eq=False)
class _Slider:
    frames: list[Frame]
    start: int
    label: str
    alts: list[str]

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        value, text, *images = map(html.escape, self.frames[self.start])
        size = f"flex: 1 1 280px; width: 0; max-width: {370 if len(images) > 1 else 480}px"
        panels = "".join(
            f'<img src="{image}" alt="{html.escape(alt)}" style="{size}; margin: 0">'
            for image, alt in zip(images, self.alts)
        )
        frames = html.escape(json.dumps(self.frames), quote=False).replace('"', "&quot;")
        page = (
            f'<div class="convhp-slider tex2jax_ignore mathjax_ignore" data-frames="{frames}"'
            ' style="padding: 8px 0; max-width: 740px">'
            f'<div style="display: flex; flex-wrap: wrap; justify-content: center">{panels}</div>'
            '<label style="display: block; margin: 4px 0 0">'
            f"{html.escape(self.label)}: <b>{value}</b>"
            f'<input type="range" min="0" max="{len(self.frames) - 1}" value="{self.start}"'
            f' aria-valuetext="{value}" autocomplete="off" oninput="{html.escape(MOVE)}"'
            ' data-lm-suppress-shortcuts="true"'  # or JupyterLab takes the arrow keys for itself
            ' style="display: block; width: 100%; height: 32px; margin: 0"></label>'
            f'<output style="display: block; min-height: 1.6em">{text}</output></div>'
        )
        return {"text/html": page, "text/plain": " ".join(self.alts)}


def slider(
    draw: Callable[..., str],
    values: Iterable[float],
    label: str,
    alts: Iterable[str],
    start: float | None = None,
) -> Any:
    """Make a figure with a slider. Every position is drawn in advance.

    Parameters
    ----------
    draw : callable
        `draw(value, *axes)` draws one position, and returns a sentence to show beneath it. It
        should fix the axes' limits, or they will jump as the slider moves.
    values : list of float
        The slider's positions.
    label : str
        Says what the value is.
    alts : list of str
        There is a panel for each. They describe them to someone who cannot see them.
    start : float, optional
        The slider begins at the value nearest to this: by default at the first.

    Returns
    -------
    object
        A notebook or a web page shows it.

    Raises
    ------
    InputError
        If there is no function, value or panel, or a position is not a number.

    Examples
    --------
    >>> from convhp.teaching import slider
    >>> def draw(price, ax):
    ...     ax.bar("block", 50 * price - 600)
    ...     ax.set_ylim(-200, 200)
    ...     return f"The block earns {50 * price - 600} $."
    >>> figure = slider(draw, [10, 12, 14], "Price ($/MWh)", ["The block's profit."])
    """
    from matplotlib.figure import Figure

    from ..plots.canvas import style

    values = listed(values)
    alts = listed(alts)
    if not (callable(draw) and values and alts):
        raise InputError("a slider needs a function, a value, and a description of each panel")
    for value in values if start is None else [*values, start]:
        require(value, Real, "a number as a slider's position")
    width = 3.7 if len(alts) > 1 else 4.8
    place = (0.86 / width, 0.16, 1 - 0.98 / width, 0.75)
    axes = [Figure((width, 3.1)).add_axes(place) for _ in alts]
    frames = []
    for value in values:
        for ax in axes:
            ax.clear()
            style(ax)
        text = draw(value, *axes)
        for ax in axes:
            ax.set_position(place if ax.axison else WITHOUT_MARGIN)
        frames.append([f"{value:,g}", text or "", *(_image(ax.figure) for ax in axes)])
    first = 0 if start is None else min(range(len(values)), key=lambda k: abs(values[k] - start))
    return _Slider(frames, first, label, alts)


def _image(figure: Any) -> str:
    """The figure as the address of a small SVG image."""
    import matplotlib

    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "convhp"}):
        figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None})
    image = text.getvalue()
    image = re.sub(r"<metadata>.*?</metadata>", "", image[image.index("<svg") :], flags=re.DOTALL)
    image = re.sub(r"'DejaVu Sans'[^;\"]*", "DejaVu Sans, Verdana, sans-serif", image)
    image = re.sub(r"<[^>]+>", lambda tag: _short(tag[0]), re.sub(r">\s+<", "><", image))
    return "data:image/svg+xml," + quote(image, safe=" =:/;,.'()<>-")


def _short(tag: str) -> str:
    """A tag with single spaces, two decimals and quotes that need no escaping."""
    tag = re.sub(r"(\.\d\d)\d+", r"\1", " ".join(tag.split()))
    return tag if "'" in tag else tag.replace('"', "'")
