"""Give a layout's columns their names, and so make it a table."""

import re
from collections import defaultdict

from ..cells.findings import Findings, short_list
from ..cells.schema import COLUMNS, TEXT_COLUMNS
from ..cells.table import SheetTable, as_text
from .headers import Header, objection, recognise
from .layout import TIMED, Layout
from .numbers import is_missing
from .time_columns import TimeColumns
from .words import AREA, squeezed

KEEP = "To keep a column of your own, begin its header with #."
NAMES = ("bus", "reference_bus", "load_columns")  # in which NA is a name


def named_table(layout: Layout, findings: Findings, networked: bool = False) -> SheetTable | None:
    """Return None if the table lacks a column that it needs."""
    table = layout.table
    kind = layout.table.sheet.kind
    headers = {k: found for k, x in enumerate(layout.titles) if (found := recognise(kind, x))}
    times = None
    if kind in TIMED:
        headers = {k: header for k, header in headers.items() if header.fields != ("period",)}
        times = TimeColumns(layout, headers, guess=kind != "cost_curves")
    _guess_missing(layout, headers, networked)
    places = _one_column_each(layout, headers, findings)
    taken = {*places.values(), *(times.used if times else ())}
    others = [k for k in range(len(layout.titles)) if k not in taken]
    refused = _judge_others(layout, [k for k in others if k not in headers], findings)
    present = set(places)
    if times and times.used:
        present.add("period")
    if kind == "lines":
        present.add("name")
    for field in (missing := [f for f in COLUMNS[kind][0] if f not in present]):
        if not any(repr(field) in problem for problem in refused):
            problem = (
                f"the column {field!r} is required; the header has {short_list(layout.titles, 12)}"
            )
            findings.refuse(table.header.error(None, problem))
    if missing:
        return None
    for field, k in places.items():
        table.titles[field] = layout.titles[k]
        table.units[field] = headers[k].unit
        if not headers[k].exact:
            findings.note(f"{table.name}: {layout.titles[k]!r} is read as {field}")
    _fill(layout, places, times, findings)
    return table


def _guess_missing(layout: Layout, headers: dict[int, Header], networked: bool) -> None:
    """Roles that a column has only if no other column has them."""
    kind = layout.table.sheet.kind
    titles = layout.titles
    found = {field for header in headers.values() for field in header.fields}
    first = COLUMNS[kind][0][:1]
    unnamed = not titles[0] or (layout.table.flipped and 0 not in headers)  # an index, or a corner
    if first in (("name",), ("generator",)) and first[0] not in found and unnamed:
        headers[0] = Header(first, "", True)
    areas = [k for k, x in enumerate(titles) if re.sub("(name|id)$", "", squeezed(x)) in AREA]
    if networked and "bus" in COLUMNS[kind][1] and "bus" not in found and len(areas) == 1:
        headers[areas[0]] = Header(("bus",), "", False)
    ends = [k for k, x in enumerate(titles) if re.fullmatch("(bus|node)[12ab]", squeezed(x))]
    if kind == "lines":
        for field, k in zip([f for f in ("from_bus", "to_bus") if f not in found], ends):
            headers[k] = Header((field,), "", False)


def _one_column_each(
    layout: Layout, headers: dict[int, Header], findings: Findings
) -> dict[str, int]:
    table = layout.table
    titles = layout.titles
    claims = defaultdict(list)
    for k, header in headers.items():
        for field in header.fields:
            claims[field].append(k)
    places = {}
    for field, columns in claims.items():
        first, *rivals = sorted(
            columns, key=lambda k: (not headers[k].exact, "name" not in squeezed(titles[k]))
        )
        places[field] = first
        for k in rivals:
            harmless = field in TEXT_COLUMNS or not layout.numeric(k)
            if harmless and not headers[k].exact:
                what = table.part("column", repr(titles[k]))
                why = f"the {what} is not used, since {titles[first]!r} gives the {field}"
                findings.leave_out(table.place("column", titles[k]), f"{table.sheet.source}: {why}")
            else:
                both = "" if titles[k] == titles[first] else f"; {titles[first]!r} is {field} too"
                problem = f"a column must not appear twice{both}"
                findings.refuse(table.header.error(titles[k], problem))
    return places


def _judge_others(layout: Layout, others: list[int], findings: Findings) -> list[str]:
    """Leave out what is unrelated, and return the objections to the rest."""
    table = layout.table
    kind = layout.table.sheet.kind
    unused = []
    refused = []
    for k in others:
        title = layout.titles[k]
        texts = [text for text in layout.texts(k) if text]
        numeric = bool(texts) and layout.numeric(k)
        flags = bool(texts) and {text.lower() for text in texts} <= {"yes", "no", "true", "false"}
        if not title and not all(map(str.isdigit, texts)):
            findings.refuse(table.header.error(str(k + 1), f"{texts[0]!r} has no header above it"))
        elif not title or title.startswith("#"):
            findings.leave_out(table.place("column", title or "of row numbers"))
        elif hint := objection(kind, title, numeric or flags):
            refused.append(f"no such column; {hint}{'' if hint.endswith('?') else '.'} {KEEP}")
            findings.refuse(table.header.error(title, refused[-1]))
        else:
            unused.append(title)
            findings.leave_out(table.place("column", title))
            if numeric:
                table.unread.append(title)
    if unused:
        names = short_list(list(map(repr, unused)))
        several = len(unused) > 1
        what = table.part("column", names).replace(" ", "s " if several else " ", 1)
        verb = "are" if several else "is"
        findings.doubt(f"{table.sheet.source}: the {what} {verb} not used. {KEEP}")
    return refused


def _fill(
    layout: Layout, places: dict[str, int], times: TimeColumns | None, findings: Findings
) -> None:
    table = layout.table
    kind = layout.table.sheet.kind
    defaulted = {f for f in places if f not in (*COLUMNS[kind][0], *NAMES)}
    marks = defaultdict(list)
    for j, (number, row) in enumerate(layout.body):
        cells = {field: row[k] for field, k in places.items()}
        for field in [f for f in defaulted if is_missing(cells.get(f, 0.0))]:
            marks[as_text(cells.pop(field))].append(table.titles[field])
        if times:
            cells["period"] = times.periods[j]
        if kind == "lines" and "name" not in places:
            ends = "-".join(as_text(cells.get(end, "")) for end in ("from_bus", "to_bus"))
            cells["name"] = f"{ends} ({j + 1})"
        table.add_row(number, cells)
    if times and times.used:
        table.titles["period"] = times.title
    for mark, titles in marks.items():
        where = short_list(list(dict.fromkeys(titles)))
        say = findings.note if mark in ("NA", "NaN") else findings.doubt  # R's and pandas's own
        say(f"{table.sheet.source}: {mark!r} in {where} is read as an empty cell; empty it")
