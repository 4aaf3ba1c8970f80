"""The system in the case's own MW and $, as the students' kit builds it."""

from ..inputs.case import Case
from ..solvers.scale import Scale
from .system import FastSystem


class UnscaledSystem(FastSystem):
    def __init__(self, case: Case) -> None:
        super().__init__(case, Scale())
        self.units = self.participants
