"""Below each cell, a link to the playground for each new small market that the cell names.

The build runs this file in each chapter's kernel, so the links follow the chapters' own data.
"""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

BOOK = Path(__file__).resolve().parents[1]
LIMITS = json.loads((BOOK.parent / "playground/limits.json").read_text("utf-8"))
TABLES = {"generators", "demand", "lines", "profiles", "settings"}
LINK = '<a href="{address}">Open in the playground: {label}</a>'
MODELLED = (
    "name bus p_min p_max marginal_cost no_load_cost startup_cost shutdown_cost ramp_up ramp_down"
    " startup_ramp shutdown_ramp min_up min_down must_run initial_periods initial_output generator"
    " period status from_bus to_bus reactance limit flow_min flow_max literal_ramp_down as_written"
    " period_minutes"
)
UNUSED = ["fast_start", "offers_reserve", "reference_bus"]  # by the page's two rules


def link_of(case: Any) -> str | None:
    """The address of a case in the playground, if the playground can express it."""
    sizes = {
        "units": case.generators,
        "hours": case.periods,
        "buses": case.buses,
        "lines": case.lines,
    }
    if any(len(sizes[kind]) > most for kind, most in LIMITS.items()):
        return None
    if case.participants or case.hours != 1 or not all(isinstance(t, int) for t in case.periods):
        return None
    tables = case.tables()
    columns = {column for kind in tables.keys() - {"demand"} for column in tables[kind]}
    if tables.keys() - TABLES or columns - {*MODELLED.split(), *UNUSED}:
        return None
    texts = {
        kind: table.drop(columns=UNUSED, errors="ignore").to_csv(index=False, lineterminator="\n")
        for kind, table in tables.items()
    }
    return f"playground.html#case={quote(json.dumps(texts), safe='')}"


def case_in(value: object) -> Any:
    """A case itself, or the case of a result."""
    import convhp

    if isinstance(value, convhp.Settlement | convhp.Result):
        value = value.schedule
    if isinstance(value, convhp.Schedule | convhp.Prices):
        value = value.case
    return value if isinstance(value, convhp.Case) else None


def label_of(case: Any, name: str, value: object) -> str:
    """Its name in the cell, or else its size."""
    if value is case:
        return f"<code>{name}</code>"
    count = len(case.generators)
    units = "1 unit" if count == 1 else f"{count} units"
    if len(case.periods) > 1:
        return f"{units}, {len(case.periods)} hours"
    return f"{units}, {sum(load[0] for load in case.demand.values()):,g} MW"


def watch(shell: Any) -> None:
    seen: list[Any] = []
    # A kernel starts in the folder of its page.
    up = "../" * len(Path.cwd().resolve().relative_to(BOOK).parts)

    def show_links(_: object) -> None:
        links = []
        for name, value in list(shell.user_ns.items()):
            case = None if name.startswith("_") else case_in(value)
            if case is None or case in seen:
                continue
            seen.append(case)
            if address := link_of(case):
                links.append(LINK.format(address=up + address, label=label_of(case, name, value)))
        if links:
            paragraph = f'<p class="playground-links">{" ".join(links)}</p>'
            shell.display_pub.publish({"text/html": paragraph}, {"playground": {}})

    shell.events.register("post_run_cell", show_links)
