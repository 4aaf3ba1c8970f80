"""From a case's records to its participants. A new kind gets an entry here."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..inputs.attributes import given
from ..inputs.case import Case
from ..inputs.shortage import shortages
from .base import FastParticipant
from .custom.participant import OwnParticipant
from .generator.general import GeneralUnit
from .generator.unit import FastUnit
from .order import FastOrder, GeneralOrder
from .shortage import LoadShedding
from .storage.general import GeneralStore
from .storage.store import FastStore


def participants_of(case: Case) -> list[FastParticipant]:
    return [
        *_each(case.generators, case, FastUnit, GeneralUnit),
        *_each(case.storage, case, FastStore, GeneralStore),
        *_each(case.orders, case, FastOrder, GeneralOrder),
        *(OwnParticipant(own, case) for own in case.participants),
        *(LoadShedding(shortage, case) for shortage in shortages(case)),
    ]


def _each(records: Iterable[Any], case: Case, fast: Any, general: Any) -> Iterator[FastParticipant]:
    """A record takes the short cuts, unless it sets an attribute that they do not handle."""
    handled = set(fast.handles.split())
    for record in records:
        unhandled = sorted(given(record).keys() - handled)
        participant = (general if unhandled else fast)(record, case)
        participant.unhandled = unhandled
        yield participant
