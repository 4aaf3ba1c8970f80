"""Windows of periods, and the time partition that keeps two workers' windows apart."""

import numpy as np

from ...clearing.system import FastSystem
from ...inputs.checks import Array
from . import parameters as tuned


def longest_window(system: FastSystem) -> int:
    return min(round(tuned.LONGEST_WINDOW / min(system.case.hours, 1)), system.periods)


def is_long(system: FastSystem) -> bool:
    return system.periods > longest_window(system)


def time_partition(system: FastSystem, turn: int) -> tuple[range, range]:
    """Cut a long horizon near its middle. In each turn the cut moves, and the parts swap."""
    shift = turn * tuned.PARTITION_SHIFT % 1 - 0.5
    cut = round(system.periods / 2 + longest_window(system) * shift / 2)
    early = range(cut)
    late = range(cut, system.periods)
    return (late, early) if turn % 2 else (early, late)


def widened(marks: Array, before: int, after: int) -> Array:
    """Mark so many periods before and after each marked one too."""
    padded = np.pad(marks, [(0, 0)] * (marks.ndim - 1) + [(after, before)])
    views = np.lib.stride_tricks.sliding_window_view(padded, before + after + 1, -1)
    return np.asarray(views.any(axis=-1))
