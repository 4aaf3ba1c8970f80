"""A case: everything that the market operator knows before it clears the market."""

import dataclasses
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, TypeVar, runtime_checkable

import numpy as np
import pandas as pd

from ..errors import InputError, InputWarning, suggest
from . import frames
from .checks import (
    as_time,
    flag,
    in_order,
    is_timed,
    natural_order,
    number,
    require_unique,
    series,
    spacing,
    truth,
    whole,
    within_limit,
)
from .components import BY_PERIOD, Generator, Line
from .demand import Demand, is_table, warn_if_keys_are_periods
from .orders import Order
from .storage import Storage
from .times import check_times, kept_times, times_of

Record = TypeVar("Record", Generator, Line, Storage, Order, "Case")


class _Default(float):
    """A default that can be told from the same number, given."""


AN_HOUR = _Default(60)


@runtime_checkable
class Member(Protocol):
    """What a case needs to know of a `Participant`."""

    name: str
    bus: str

    def joined(self, case: "Case") -> Any: ...


LISTS: dict[str, tuple[type, str]] = {
    "generators": (
        Generator,
        "convhp.Generator; other kinds go in `storage`, `orders` or `participants`",
    ),
    "storage": (Storage, "convhp.Storage"),
    "orders": (Order, "convhp.Order"),
    "participants": (Member, "convhp.Participant, each made with a name and a bus"),
    "lines": (Line, "convhp.Line"),
}


