"""Which names are buses, and which are the same bus."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from ..cells.findings import Findings
from .words import one_slip_apart, words

SMALL = 30  # buses; in a larger network, a dead end with nothing on it is no surprise
LARGE = 1000  # beyond which names are not compared with one another


def _plain(name: str) -> str:
    """1.0 and 01 as 1; any other name as it is."""
    match = re.fullmatch(r"0*([0-9]+?)(?:[.,]0+)?", name)
    return match[1] if match else name


def folded(name: str) -> str:
    """A name whatever its letter case, accents, spacing and punctuation."""
    if re.fullmatch(r"[-+.,0-9]+", name):
        return _plain(name)
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(words(name))) or name


def by_folded_name(names: Iterable[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[folded(name)].append(name)
    return groups


class Spellings:
    """Names are text, but a spreadsheet turns 01 into 1, and pandas turns 1 into 1.0.

    Such spellings are one name, unless one of the defining lists itself tells them apart.
    """

    def __init__(self, defining: Iterable[Iterable[str]], others: Iterable[str]) -> None:
        self.groups: dict[str, set[str]] = defaultdict(set)
        self.distinct: set[str] = set()
        for names in defining:
            first: dict[str, str] = {}
            for name in names:
                self.groups[_plain(name)].add(name)
                if first.setdefault(_plain(name), name) != name:
                    self.distinct.add(_plain(name))
        for name in others:
            self.groups[_plain(name)].add(name)

    def __call__(self, name: str) -> str:
        if _plain(name) in self.distinct:
            return name
        return min(self.groups.get(_plain(name), {name}), key=lambda text: (len(text), text))


class Buses:
    """The buses that lines and participants name. With `exact`, no two names are the same."""

    def __init__(self, ends: list[tuple[str, str]], homes: list[str], exact: bool) -> None:
        self.ends = ends
        self.homes = homes
        self.exact = exact
        self.names = {*homes, *(bus for pair in ends for bus in pair)}
        self.alike: dict[str, set[str]] = defaultdict(set)
        for name in self.names:
            self.alike[folded(name)].add(name)
        self.complete = True  # and not from tables that could not be read
        self.spelling = Spellings([], [])
        self.merged = dict[str, str]()

    def knows(self, title: str) -> bool:
        return title in self.names or (not self.exact and bool(self.alike.get(folded(title))))

    def __call__(self, name: str) -> str:
        """The one spelling of a bus."""
        return self.merged.get(name := self.spelling(name), name)

    def settle(self, loads: list[str], source: str, findings: Findings) -> list[str]:
        """Take in the buses of the demand, and return their spellings."""
        if self.exact:
            return loads
        self.spelling = Spellings([[bus for pair in self.ends for bus in pair], loads], self.homes)
        for plain in sorted(self.spelling.distinct):
            spellings = " and ".join(sorted(self.spelling.groups[plain]))
            findings.doubt(f"{source}: {spellings} are read as different buses")
        count = Counter(map(folded, loads))
        named = []
        for load in loads:
            known = {self(name) for name in self.alike.get(folded(load), ())}
            sure = len(known) == count[folded(load)] == 1 and self(load) not in known
            named.append(known.pop() if sure else self(load))
        if self.ends and self.complete:
            self._compare(set(named), source, findings)
        return [self(bus) for bus in named]

    def _compare(self, loaded: set[str], source: str, findings: Findings) -> None:
        """A slip in a name makes a new bus, with nothing on it or with no line to it."""
        ends = [(self(a), self(b)) for a, b in self.ends]
        degree = Counter(bus for pair in ends for bus in pair)
        joined = set(map(frozenset, ends))
        supplied = set(map(self, self.homes))
        occupied = loaded | supplied
        twins = by_folded_name(sorted({*degree, *occupied}))
        for group in (group for group in twins.values() if len(group) > 1):
            main, *rest = sorted(
                group, key=lambda b: (not degree[b], b not in occupied, -degree[b])
            )
            for bus in (bus for bus in rest if _plain(bus) != _plain(main)):
                island = bus in loaded and bus in supplied and main in occupied
                slip = not island if not degree[bus] else degree[bus] == 1 and bus not in occupied
                if slip and len(bus) > 2 and {bus, main} not in joined and {bus, main} - loaded:
                    self.merged[bus] = main
                    findings.doubt(f"{source}: the bus {bus!r} is read as {main!r}")
                else:
                    findings.doubt(f"{source}: {main!r} and {bus!r} are read as different buses")
        names = sorted({*degree, *occupied}) if len(degree) <= LARGE else []
        for bus in names:
            if bus in occupied or len(twins[folded(bus)]) > 1 or _in_series(bus, degree):
                continue
            slips = [x for x in names if one_slip_apart(bus, x)] if not bus.isdigit() else []
            slips.sort(key=lambda other: {bus, other} in joined)
            if degree[bus] > 1:
                slips = [x for x in slips if x in occupied and {bus, x} not in joined]
            if slips or (degree[bus] == 1 and len(degree) <= SMALL):
                lines = "one line" if degree[bus] == 1 else "lines"
                hint = f"; did you mean {slips[0]!r}?" if slips else "."
                problem = f"the bus {bus!r} has {lines} and nothing else{hint}"
                findings.doubt(f"{source}: {problem} If it is right, give it a demand of 0")


def _in_series(name: str, names: Collection[str]) -> bool:
    """As bus 4 is beside bus 3, and D beside C."""
    if found := re.fullmatch(r"(.*?)(\d{1,9})", name):
        return any(f"{found[1]}{int(found[2]) + step}" in names for step in (-1, 1))
    return any(name[:-1] + chr(ord(name[-1]) + step) in names for step in (-1, 1))
