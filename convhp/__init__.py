"""Unit commitment, locational marginal prices and exact convex hull prices.

    case = convhp.load("ramping")
    result = convhp.solve(case)
    result.table

The public interface is what __init__.pyi lists, and `__all__` in `convhp.plots` and
`convhp.teaching`. All else may change. A name is imported on first use, so that `convhp.appendix`
can run without the rest.
"""

import lazy_loader

from . import errors, moved  # noqa: F401
from .inputs import frames as _frames

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
moved.add_old_modules()
_frames.use(lambda: moved.find("io.tables.frames"))