@dataclass(frozen=True, repr=False)
class Case:
    """An immutable, validated market. Its methods return changed copies.

    `generators`, `demand`, `lines`, `storage` and `orders` may each be a DataFrame, as for
    `from_tables`. Each list, and the buses, are kept in order of name, so that no result depends on
    the order in which they were given. No two generators, stores, orders or participants share a
    name.

    Parameters
    ----------
    generators : list of Generator
        The generating units.
    demand : mapping or list
        MW by period for each bus. A plain list is the demand of the bus `system`. A time index
        gives the periods and their length, and every other Series with times must be for the same.
    lines : list of Line, optional
        The network. Without lines, all buses have one price.
    reserve : list of float, optional
        The spinning reserve required in each period, in MW. By default none is.
    periods : list of int or str, optional
        The periods' labels in the results: by default 1, 2 and so on.
    period_minutes : float, default 60
        The length of a period, in minutes.
    reference_bus : str, optional
        Where the energy part of a price is read: by default at the largest load of each island.
    literal_ramp_down : bool, default False
        Use (B10) and (B30) as given.
    name : str, default "case"
        What results and figures call the case.
    description : str, optional
        The text of its README.md.
    participants : list of Participant, optional
        Participants of your own, who take part beside the generators.
    storage : list of Storage, optional
        Batteries and pumped-hydro plants.
    orders : list of Order, optional
        Orders to buy or to sell.
    shortage_price : float, optional
        The cost, in $/MWh, at which the demand may go unmet. By default it may not.
    reserve_shortage_price : float, optional
        Likewise for the reserve.
    warnings : list of str, optional
        What was in doubt when the case was read. Its results repeat them.

    Attributes
    ----------
    buses : tuple of str
        The names of all buses.

    Raises
    ------
    InputError
        If a value is not valid, a list has the wrong length, or a name is repeated or unknown.

    Examples
    --------
    >>> coal = convhp.Generator("coal", p_max=100, marginal_cost=20)
    >>> convhp.Case([coal], demand=[60, 80], name="mine")
    <Case 'mine' (generators: 1, buses: 1, lines: 0, periods: 2)>
    """

    generators: Sequence[Generator]
    demand: Any
    lines: Sequence[Line] = ()
    reserve: Sequence[float] = ()
    periods: Sequence[int | str] = ()
    period_minutes: float = AN_HOUR
    reference_bus: str | None = None
    literal_ramp_down: bool = False
    name: str = dataclasses.field(default="case", compare=False)
    description: str = dataclasses.field(default="", compare=False)
    participants: Sequence[Member] = ()
    storage: Sequence[Storage] = ()
    orders: Sequence[Order] = ()
    shortage_price: float | None = None
    reserve_shortage_price: float | None = None
    warnings: Sequence[str] = dataclasses.field(default=(), compare=False)

    def __post_init__(self) -> None:
        self._put("warnings", _distinct_texts(self.warnings))
        if not np.iterable(self.periods) or isinstance(self.periods, Iterator):
            self._put("periods", in_order(self.periods, "periods"))
        if is_table(self.demand) or any(isinstance(getattr(self, f), pd.DataFrame) for f in LISTS):
            for field, value in frames.load().fields_from_frames(self).items():
                self._put(field, _distinct_texts(value) if field == "warnings" else value)
        self._sort_lists()
        if not self.lines:
            warn_if_keys_are_periods(self.demand, {member.bus for member in members(self)})

        loads = self.demand if isinstance(self.demand, Mapping) else {"system": self.demand}
        times = times_of({f"the demand at {bus}": load for bus, load in loads.items()})
        times |= times_of({"the reserve": self.reserve})
        self._put("demand", Demand(self.demand))
        count = max(map(len, self.demand.values()), default=0)
        self._check_size(count)
        self._put("reserve", series(self.reserve, "reserve", 0) or (0.0,) * count)

        given = list(self.periods.values() if isinstance(self.periods, Mapping) else self.periods)
        self._put("period_minutes", _period_minutes(self.period_minutes, given))
        labels = tuple(int(p) if isinstance(p, int) else str(p) for p in given)
        self._put("periods", labels or tuple(range(1, count + 1)))
        self._read_settings()

        require_unique(map(str, self.periods), "period")
        self._check_lengths(count)
        for record in (*self.generators, *self.orders):
            times |= kept_times(record)
        check_times(times, self.periods, self.period_minutes)
        self._check_buses()

    @classmethod
    def from_tables(cls, **tables: Any) -> "Case":
        """Build a case from DataFrames that are named and laid out like the files of a folder.

        Parameters
        ----------
        **tables : pandas.DataFrame
            Such as `generators`, `demand` and `lines`. NaN takes the default, and an index counts
            as columns. The case's `name`, and settings such as `period_minutes`, may be given as
            keywords too.

        Returns
        -------
        Case

        Raises
        ------
        InputError
            If a table is unknown, or cannot be read.

        Examples
        --------
        >>> import pandas as pd
        >>> units = pd.DataFrame({"name": ["coal"], "p_max": [100], "marginal_cost": [20]})
        >>> demand = pd.DataFrame({"period": [1, 2], "system": [60, 80]})
        >>> convhp.Case.from_tables(generators=units, demand=demand, name="mine")
        <Case 'mine' (generators: 1, buses: 1, lines: 0, periods: 2)>
        """
        case: Case = frames.load().from_frames(tables)
        return case

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the DataFrames that `from_tables` takes. Participants of your own are in none.

        Returns
        -------
        dict of str to pandas.DataFrame

        Examples
        --------
        >>> case = convhp.load("two_units")
        >>> list(case.tables())
        ['generators', 'demand']
        >>> convhp.Case.from_tables(**case.tables()) == case
        True
        """
        tables: dict[str, pd.DataFrame] = frames.load().to_frames(self)
        return tables

    def _repr_html_(self) -> str:
        return frames.load().case_html(self)

    def _put(self, field: str, value: Any) -> None:
        """Set a field of the frozen case, while it is being made."""
        object.__setattr__(self, field, value)

    def _sort_lists(self) -> None:
        for field, (kind, wanted) in LISTS.items():
            items = getattr(self, field)
            if isinstance(items, Mapping):
                items = items.values()
            items = list(items) if np.iterable(items) else [items]
            if not all(isinstance(item, kind) for item in items):
                raise InputError(f"{field} must be a list of {wanted}")
            within_limit(len(items), field)
            require_unique((item.name for item in items), field.removesuffix("s"))
            self._put(field, tuple(sorted(items, key=lambda item: natural_order(item.name))))
        names = [member.name for member in members(self)]
        require_unique(names, "generator, store, order and participant")

    def _read_settings(self) -> None:
        self._put("literal_ramp_down", flag(self.literal_ramp_down, "literal_ramp_down"))
        for field in ("shortage_price", "reserve_shortage_price"):
            if (price := getattr(self, field)) is not None:
                self._put(field, number(price, field, 0))
        if self.reference_bus is not None:
            self._put("reference_bus", str(self.reference_bus))

    def _check_size(self, count: int) -> None:
        if not members(self) or not count:
            raise InputError(
                "a case needs at least one generator or order, and one period of demand"
            )
        within_limit(count, "periods")
        within_limit(len(self.buses), "buses")
        within_limit(count * len(members(self)), "generator-periods")
        within_limit(count * len(self.buses), "bus-periods")

    def _check_lengths(self, count: int) -> None:
        named: dict[str, Any] = {"reserve": self.reserve, "periods": self.periods}
        named |= {f"demand at {bus}": load for bus, load in self.demand.items()}
        for unit in self.generators:
            named |= {f"{described(unit)}: {f}": values for f, values in _varying(unit).items()}
        named |= {f"{described(order)}: quantity": order.quantity for order in self.orders}
        for what, values in named.items():
            if len(values) != count:
                message = f"{what} must have a value for each of the {count} periods"
                raise InputError(f"{message}, but has {len(values)}")

    def _check_buses(self) -> None:
        if self.reference_bus not in (None, *self.buses):
            hint = suggest(self.reference_bus, self.buses)
            raise InputError(f"reference_bus {self.reference_bus!r} is unknown; {hint}")
        wired = {bus for line in self.lines for bus in (line.from_bus, line.to_bus)}
        supplied = {member.bus for member in members(self)}
        # A bus on no line is an island if it has both supply and demand, and a slip otherwise.
        stranded = (supplied ^ set(self.demand)) - wired
        if wired and stranded:
            bus = min(stranded)
            owners = (described(member) for member in members(self) if member.bus == bus)
            message = f"bus {bus!r} of {next(owners, 'the demand')} is on no line"
            raise InputError(f"{message}; {suggest(bus, sorted(wired))}", f"bus {bus}")

    @cached_property
    def buses(self) -> tuple[str, ...]:
        """The names of all buses."""
        ends = [bus for line in self.lines for bus in (line.from_bus, line.to_bus)]
        names = {*self.demand, *ends, *(member.bus for member in members(self))}
        return tuple(sorted(names, key=natural_order))

    @property
    def hours(self) -> float:
        """The length of one period in hours."""
        return self.period_minutes / 60

    def generator(self, name: str) -> Generator:
        """Look up a generator.

        Parameters
        ----------
        name : str
            The generator's name.

        Returns
        -------
        Generator

        Raises
        ------
        InputError
            If there is no such generator.

        Examples
        --------
        >>> convhp.load("two_units").generator("block").p_min
        50.0
        """
        return _find(self.generators, name, "generator")

    def line(self, name: str) -> Line:
        """Look up a line.

        Parameters
        ----------
        name : str
            The line's name.

        Returns
        -------
        Line

        Raises
        ------
        InputError
            If there is no such line.

        Examples
        --------
        >>> convhp.load("slack_line").line("tie").limit
        10.0
        """
        return _find(self.lines, name, "line")

    def replace(self, **changes: Any) -> "Case":
        """Return the case with other fields.

        Parameters
        ----------
        **changes
            New values for parameters of `Case`. Default labels and a reserve of 0 follow a new
            `demand` to its number of periods.

        Returns
        -------
        Case

        Raises
        ------
        InputError
            If a field is unknown, or the new case is not valid.

        Examples
        --------
        >>> convhp.load("two_units").replace(demand=[40, 60]).periods
        (1, 2)
        """
        if "demand" in changes:  # default labels and a zero reserve follow a new horizon
            numbered = self.periods == tuple(range(1, len(self.periods) + 1))
            if numbered or is_timed(changes["demand"]):
                changes.setdefault("periods", ())
            if not any(self.reserve):
                changes.setdefault("reserve", ())
        if self.period_minutes == 60 and changes.keys() & {"demand", "periods"}:
            changes.setdefault("period_minutes", AN_HOUR)  # so that new times may overrule it
        return _changed(self, changes)

    def with_generator(self, name: str, /, **changes: Any) -> "Case":
        """Return the case with one generator changed.

        Parameters
        ----------
        name : str
            The generator's name.
        **changes
            New values for parameters of `Generator`.

        Returns
        -------
        Case

        Raises
        ------
        InputError
            If the name or a field is unknown, or a value is not valid.

        Examples
        --------
        >>> case = convhp.load("two_units").with_generator("block", p_min=0)
        >>> case.generator("block").p_min
        0.0
        """
        return self.replace(generators=_one_changed(self.generators, name, "generator", changes))

    def with_storage(self, name: str, /, **changes: Any) -> "Case":
        """Return the case with one store changed.

        Parameters
        ----------
        name : str
            The store's name.
        **changes
            New values for parameters of `Storage`.

        Returns
        -------
        Case

        Raises
        ------
        InputError
            If the name or a field is unknown, or a value is not valid.

        Examples
        --------
        >>> lake = convhp.Storage("lake", charge_max=20, discharge_max=20, energy_max=40)
        >>> case = convhp.load("ramping").replace(storage=[lake])
        >>> case.with_storage("lake", energy_max=80).storage[0].energy_max
        80.0
        """
        return self.replace(storage=_one_changed(self.storage, name, "store", changes))

    def with_order(self, name: str, /, **changes: Any) -> "Case":
        """Return the case with one order changed.

        Parameters
        ----------
        name : str
            The order's name.
        **changes
            New values for parameters of `Order`.

        Returns
        -------
        Case

        Raises
        ------
        InputError
            If the name or a field is unknown, or a value is not valid.

        Examples
        --------
        >>> smelter = convhp.Order("smelter", "buy", quantity=[15], price=60)
        >>> case = convhp.load("two_units").replace(orders=[smelter])
        >>> case.with_order("smelter", price=80).orders[0].price
        (80.0,)
        """
        return self.replace(orders=_one_changed(self.orders, name, "order", changes))

    def with_line(self, name: str, /, **changes: Any) -> "Case":
        """Return the case with one line changed.

        Parameters
        ----------
        name : str
            The line's name.
        **changes
            New values for parameters of `Line`.

        Returns
        -------
        Case

        Raises
        ------
        InputError
            If the name or a field is unknown, or a value is not valid.

        Examples
        --------
        >>> convhp.load("slack_line").with_line("tie", limit=5).line("tie").bounds
        (-5.0, 5.0)
        """
        return self.replace(lines=_one_changed(self.lines, name, "line", changes))

    def scale_demand(self, factor: float) -> "Case":
        """Return the case with every fixed load multiplied. Orders stay as they are.

        Parameters
        ----------
        factor : float
            The multiplier: 1.1 adds 10%.

        Returns
        -------
        Case

        Raises
        ------
        InputError
            If `factor` is not a finite number.

        Warns
        -----
        InputWarning
            If the case has only orders, and no fixed demand.

        Examples
        --------
        >>> convhp.load("ramping").scale_demand(0.5).demand["system"]
        (35.0, 50.0, 85.0)
        """
        factor = number(factor, "factor")
        if self.orders and not any(map(any, self.demand.values())):
            warnings.warn("the case has no fixed demand to scale, only orders", InputWarning, 2)
        return self.replace(demand={b: [factor * x for x in mw] for b, mw in self.demand.items()})

    def first_periods(self, count: int) -> "Case":
        """Return the case with a shorter horizon.

        Parameters
        ----------
        count : int
            The number of periods to keep.

        Returns
        -------
        Case

        Raises
        ------
        InputError
            If `count` is not from 1 to the case's number of periods.

        Examples
        --------
        >>> convhp.load("ramping").first_periods(2).demand["system"]
        (70.0, 100.0)
        """
        if (count := whole(count, "count", 1)) > len(self.periods):
            raise InputError(f"count must be at most {len(self.periods)}, not {count}")

        def cut(record: Any) -> Any:
            return _changed(record, {f: values[:count] for f, values in _varying(record).items()})

        return self.replace(
            generators=[cut(unit) for unit in self.generators],
            orders=[cut(order) for order in self.orders],
            demand={bus: load[:count] for bus, load in self.demand.items()},
            reserve=self.reserve[:count],
            periods=self.periods[:count],
        )

    def __repr__(self) -> str:
        optional = [part for part in ("storage", "orders", "participants") if getattr(self, part)]
        parts = ["generators", *optional, "buses", "lines", "periods"]
        sizes = ", ".join(f"{part}: {len(getattr(self, part))}" for part in parts)
        return f"<Case {self.name!r} ({sizes})>"


def _distinct_texts(given: Any) -> tuple[str, ...]:
    several = np.iterable(given) and not isinstance(given, str)
    return tuple(dict.fromkeys(map(str, given if several else [given])))


def _period_minutes(stated: float, periods: list[Any]) -> float:
    """Times as labels give the periods' length. Labels that only read as times do not."""
    minutes = number(stated, "period_minutes", 0.01)
    if apart := spacing(periods):
        if stated is not AN_HOUR and apart != minutes:
            raise InputError(f"the periods are {apart:g} minutes apart, not {minutes:g}")
        return apart
    times = [as_time(p) if isinstance(p, str) and ":" in p else None for p in periods]
    # In a range such as "2030-01-31 00:00-01:00", the end reads as an offset.
    on_the_clock = spacing([time and time.replace(tzinfo=None) for time in times])
    apart = spacing(times)
    if apart not in (None, minutes) and on_the_clock != minutes:
        message = f"the periods' labels are {apart:g} minutes apart, but each lasts {minutes:g}"
        warnings.warn(f"{message}; change period_minutes, or the labels", InputWarning, 4)
    return minutes


