"""Profiles with a column, or a row, for each generator, as the usual long table."""

from collections import Counter

from ...errors import suggest
from ..cells.findings import Findings
from ..cells.table import SheetTable
from .buses import folded
from .demand import periods_run_across
from .headers import recognise
from .layout import Layout, known_fields
from .numbers import is_missing
from .time_columns import TimeColumns
from .units import bracketed, endings
from .words import names_a_total


class Fleet:
    """The generators' names, for matching titles."""

    def __init__(self, names: list[str]) -> None:
        self.names = set(names)
        count = Counter(map(folded, names))
        self.alike = {folded(name): name for name in names if count[folded(name)] == 1}

    def find(self, text: str) -> str | None:
        return text if text in self.names else self.alike.get(folded(text))

    def subject(self, title: str) -> tuple[str, str, str] | None:
        """The generator, the field and the unit of a title such as "wind p_min (kW)"."""
        if title in self.names:
            return title, "p_max", ""
        for stem, unit in [bracketed(title), *endings(title)]:
            if name := self.find(stem):
                header = recognise("profiles", unit) or recognise("profiles", f"cost ({unit})")
                return (name, header.fields[0], header.unit) if header else (name, "p_max", unit)
            for k in (k for k, letter in enumerate(stem[:100]) if letter in " _.:-/"):
                for first, second in ((stem[:k], stem[k + 1 :]), (stem[k + 1 :], stem[:k])):
                    if (name := self.find(first)) and (header := recognise("profiles", second)):
                        return name, header.fields[0], unit or header.unit
        return None


def wide_profiles(layout: Layout, names: list[str], findings: Findings) -> list[SheetTable] | None:
    """One table for each generator's column, or None if the profiles are in the long form."""
    fleet = Fleet(names)
    unnamed = [x for x in layout.titles if x not in fleet.names or x in ("generator", "period")]
    fields = known_fields("profiles", unnamed)
    if {"generator", "period"} <= fields:
        return None
    corner = "generator" in known_fields("profiles", layout.titles[:1])
    if periods_run_across(layout, lambda text: bool(fleet.subject(text)), corner):
        layout = layout.with_periods_down(bracketed(layout.titles[0])[1])
    whole = layout.table
    titles = layout.titles
    subjects = {k: found for k, x in enumerate(titles) if x and (found := fleet.subject(x))}
    if not subjects:
        return None
    times = TimeColumns(layout, subjects)
    if not times.used:
        raise whole.header.error(None, "the column 'period' is required")
    for k, title in enumerate(titles):
        if k in subjects or k in times.used:
            continue
        if title[:1] in ("", "#") or names_a_total(title) or not layout.numeric(k):
            findings.leave_out(whole.place("column", title or k + 1))
        else:
            problem = f"there is no generator {title!r}; {suggest(title, names)}"
            findings.refuse(whole.header.error(title, problem))
    return [_profile(layout, k, subject, times, findings) for k, subject in subjects.items()]


def _profile(
    layout: Layout, k: int, subject: tuple[str, str, str], times: TimeColumns, findings: Findings
) -> SheetTable:
    name, field, unit = subject
    whole = layout.table
    findings.note(f"{whole.name}: {layout.titles[k]!r} is read as the {field} of {name}")
    table = SheetTable(whole.sheet, whole.top, whole.flipped, long=True)
    table.titles = {field: layout.titles[k], "period": times.title}
    table.units = {field: unit or whole.unit}
    for (number, row), period in zip(layout.body, times.periods):
        if row[k] != "" and not is_missing(row[k]) and not names_a_total(period):
            table.add_row(number, {"generator": name, field: row[k], "period": period})
    return table
