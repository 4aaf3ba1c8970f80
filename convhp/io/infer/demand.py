"""The demand, whether wide, long or transposed, as a table with one row for each period."""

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
from .headers import names_an_area, recognise
from .layout import Layout
from .numbers import is_missing, looks_numeric
from .time.periods import HOURLY, are_words
from .time.timeline import PER_DAY
from .time.timestamps import HOUR, clocks_change, parse_timestamp
from .time.titles import role_of
from .time_columns import TimeColumns
from .totals import close, rough_numbers
from .units import bracketed, endings, is_load_unit
from .words import AMOUNT, LOAD, MEAN, names_a_total, squeezed, words


def names_the_bus(title: str) -> bool:
    header = recognise("generators", title)
    return names_an_area(title) or bool(header and header.fields == ("bus",))


def _names_a_summary(title: str) -> bool:
    return names_a_total(title) or squeezed(title) in MEAN | {
        "max",
        "min",
        "maximum",
        "minimum",
        "peak",
    }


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
    if any(stamp.clock is not None or not stamp.prefix for stamp in times_down):
        return False
    timed = all(stamp and stamp.clock is not None for stamp in stamps)
    hourly = all(stamp and stamp.prefix in HOURLY for stamp in stamps)
    if key(layout.titles[0]) == "period":  # a few numbers after it are buses, as documented
        hourly = hourly and len(across) >= 24
    return names_down or timed or (hourly and not names_across and not times_down)


def demand_table(
    layout: Layout, buses: Buses, findings: Findings, chosen: Sequence[str]
) -> SheetTable:
    """Its columns are `period`, and "load 1", "load 2" and so on for whatever may be load."""
    corner = layout.titles[0]
    if layout.table.as_written:
        across = corner == "bus" and "period" not in layout.titles
    else:
        across = periods_run_across(layout, buses.knows, names_the_bus(corner))
    if across:
        unit = bracketed(corner)[1] or next((unit for _, unit in endings(corner)), "")
        layout = layout.flipped()
        layout.titles[0], layout.table.units["load"] = "period", unit
    table, titles = layout.table, layout.titles
    if not layout.body:
        raise InputError(f"{table.sheet.source} must have at least one row below its header")
    table.documented = not across and "period" in map(key, titles)
    if not table.as_written:
        layout = _without_unit_column(layout)
    if not table.as_written and not table.documented:
        layout = _days_as_rows(layout, buses)
    titles = layout.titles
    times = TimeColumns(layout, lambda k: titles[k] in buses.names or titles[k] in chosen)
    timed = (stamp := parse_timestamp(corner)) and stamp.clock is not None
    if (timed or (looks_numeric(corner) and (times.guessed or not times.used))) and not buses.knows(
        corner
    ):
        raise table.header.error(None, "the first row must be a header, such as period,system")
    if (not times.used or times.guessed) and _lists_buses(layout, buses):
        findings.note(f"{table.name}: each row is a bus, so there is one period")
        body: Grid = [(number, ["1", *row]) for number, row in layout.body]
        layout = Layout(table, titles := ["period", titles[0] or "bus", *titles[1:]], body)
        times = TimeColumns(layout, lambda _: False)
    if not times.used:
        findings.doubt(f"{table.sheet.source} has no column of periods, so each row is the next")
        times.periods = [str(t + 1) for t in range(len(layout.body))]
    elif times.guessed and times.title != "1":
        findings.doubt(f"{table.sheet.source}: the column {times.title!r} is taken as the periods")
    elif times.title != "period":
        findings.note(f"{table.name}: the periods come from {times.title!r}")
    table.titles["period"] = times.title
    others = [k for k in range(len(titles)) if k not in times.used]
    for k in [k for k in others if not titles[k]]:
        if not all(text.isdigit() for text in layout.texts(k)):
            raise table.header.error(str(k + 1), "the column has no header")
        findings.leave_out(f"the row numbers of {table.name}")
        others.remove(k)
    bus = None if table.as_written else _column_of_buses(layout, others, times, buses)
    if bus is None:
        _fill_wide(layout, others, times, findings)
    else:
        _fill_long(layout, bus, [k for k in others if k != bus], times, findings)
        table.documented = False
    if len(table.titles) == 1:
        raise table.header.error(None, "period must be followed by a column for each bus")
    within_limit(len(table.titles) - 1, "buses", table.sheet.source)
    if not table.as_written:
        _drop_summary_rows(table, findings)
        _drop_the_skipped_hour(table, findings)
    return table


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
            layout.table.units["load"] = texts.pop()
            body = [(number, row[:k] + row[k + 1 :]) for number, row in layout.body]
            return Layout(layout.table, layout.titles[:k] + layout.titles[k + 1 :], body)
    return layout


