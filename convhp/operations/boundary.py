"""Into the solvers' units at the start of an operation, and out of them into plain results."""

import dataclasses
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from ..appendix.plans import Plans
from ..appendix.system import Rows, sum_by
from ..clearing.completion import commitments, complete
from ..clearing.market import LinearSolution
from ..clearing.system import FastSystem
from ..errors import InputError, InputWarning, LimitError, SolverError
from ..inputs.case import Case, members, with_ramp_form
from ..inputs.checks import Array
from ..results.approximations import approximations
from ..results.flow import Flow
from ..results.hull import Hull, Mix
from ..results.prices import PriceArrays, Prices
from ..results.schedule import Schedule, ScheduleArrays, require_schedule
from ..scheduling.search import Search
from ..solvers.clock import Clock, OutOfTime

DEFAULT_SECONDS = 600.0  # for a search, and for each rule
LEAST_SECONDS = 1.0  # for a rule's one LP or a settlement, which a small case then always finishes
Rounds = list[tuple[float, float]]
_latest: list[FastSystem] = []  # a schedule's rules and settlements all need the same system


def system_to_solve(case: Case, literal_ramp_down: bool) -> FastSystem:
    system = FastSystem(with_ramp_form(case, literal_ramp_down))
    _latest[:] = [system]
    for message in approximations(case):
        warnings.warn(message, InputWarning, stacklevel=1)
    return system


def system_of(result: Schedule | Prices) -> FastSystem:
    """The system behind a result. A user's participant is code, which may have changed since."""
    for system in _latest[:]:
        if system.case is result.case and not result.case.participants:
            return system
    system = FastSystem(result.case)
    _latest[:] = [system]
    for participant, before in zip(system.participants, result.internal.fingerprints):
        if participant.fingerprint() != before:
            raise InputError(
                f"{participant} has changed since this result was made; solve again, and see that"
                " its add_to states the same set every time"
            )
    return system


def made_for(prices: Prices, system: FastSystem) -> bool:
    """Whether prices belong to this case. A user's participants are compared by their sets."""
    old, new = prices.case, system.case
    fields = [f.name for f in dataclasses.fields(new) if f.compare and f.name != "participants"]
    places = [[(own.name, own.bus) for own in case.participants] for case in (old, new)]
    same = places[0] == places[1] and prices.internal.fingerprints == _fingerprints(system)
    return same and (old is new or all(getattr(old, f) == getattr(new, f) for f in fields))


def reopened(schedule: Schedule) -> tuple[FastSystem, Plans]:
    system = system_of(require_schedule(schedule))
    return system, system.scale.to_solver(schedule.internal.plans)


@contextmanager
def clock_for(time_limit: float | None, progress: bool = False) -> Iterator[Clock]:
    """An operation's clock. It starts before the system is built, since that may need a solver."""
    with Clock(DEFAULT_SECONDS if time_limit is None else time_limit, progress) as clock:
        try:
            yield clock
        except OutOfTime as error:
            step = str(error) or "had a plan for every participant"
            raise LimitError(f"{clock.cause} ended the run before it {step}") from None


@contextmanager
def solving(system: FastSystem, clock: Clock) -> Iterator[None]:
    """Report bounds in $. BLAS gets one thread, or its round-off would vary with the cores."""
    clock.money = system.scale.money.to_case(1.0)
    with _thread_pools(with_scipy="scipy.linalg" in sys.modules).limit(limits=1, user_api="blas"):
        yield


def with_time_left(prices: Prices, clock: Clock) -> Prices:
    """Leave the rest of a rule's time to the settlement, which needs best responses too."""
    seconds = max(clock.remaining, clock.elapsed / 10, LEAST_SECONDS)
    arrays = dataclasses.replace(prices.internal, seconds_to_settle=seconds)
    return dataclasses.replace(prices, internal=arrays)


@cache
def _thread_pools(with_scipy: bool) -> Any:
    """Finding them is slow, so it is done again only once SciPy has brought its own."""
    return ThreadpoolController()


def per_mwh(system: FastSystem, prices: Any) -> Any:
    return system.scale.price.to_case(prices) / system.case.hours


def from_per_mwh(system: FastSystem, prices: Any) -> Any:
    return system.scale.price.to_solver(prices * system.case.hours)


def inner_sigma(system: FastSystem, sigma: Rows) -> Rows:
    return Rows(*(from_per_mwh(system, part) for part in sigma))


def dispatch_duals(schedule: Schedule) -> Rows:
    """In the solvers' units. For a stored schedule, the dispatch LP is solved again."""
    system, dispatch = reopened(schedule)
    if schedule.internal.duals is not None:
        return inner_sigma(system, schedule.internal.duals)
    search = Search(system, Clock(), 0.0)
    search.offer(dispatch.decisions)
    if search.best is None:
        raise SolverError("the stored commitment could not be dispatched again")
    return system.sigma(search.best.multipliers)


def _fingerprints(system: FastSystem) -> tuple[str, ...]:
    return tuple(participant.fingerprint() for participant in system.participants)


def schedule_from(system: FastSystem, found: LinearSolution, hull: Hull | None = None) -> Schedule:
    """Check and cost a dispatch. Its status is "given", with no bound."""
    plans, costs = complete(system, found.point)
    scale = system.scale
    flows = system.supplied(plans.output, plans.reserve).flow_min + system.load_flow
    short = slice(len(members(system.case)), None)
    unserved = sum_by(system.bus_of[short], plans.output[short], len(system.demand))
    arrays = ScheduleArrays(
        plans=scale.to_case(plans),
        commitment=commitments(system, np.arange(len(costs)), plans),
        costs=scale.money.to_case(costs),
        flows=scale.power.to_case(flows),
        unserved=scale.power.to_case(unserved),
        bought=scale.power.to_case(system.bought(plans.output)),
        duals=Rows(*(per_mwh(system, part) for part in system.sigma(found.multipliers))),
        hull=hull,
        money=scale.money.to_case(1.0),
        fingerprints=_fingerprints(system),
    )
    return Schedule(system.case, arrays, "given", -np.inf)


def prices_from(
    system: FastSystem,
    sigma: Rows,
    rule: str,
    rounds: Rounds,
    converged: bool,
    hull: Hull | None = None,
    mix: Mix | Flow | None = None,
    given: Array | None = None,
) -> Prices:
    """The last of the `rounds` holds the final bounds. `given` is a user's own $/MWh by bus."""
    money = system.scale.money.to_case
    rounds = [(float(money(lower)), float(money(upper))) for lower, upper in rounds]
    shown = None
    if isinstance(mix, Mix):
        shown = commitments(system, mix.owner, mix.plans)
        mix = dataclasses.replace(mix, plans=system.scale.to_case(mix.plans))
    elif mix:
        mix = dataclasses.replace(mix, steps=system.scale.to_case(mix.steps))
    arrays = PriceArrays(
        sigma=Rows(*(per_mwh(system, part) for part in sigma)),
        by_bus=per_mwh(system, system.bus_prices(sigma)) if given is None else given,
        island=system.network.island,
        bus_of=system.bus_of,
        given=given is not None,
        rounds=rounds,
        mix=mix,
        mix_commitment=shown,
        hull=hull,
        money=money(1.0),
        power=system.scale.power.to_case(1.0),
        fingerprints=_fingerprints(system),
    )
    lower, upper = rounds[-1] if rounds else (-np.inf, np.inf)
    return Prices(system.case, arrays, rule, lower, upper, converged)