def members(case: Case) -> list[Any]:
    """Everyone who takes part, in the order of the results' columns."""
    return [*case.generators, *case.storage, *case.orders, *case.participants]


def described(member: Any) -> str:
    kinds = {Generator: "generator", Storage: "store", Order: "order"}
    return f"{kinds.get(type(member), 'participant')} {member.name!r}"


def beyond_the_appendix(case: Case) -> dict[str, Any]:
    """The stores, orders and shortage prices that a case has."""
    fields = ("storage", "orders", "shortage_price", "reserve_shortage_price")
    return {f: getattr(case, f) for f in fields if getattr(case, f) not in ((), None)}


def _varying(record: Generator | Order) -> dict[str, tuple[Any, ...]]:
    """The fields that hold a value for each period."""
    fields = ("quantity", "price") if isinstance(record, Order) else BY_PERIOD
    values = {field: getattr(record, field) for field in fields}
    unset = [field for field in ("status", "period_curves") if not values.get(field)]
    return {f: v for f, v in values.items() if isinstance(v, tuple) and f not in unset}


def require_case(case: object) -> Case:
    if not isinstance(case, Case):
        raise InputError(f"expected a Case, not {type(case).__name__}; convhp.load reads one")
    return case


def with_ramp_form(case: Case, literal_ramp_down: bool) -> Case:
    """Apply the `literal_ramp_down` keyword of the functions that take a case."""
    require_case(case)
    if truth(literal_ramp_down, "literal_ramp_down"):
        return case.replace(literal_ramp_down=True)
    return case


def _find(items: Sequence[Record], name: str, kind: str) -> Record:
    for item in items:
        if item.name == str(name):
            return item
    raise InputError(f"there is no {kind} {name!r}; {suggest(name, [i.name for i in items])}")


def _one_changed(
    items: Sequence[Record], name: str, kind: str, changes: dict[str, Any]
) -> list[Record]:
    old = _find(items, name, kind)
    return [_changed(item, changes) if item is old else item for item in items]


def _changed(record: Record, changes: dict[str, Any]) -> Record:
    known = [field.name for field in dataclasses.fields(record)]
    for field in changes:
        if field not in known:
            kind = type(record).__name__.lower()
            raise InputError(f"a {kind} has no field {field!r}; {suggest(field, known)}")
    return dataclasses.replace(record, **changes)
