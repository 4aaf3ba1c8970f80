"""Warnings that a run will be slow, judged from a case's size. Each names the way out."""

from ..clearing.system import FastSystem
from ..pricing.hull import in_pieces

STOP = "Ctrl-C or --time-limit ends it with the best result so far"


def _size(system: FastSystem) -> int:
    return len(system.participants) * system.periods


def _described(system: FastSystem) -> str:
    return f"{len(system.participants):,} participants over {system.periods:,} periods"


def of_schedule(system: FastSystem, decisions: int, gap: float) -> str | None:
    if decisions > 1000 and gap < 1e-3:
        return (
            f"with {decisions:,} on/off decisions, proving a gap of {gap:g} may take until the time"
            f" limit. A good schedule comes early: leave out --gap, or use Ctrl-C or --time-limit"
        )
    if decisions > 60_000 or system.periods > 500:
        return (
            f"scheduling {_described(system)} may take many minutes. `convhp prices` needs no"
            f" schedule, and a wider --gap ends sooner. {STOP}"
        )
    return None


def of_prices(system: FastSystem, method: str) -> str | None:
    if method != "fast" and _size(system) > 1000:
        return f"the method {method} is slow on {_described(system)}; the method fast is as exact"
    if _size(system) > (100_000 if in_pieces(system) else 1_000_000):
        return (
            f"pricing {_described(system)} may take minutes. Fewer or longer periods are faster,"
            f" and so is a wider --tolerance. {STOP}"
        )
    if system.case.participants and system.periods > 200:
        return (
            "a participant of your own is priced by whole plans, which is slow over"
            f" {system.periods:,} periods. Fewer periods are faster. {STOP}"
        )
    return None


def of_design(system: FastSystem) -> str | None:
    if _size(system) > 15_000 or system.demand.size > 10_000:
        return (
            f"a design on {_described(system)} may take minutes; the rule convhp is faster, and so"
            f" is a wider --tolerance. {STOP}"
        )
    return None


def of_relaxation(system: FastSystem) -> str | None:
    if _size(system) > 10_000:
        return (
            f"the rule relaxed is one large LP, which may take minutes on {_described(system)}."
            " Leave it out, or skip it with Ctrl-C or --time-limit"
        )
    return None


def of_ranges(system: FastSystem, count: int) -> str | None:
    if count * _size(system) > 5e7:
        return f"{count:,} price ranges may take minutes; --bus and --period ask for fewer. {STOP}"
    return None