def _days_as_rows(layout: Layout, buses: Buses) -> Layout:
    """A row for each date and a column for each of its hours, as one column of load."""
    hours = [k for k, title in enumerate(layout.titles) if k and not _names_a_summary(title)]
    titles = [layout.titles[k] for k in hours]
    if (
        len(hours) not in PER_DAY
        or not all(map(parse_timestamp, titles))
        or all(map(buses.knows, titles))
    ):
        return layout
    if not all((day := parse_timestamp(text)) and day.bare_date for text in layout.texts(0)):
        return layout
    body: Grid = [(n, [row[0], layout.titles[k], row[k]]) for n, row in layout.body for k in hours]
    return Layout(layout.table, ["date", "period", "load"], body)


def _column_of_buses(
    layout: Layout, others: list[int], times: TimeColumns, buses: Buses
) -> int | None:
    """In the long form, one column names the buses."""
    repeats = len(set(times.periods)) < 0.7 * len(times.periods)
    for k in others if 1 < len(others) < 12 else ():
        title, texts = layout.titles[k], layout.texts(k)
        if title in buses.names or title.startswith("#"):
            continue
        labels = not layout.numeric(k) or (repeats and all(map(buses.knows, texts)))
        whole = all(text.isdigit() for text in texts)
        one_bus = len(set(texts)) == 1 and any(map(_names_a_load, layout.titles))
        if names_the_bus(title) and (labels or (whole and (repeats or one_bus))):
            return k
    for k in others if repeats and 1 < len(others) < 12 else ():
        texts = layout.texts(k)
        unique = len(others) == 2 or squeezed(layout.titles[k]) == "name"
        once = len(set(zip(times.periods, texts))) > 0.9 * len(texts)
        if once and (all(map(buses.knows, texts)) or (unique and not layout.numeric(k))):
            return k
    return None


def _names_a_load(title: str) -> bool:
    return not (LOAD | AMOUNT).isdisjoint(words(title))


def _fill_wide(layout: Layout, others: list[int], times: TimeColumns, findings: Findings) -> None:
    table, columns = layout.table, {f"load {k}": k for k in others}
    table.titles |= {column: layout.titles[k] for column, k in columns.items()}
    for title, count in Counter(layout.titles[k] for k in others).items():
        if count > 1:
            raise table.header.error(title, "a column must not appear twice")
    for (number, row), period, time in zip(layout.body, times.periods, times.times):
        cells = {column: row[k] for column, k in columns.items() if row[k] != ""}
        table.rows.append(Row(table, number, cells | ({"period": period} if period else {}), time))
    for k in sorted(times.used - times.needed):
        what = table.part("column", layout.titles[k])
        findings.leave_out(f"{what} of {table.name} (it tells the time)")


def _fill_long(
    layout: Layout, bus: int, others: list[int], times: TimeColumns, findings: Findings
) -> None:
    table, titles = layout.table, layout.titles
    numeric = [k for k in others if layout.numeric(k) and not titles[k].startswith("#")]
    named = [k for k in numeric if _names_a_load(titles[k])]
    loads = named or [k for k in numeric if "demand" in titles[k].lower()] or numeric
    if len(loads) != 1:
        problem = f"beside the buses in {titles[bus]!r}, exactly one column must hold the load, but"
        found = short_list([repr(titles[k]) for k in loads]) or "none"
        raise table.header.error(None, f"{problem} {found} could; begin the others with #")
    title = titles[value := loads[0]]
    if unit := bracketed(title)[1] or next((unit for _, unit in endings(title)), ""):
        table.units["load"] = unit
    findings.note(f"{table.name}: {titles[bus]!r} names the bus, and {title!r} holds its load")
    for k in (k for k in others if k != value):
        message = f"{table.sheet.source}: the column {titles[k]!r} is not used. {KEEP}"
        findings.leave_out(f"column {titles[k]} of {table.name}", titles[k][0] != "#" and message)
    rows, columns, seen = dict[tuple[str, int], Row](), dict[str, str](), Counter[tuple[str, str]]()
    for (number, cells), period, time in zip(layout.body, times.periods, times.times):
        if not (name := as_text(cells[bus])):
            if names_a_total(period):
                findings.leave_out(f"row {number} of {table.name} (a total)")
                continue
            raise Row(table, number, {}).error(titles[bus], "the cell must not be empty")
        seen[name, period] += 1
        table.titles[column := columns.setdefault(name, f"load {len(columns)}")] = name
        new = Row(table, number, {"period": period} if period else {}, time, {})
        row = rows.setdefault((period, seen[name, period]), new)
        if cells[value] != "" and row.origins is not None:
            row.cells[column], row.origins[column] = cells[value], (number, title)
    table.rows, table.long, table.of_buses = list(rows.values()), True, names_the_bus(titles[bus])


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
        what = f"{table.part('row', text or row.number)} of {table.name}"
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
            naive = stamp and stamp.offset is None and clocks_change(stamp.day, HOUR)
            if stamp and naive and HOUR <= (stamp.clock or 0) < 3 * HOUR:
                table.rows.remove(row)
                findings.leave_out(
                    f"{table.part('row', row.number)} of {table.name} (no such hour)"
                )
