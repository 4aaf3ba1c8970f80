"""Helpers that the book's chapters use."""

from ..results.tables import Table
from .case_data import data, titled
from .checks import text_says, theorem_holds
from .models import source, unit_sets
from .sliders import slider

__all__ = ["Table", "data", "slider", "source", "text_says", "theorem_holds", "titled", "unit_sets"]
