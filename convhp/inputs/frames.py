"""What a `Case` asks of whoever can read and write DataFrames.

Those are read like files, by a layer above this one. The package's __init__ hands it in.
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol


class Frames(Protocol):
    def from_frames(self, given: Mapping[str, Any]) -> Any:
        """The case that some tables describe."""

    def fields_from_frames(self, case: Any) -> dict[str, Any]:
        """What the DataFrames among a new case's arguments stand for."""

    def to_frames(self, case: Any) -> dict[str, Any]:
        """The tables of a case."""

    def case_html(self, case: Any) -> str:
        """A case as a notebook shows it."""


load: Callable[[], Frames]


def use(loader: Callable[[], Frames]) -> None:
    """It is called only once a DataFrame is met, so the core runs without the readers."""
    global load
    load = loader
