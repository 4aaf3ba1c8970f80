"""A figure as a notebook or a web page shows it: described, and redrawn for a narrow screen."""

import base64
import copy
import html
import io
import textwrap
from typing import Any

from matplotlib.figure import Figure

NARROW = 3.8  # inches, which a phone shows at about their true size


class DescribedFigure(Figure):
    alt = ""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        wide = _png(self, 150)
        narrow = _png(_narrowed(self), 170)
        size = f'width="{100 * self.get_figwidth():.0f}" style="max-width: 100%"'
        page = (
            '<picture class="convhp-figure">'
            f'<source media="(max-width: 540px)" srcset="data:image/png;base64,{narrow}">'
            f'<img src="data:image/png;base64,{wide}" alt="{html.escape(self.alt)}" {size}>'
            "</picture>"
        )
        return {"text/html": page, "image/png": wide, "text/plain": self.alt}


def _png(figure: Figure, dots_per_inch: int) -> str:
    figure.savefig(image := io.BytesIO(), format="png", dpi=dots_per_inch)
    return base64.b64encode(image.getvalue()).decode()


def _narrowed(original: Figure) -> Figure:
    """A copy with its panels below one another, and its legend below them."""
    figure = copy.deepcopy(original)
    panels = [ax for ax in figure.axes if ax.get_subplotspec()]
    height = figure.get_figheight()
    if len(panels) > 1:
        height = 0.8 * height * len(panels)
        for ax, place in zip(panels, figure.add_gridspec(len(panels), 1)):  # type: ignore[call-overload]
            ax.set_subplotspec(place)
    for ax in panels:
        if "\n" not in ax.get_title():
            ax.title.set_text(textwrap.fill(ax.get_title(), 36))
        if "\n" not in ax.get_xlabel():
            ax.set_xlabel(textwrap.fill(ax.get_xlabel(), 42))
    for legend in figure.legends[:]:
        labels = [text.get_text() for text in legend.get_texts()]
        columns = max(1, min(3, 44 // (6 + max(map(len, labels), default=0))))
        figure.legends.remove(legend)
        figure.legend(
            [handle for handle in legend.legend_handles if handle is not None],
            labels,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=9,
        )
        height += 0.22 * -(-len(labels) // columns)
    figure.set_size_inches(NARROW, height)
    return figure
