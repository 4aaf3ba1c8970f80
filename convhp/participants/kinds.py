"""From a case's records to its participants. A new kind gets an entry here."""

from ..inputs.case import Case
from ..inputs.shortage import shortages
from .base import FastParticipant
from .custom.participant import OwnParticipant
from .generator.unit import FastUnit
from .order import Bid
from .shortage import LastResort
from .storage.store import Store


def participants_of(case: Case) -> list[FastParticipant]:
    return [
        *(FastUnit(generator, case) for generator in case.generators),
        *(Store(record, case) for record in case.storage),
        *(Bid(order, case) for order in case.orders),
        *(OwnParticipant(given, case) for given in case.participants),
        *(LastResort(shortage, case) for shortage in shortages(case)),
    ]
