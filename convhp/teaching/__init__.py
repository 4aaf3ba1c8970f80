"""Helpers that the book's chapters use."""

from ..results.tables import Table
from .case_data import data, titled
from .checks import text_says, theorem_holds
from .models import appendix_system, source, unit_sets
from .sliders import slider

__all__ = [
    "Table",
    "appendix_system",
    "data",
    "slider",
    "source",
    "text_says",
    "theorem_holds",
    "titled",
    "unit_sets",
]
