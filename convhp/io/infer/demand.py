"""The demand, whether wide, long or transposed, as a table with one row for each period."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError
from ...inputs.checks import within_limit
from ..cells.findings import Findings, short_list
from ..cells.schema import key
from ..cells.table import Grid, Row, SheetTable, as_text
from .buses import Buses
from .columns import KEEP
from .headers import recognise
from .layout import Layout
from .numbers import is_missing, looks_numeric
from .time.periods import HOURLY, are_words
from .time.timeline import PER_DAY
from .time.timestamps import HOUR, clocks_change, is_date, is_time, parse_timestamp
from .time.titles import role_of
from .time_columns import TimeColumns
from .totals import close, rough_numbers
from .units import bracketed, endings, is_load_unit
from .words import AMOUNT, AREA, LOAD, MEAN, names_a_total, squeezed, words

SUMMARIES = MEAN | {"max", "min", "maximum", "minimum", "peak"}


def names_the_bus(title: str) -> bool:
    header = recognise("generators", title)
    area = re.sub("(name|id)$", "", squeezed(title)) in AREA
    return area or bool(header and header.fields == ("bus",))


def _names_a_summary(title: str) -> bool:
    return names_a_total(title) or squeezed(title) in SUMMARIES


def _unit_of(title: str) -> str:
    return bracketed(title)[1] or next((unit for _, unit in endings(title)), "")


def periods_run_across(layout: Layout, is_name: Callable[[str], bool], corner: bool) -> bool:
    """Whether the header holds the periods. `corner` says that its first cell speaks for that."""
    across = [title for title in layout.titles[1:] if not _names_a_summary(title)]
    down = [text for text in layout.texts(0) if text and not _names_a_summary(text)]
    stamps = [parse_timestamp(title) for title in across]
    if not (across and down and all(stamps)):
        return False
    if corner:
        return True
    if all(map(looks_numeric, down)) and not all(map(is_name, down)):
        return False
    names_across, names_down = (all(map(is_name, texts)) for texts in (across, down))
    if names_across != names_down and not role_of(layout.titles[0], first=True):
        return names_down
    times_down = [stamp for text in down if (stamp := parse_timestamp(text))]
    if any(not stamp.prefix for stamp in times_down):
        return False
    hourly = all(stamp and stamp.prefix in HOURLY for stamp in stamps)
    if key(layout.titles[0]) == "period":  # a few numbers after it are buses, as documented
        hourly = hourly and len(across) >= 24
    return (
        names_down or all(map(is_time, across)) or (hourly and not names_across and not times_down)
    )


def demand_table(
    layout: Layout, buses: Buses, findings: Findings, chosen: Sequence[str]
) -> SheetTable:
    """Its columns are `period`, and "load 1", "load 2" and so on for whatever may be load."""
    corner = layout.titles[0]
    layout = _with_periods_down(layout, buses)
    table = layout.table
    titles = layout.titles
    times = TimeColumns(
        layout, {k for k, x in enumerate(titles) if x in buses.names or x in chosen}
    )
    unsure = times.guessed or not times.used
    if (is_time(corner) or (unsure and looks_numeric(corner))) and not buses.knows(corner):
        raise table.header.error(None, "the first row must be a header, such as period,system")
    if unsure and _lists_buses(layout, buses):
        findings.note(f"{table.name}: each row is a bus, so there is one period")
        body: Grid = [(number, ["1", *row]) for number, row in layout.body]
        layout = Layout(table, ["period", titles[0] or "bus", *titles[1:]], body)
        times = TimeColumns(layout)
    _name_the_periods(layout, times, findings)
    others = _other_columns(layout, times, findings)
    bus = None if table.as_written else _column_of_buses(layout, others, times, buses)
    if bus is None:
        _fill_wide(layout, others, times, findings)
    else:
        others.remove(bus)
        _fill_long(layout, bus, others, times, findings)
    if len(table.titles) == 1:
        raise table.header.error(None, "period must be followed by a column for each bus")
    within_limit(len(table.titles) - 1, "buses", table.sheet.source)
    if not table.as_written:
        _drop_summary_rows(table, findings)
        _drop_the_skipped_hour(table, findings)
    return table


def _with_periods_down(layout: Layout, buses: Buses) -> Layout:
    corner = layout.titles[0]
    if layout.table.as_written:
        across = corner == "bus" and "period" not in layout.titles
    else:
        across = periods_run_across(layout, buses.knows, names_the_bus(corner))
    if across:
        layout = layout.with_periods_down(_unit_of(corner))
    table = layout.table
    if not layout.body:
        raise InputError(f"{table.sheet.source} must have at least one row below its header")
    table.documented = not across and "period" in map(key, layout.titles)
    if table.as_written:
        return layout
    layout = _without_unit_column(layout)
    return layout if table.documented else _days_as_rows(layout, buses)


def _name_the_periods(layout: Layout, times: TimeColumns, findings: Findings) -> None:
    table = layout.table
    if not times.used:
        findings.doubt(f"{table.sheet.source} has no column of periods, so each row is the next")
        times.periods = [str(t + 1) for t in range(len(layout.body))]
    elif times.guessed and times.title != "1":
        findings.doubt(f"{table.sheet.source}: the column {times.title!r} is taken as the periods")
    elif times.title != "period":
        findings.note(f"{table.name}: the periods come from {times.title!r}")
    table.titles["period"] = times.title


def _other_columns(layout: Layout, times: TimeColumns, findings: Findings) -> list[int]:
    """Those that hold neither times nor row numbers."""
    others = []
    for k, title in enumerate(layout.titles):
        if k in times.used:
            continue
        if title:
            others.append(k)
        elif all(map(str.isdigit, layout.texts(k))):
            findings.leave_out(f"the row numbers of {layout.table.name}")
        else:
            raise layout.table.header.error(str(k + 1), "the column has no header")
    return others


def _lists_buses(layout: Layout, buses: Buses) -> bool:
    texts = [text for text in layout.texts(0) if not names_a_total(text)]
    named = all(buses.knows(text) and not looks_numeric(text) for text in texts)
    told = names_the_bus(layout.titles[0]) and not buses.knows(layout.titles[0])
    return len(layout.titles) > 1 and len(set(texts)) == len(texts) > 0 and (named or told)


def _without_unit_column(layout: Layout) -> Layout:
    """A column that says "kW" in every row gives the unit of the others."""
    for k in range(min(len(layout.titles), 12)):
        if len(texts := set(layout.texts(k))) < 4 and all(map(is_load_unit, texts)):
            if len(texts) > 1:
                raise layout.table.header.error(layout.titles[k], "all rows must have one unit")
            layout.table.unit = texts.pop()
            return layout.only([j for j in range(len(layout.titles)) if j != k])
    return layout


def _days_as_rows(layout: Layout, buses: Buses) -> Layout:
    """A row for each date and a column for each of its hours, as one column of load."""
    hours = [k for k, title in enumerate(layout.titles) if k and not _names_a_summary(title)]
    titles = [layout.titles[k] for k in hours]
    if len(hours) not in PER_DAY or not all(map(parse_timestamp, titles)):
        return layout
    if all(map(buses.knows, titles)) or not all(map(is_date, layout.texts(0))):
        return layout
    body: Grid = [(n, [row[0], layout.titles[k], row[k]]) for n, row in layout.body for k in hours]
    return Layout(layout.table, ["date", "period", "load"], body)


def _column_of_buses(
    layout: Layout, others: list[int], times: TimeColumns, buses: Buses
) -> int | None:
    """In the long form, one column names the buses."""
    if not 1 < len(others) < 12:
        return None
    repeats = len(set(times.periods)) < 0.7 * len(times.periods)
    for k in others:
        title = layout.titles[k]
        texts = layout.texts(k)
        if title in buses.names or title.startswith("#"):
            continue
        labels = not layout.numeric(k) or (repeats and all(map(buses.knows, texts)))
        whole = all(map(str.isdigit, texts))
        one_bus = len(set(texts)) == 1 and any(map(_names_a_load, layout.titles))
        if names_the_bus(title) and (labels or (whole and (repeats or one_bus))):
            return k
    for k in others if repeats else ():
        texts = layout.texts(k)
        unique = len(others) == 2 or squeezed(layout.titles[k]) == "name"
        once = len(set(zip(times.periods, texts))) > 0.9 * len(texts)
        if once and (all(map(buses.knows, texts)) or (unique and not layout.numeric(k))):
            return k
    return None


def _names_a_load(title: str) -> bool:
    return not (LOAD | AMOUNT).isdisjoint(words(title))


def _fill_wide(layout: Layout, others: list[int], times: TimeColumns, findings: Findings) -> None:
    table = layout.table
    titles = layout.titles
    for title, count in Counter(titles[k] for k in others).items():
        if count > 1:
            raise table.header.error(title, "a column must not appear twice")
    columns = {f"load {k}": k for k in others}
    table.titles |= {column: titles[k] for column, k in columns.items()}
    for (number, row), period, time in zip(layout.body, times.periods, times.times):
        cells = {column: row[k] for column, k in columns.items()}
        table.add_row(number, cells | {"period": period}, time)
    for k in sorted(times.used - times.needed):
        findings.leave_out(f"{table.place('column', titles[k])} (it tells the time)")


def _fill_long(
    layout: Layout, bus: int, others: list[int], times: TimeColumns, findings: Findings
) -> None:
    table = layout.table
    titles = layout.titles
    load = _column_of_loads(layout, bus, others, findings)
    table.unit = _unit_of(titles[load]) or table.unit
    table.documented = False
    table.long = True
    table.of_buses = names_the_bus(titles[bus])
    rows: dict[tuple[str, int], Row] = {}  # by the period, and by how often it has come
    columns: dict[str, str] = {}
    seen = Counter[tuple[str, str]]()
    for (number, cells), period, time in zip(layout.body, times.periods, times.times):
        if not (name := as_text(cells[bus])):
            if names_a_total(period):
                findings.leave_out(f"row {number} of {table.name} (a total)")
                continue
            raise Row(table, number, {}).error(titles[bus], "the cell must not be empty")
        column = columns.setdefault(name, f"load {len(columns)}")
        table.titles[column] = name
        seen[name, period] += 1
        place = period, seen[name, period]
        if place not in rows:
            rows[place] = table.add_row(number, {"period": period}, time)
        if cells[load] != "":
            rows[place].cells[column] = cells[load]
            rows[place].origins[column] = number, titles[load]


def _column_of_loads(layout: Layout, bus: int, others: list[int], findings: Findings) -> int:
    table = layout.table
    titles = layout.titles
    numeric = [k for k in others if layout.numeric(k) and not titles[k].startswith("#")]
    named = [k for k in numeric if _names_a_load(titles[k])]
    loads = named or [k for k in numeric if "demand" in titles[k].lower()] or numeric
    if len(loads) != 1:
        problem = f"beside the buses in {titles[bus]!r}, exactly one column must hold the load, but"
        found = short_list([repr(titles[k]) for k in loads]) or "none"
        raise table.header.error(None, f"{problem} {found} could; begin the others with #")
    (load,) = loads
    findings.note(
        f"{table.name}: {titles[bus]!r} names the bus, and {titles[load]!r} holds its load"
    )
    for title in (titles[k] for k in others if k != load):
        message = f"{table.sheet.source}: the column {title!r} is not used. {KEEP}"
        findings.leave_out(f"column {title} of {table.name}", title[0] != "#" and message)
    return load


def _drop_summary_rows(table: SheetTable, findings: Findings) -> None:
    """Rows that sum up the periods. Among times, a row such as "Average" is no period either."""
    texts = [as_text(row.cells.get("period", "")) for row in table.rows]
    odd = np.array([not parse_timestamp(text) for text in texts])
    if not odd.any():
        return
    timed = not odd.all() and not are_words([text for text in texts if not names_a_total(text)])
    summary = odd if timed else np.array([names_a_total(text) for text in texts])
    numbers = rough_numbers(table, [column for column in table.titles if column != "period"])
    adds_up = close(numbers, np.nansum(numbers[~summary], axis=0))
    kept = []
    for k, (row, text) in enumerate(zip(table.rows, texts)):
        what = table.place("row", text or row.number)
        unnamed_sum = adds_up[k] and len(texts) > 2 and not any(map(str.isdigit, text))
        if summary[k] and adds_up[k] and names_a_total(text):
            findings.leave_out(what)
        elif summary[k] and timed and (unnamed_sum or _names_a_summary(text)):
            problem = f"{repr(text) if text else 'this row'} is left out as a summary; delete it"
            findings.leave_out(what, row.error("period", problem))
        else:
            kept.append(row)
    table.rows = kept


def _drop_the_skipped_hour(table: SheetTable, findings: Findings) -> None:
    """Some downloads keep empty rows for the hour that the clocks skip in spring."""
    for row in list(table.rows):
        if all(column == "period" or is_missing(cell) for column, cell in row.cells.items()):
            stamp = parse_timestamp(as_text(row.cells.get("period", "")))
            if not stamp or stamp.offset is not None:
                continue
            if HOUR <= stamp.clock < 3 * HOUR and clocks_change(stamp.day, HOUR):
                table.rows.remove(row)
                findings.leave_out(f"{table.place('row', row.number)} (no such hour)")
