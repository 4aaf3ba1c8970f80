"""Measure convhp beside Egret with HiGHS, each run as a whole process, one at a time.

    python benchmarks/run.py [GROUP ...]

Each group rewrites its table in benchmarks/results.md, which the book's page on performance shows.
"""

import csv
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import instances
import matpower_cases
from in_browser import playground
from instances import UC
from measuring import HERE, Row, machine, ours, peer, saved, spread, usage, versus

import convhp

sys.path.append(str(HERE.parent))
import model_class  # noqa: E402

from tests.support.long_cases import long_case  # noqa: E402


def small(_: Path) -> Iterator[Row]:
    for words, limit in ((("solve", "ramping"), 1.5), (("prices", "rts_gmlc"), 4)):
        runs = [ours(*words) for _ in range(5)]
        yield (
            " ".join(words) + ", 5 runs",
            f"under {limit} s",
            spread(runs),
            "",
            max(r["seconds"] for r in runs) < limit,
        )


def prices(_: Path) -> Iterator[Row]:
    for family, median, worst in (("rts_gmlc", 2.5, 2.5), ("ca", 5, 20), ("ferc", 5, 20)):
        runs = [ours("prices", path) for path in sorted(UC.glob(f"{family}/*.json"))]
        seconds = [run["seconds"] for run in runs]
        met = (
            statistics.median(seconds) < median
            and max(seconds) < worst
            and max(r["megabytes"] for r in runs) < 1000
        )
        target = (
            f"under {worst} s"
            if median == worst
            else f"median under {median} s, worst under {worst} s, under 1 GB"
        )
        yield f"prices, all {len(runs)} pglib-uc {family} cases", target, spread(runs), "", met


def peers(scratch: Path) -> Iterator[Row]:
    day = instances.first_day(UC / "rts_gmlc/2020-01-27.json", scratch / "day.json")
    work = "prices, first 24 h of rts_gmlc/2020-01-27; peer: exact CHP model"
    yield versus(work, "40 times faster", 40, ours("prices", day), peer(day, "CHP"))
    for name in ("ca/2014-09-01_reserves_3", "ferc/2015-01-01_lw"):
        path, work = UC / f"{name}.json", f"prices, {name}; peer: inexact super_tight LP"
        yield versus(work, "8 times faster", 8, ours("prices", path), peer(path, "super_tight"))
    path = UC / "rts_gmlc/2020-01-27.json"
    mine, theirs = (
        ours("solve", path, "--gap", 0.01, "--time-limit", 110),
        peer(path, "tight", 110, 0.01),
    )
    other = f"{usage(theirs)}; gap {1 - theirs['bound'] / theirs['value']:.2%}"
    gap = mine["schedule"]["gap"]
    work = "solve, rts_gmlc/2020-01-27; peer: tight MIP, no prices"
    yield (
        work,
        "1% in 120 s",
        f"{usage(mine)}; gap {gap:.2%}",
        other,
        gap <= 0.01 and mine["seconds"] < 120,
    )


def schedules(_: Path) -> Iterator[Row]:
    groups: list[tuple[str, list[Any], float, int]] = [
        ("the networked rts_gmlc", ["rts_gmlc"], 0.005, 30)
    ]
    for family, gap in (("rts_gmlc", 0.01), ("ca", 0.001), ("ferc", 0.001)):
        paths = sorted(UC.glob(f"{family}/*.json"))
        groups.append((f"all {len(paths)} pglib-uc {family} cases", paths, gap, 120))
    for work, cases, gap, limit in groups:
        runs = [ours("solve", case, "--gap", gap, "--time-limit", limit) for case in cases]
        worst = max(run["schedule"]["gap"] for run in runs)
        met = worst <= gap and max(run["seconds"] for run in runs) < limit
        used = spread(runs) if len(runs) > 1 else usage(runs[0])
        yield (
            f"solve, {work}",
            f"{gap:.1%} in {limit} s",
            f"{used}; gap at most {worst:.3%}",
            "",
            met,
        )


def scale(scratch: Path) -> Iterator[Row]:
    ferc = convhp.load(UC / "ferc/2015-01-01_lw.json")
    built = {
        "base": ferc,
        "tenfold": instances.tenfold(ferc),
        "prices, 1,354 buses, 24 h": instances.large_grid(),
        "prices, rts_gmlc/2020-01-27 stretched to 168 h": instances.week(
            convhp.load(UC / "rts_gmlc/2020-01-27.json")
        ),
    }
    runs = {}
    for name, case in built.items():
        runs[name] = ours("prices", saved(case, scratch))
    base, large = runs.pop("base"), runs.pop("tenfold")
    slower, larger = (large[key] / base[key] for key in ("seconds", "megabytes"))
    measured = f"{usage(large)}; {slower:.1f} times the time, {larger:.1f} times the memory"
    work = f"prices, ten times ferc/2015-01-01_lw ({len(built['tenfold'].generators):,} units)"
    yield work, "at most 15 times both", measured, "", max(slower, larger) <= 15
    for name, run in runs.items():
        yield name, "", usage(run), "", None


def markets(scratch: Path) -> Iterator[Row]:
    built = {
        "rts_gmlc with 10 stores and 200 orders": instances.with_stores_and_orders(
            convhp.load("rts_gmlc")
        ),
        "an auction of 5,000 orders, 500 of them blocks, 24 h": instances.auction(),
    }
    for name, case in built.items():
        folder = saved(case, scratch)
        ours("prices", folder)  # compiles the stores' program, if that is not cached yet
        run = ours("prices", folder)
        met = run["seconds"] < 10 and run["megabytes"] < 1000
        yield f"prices, {name}", "under 10 s, under 1 GB", usage(run), "", met
        run = ours("solve", folder, "--time-limit", 60)
        yield f"solve, {name}", "", f"{usage(run)}; gap {run['schedule']['gap']:.3%}", "", None


def rules(_: Path) -> Iterator[Row]:
    schedule = convhp.commit(convhp.load("rts_gmlc"))
    for rule in (
        "capped",
        "zero-prs",
        "cost-recovery",
        "dispatched",
        "relaxed",
        "aic",
        "fast-start",
    ):
        seconds, found = _timed(convhp.price, schedule, rule)
        assert found.converged
        yield (
            f"{rule} on rts_gmlc, schedule known, in process",
            "under 30 s",
            f"{seconds:.1f} s",
            "",
            seconds < 30,
        )


def uplift(scratch: Path) -> Iterator[Row]:
    with (HERE / "release_uplift.csv").open() as file:
        before = {row["day"]: float(row["uplift"]) for row in csv.DictReader(file)}
    days = {
        day: instances.first_day(UC / f"ferc/{day}.json", scratch / f"{day}.json") for day in before
    }
    runs = {day: ours("solve", path) for day, path in days.items()}
    work, slowest = (
        f"the first 24 h of all {len(runs)} ferc cases",
        max(r["seconds"] for r in runs.values()),
    )
    yield f"solve by default, {work}", "under 30 s", spread(list(runs.values())), "", slowest < 30
    found = {day: run["rules"]["convhp"]["uplift"] for day, run in runs.items()}
    # Each hull value is proven to 1e-7 of itself, so the same schedule may show that much more.
    worse = [day for day in found if found[day] > before[day] + 1e-7 * runs[day]["value"]]
    now, then = (statistics.mean(uplifts.values()) for uplifts in (found, before))
    measured = f"mean {now:,.0f} $ against {then:,.0f} $"
    measured += "".join(
        f"; {day}: {found[day]:,.0f} $ against {before[day]:,.0f} $" for day in worse
    )
    target = "never above that of 0.1 at `--gap 1e-6 --time-limit 60`"
    yield "their uplift", target, f"{measured}; higher on {len(worse)}", "", not worse


def interval(scratch: Path) -> Iterator[Row]:
    for path in sorted(UC.glob("ferc/*.json"))[2::7]:
        day = instances.first_day(path, scratch / path.name)
        run = ours("solve", day, "--gap", 0, "--time-limit", 120)
        low, high = (run["least_uplift"][end] for end in ("at_least", "at_most"))
        measured = f"{usage(run)}; from {low:,.0f} $ to {high:,.0f} $"
        yield (
            f"the least uplift after 120 s, first 24 h of ferc/{path.stem}",
            "",
            measured,
            "",
            None,
        )


def race(_: Path) -> Iterator[Row]:
    wins, excess = 0, []
    for path in sorted(UC.glob("rts_gmlc/*.json")):
        mine = ours("solve", path, "--gap", 1e-6, "--time-limit", 60)["schedule"]
        theirs = peer(path, "tight", 60, 1e-6)
        gap = 1 - theirs["bound"] / theirs["value"]
        excess.append(mine["cost"] / theirs["value"] - 1)
        wins += (won := excess[-1] <= 1e-9 and mine["gap"] <= max(gap, 1e-6))
        cells = (
            f"{mine['cost']:,.0f} $, gap {mine['gap']:.3%}",
            f"{theirs['value']:,.0f} $, gap {gap:.3%}",
        )
        yield f"solve, rts_gmlc/{path.stem}, 60 s", "cost no higher, gap no wider", *cells, won
    measured = f"on {wins}; the cost is at worst {max(excess):+.3%} of the peer's"
    target = "on at least 10; the cost never 0.05% higher"
    yield f"all {len(excess)} days", target, measured, "", wins >= 10 and max(excess) < 5e-4


def hard(scratch: Path) -> Iterator[Row]:
    week = instances.week(convhp.load(UC / "rts_gmlc/2020-01-27.json"))
    for name, case in (
        ("1,354 buses, 24 h", instances.large_grid()),
        ("rts_gmlc/2020-01-27 stretched to 168 h", week),
    ):
        run = ours("solve", saved(case, scratch), "--gap", 0.005, "--time-limit", 97)
        gap = run["schedule"]["gap"]
        met = gap <= 0.005 and run["seconds"] < 100
        yield f"solve, {name}", "0.5% in 100 s", f"{usage(run)}; gap {gap:.3%}", "", met


def long(scratch: Path) -> Iterator[Row]:
    built = {
        "7 units, 672 hours": (long_case("month"), 5),
        "7 units, 288 periods of five minutes": (long_case("five_minutes"), 15),
        "60 units, 288 periods of five minutes": (instances.fleet(60, 288, 12), 15),
        "3 units, 8,760 hours": (instances.fleet(3, 8760), 120),
    }
    for name, (case, limit) in built.items():
        for more, variant in (
            ("", case),
            (", with reserve and three buses", instances.on_a_ring(case)),
        ):
            run = ours("prices", saved(variant, scratch))
            met = run["seconds"] < limit and run["megabytes"] < 2000
            yield f"prices, {name}{more}", f"under {limit} s, under 2 GB", usage(run), "", met
    run = ours("prices", saved(instances.on_a_ring(instances.fleet(60, 288, 12), 0.01), scratch))
    work = "prices, the 60 units on three buses, with a fifth of that reserve"
    yield work, "under 15 s", usage(run), "", run["seconds"] < 15
    for count, periods in ((3, 876), (7, 672)):
        seconds = [
            _timed(convhp.hull_prices, instances.fleet(count, k * periods))[0] for k in (1, 1, 10)
        ]
        work, ratio = (
            f"prices, {count} units, ten times {periods} hours, in process",
            seconds[2] / seconds[1],
        )
        yield (
            work,
            "at most 20 times the time",
            f"{seconds[2]:.1f} s; {ratio:.0f} times",
            "",
            ratio <= 20,
        )
    schedule = convhp.commit(month := long_case("month"), gap=0.05)
    for rule in ("capped", "zero-prs", "cost-recovery", "dispatched"):
        seconds_taken, found = _timed(convhp.price, schedule, rule, cap=80)
        assert found.converged
        yield (
            f"{rule} on the 672 hours, schedule known, in process",
            "",
            f"{seconds_taken:.1f} s",
            "",
            None,
        )
    for found in (convhp.hull_prices(month), convhp.lmp(schedule)):
        taken = _timed(convhp.price_ranges, found)[0]
        yield (
            f"all ranges of {found.rule} on the 672 hours, in process",
            "",
            f"{taken:.1f} s",
            "",
            None,
        )
    fine = instances.fleet(60, 400, 12)
    fresh = convhp.dispatch(
        fine,
        {unit.name: 1 for unit in fine.generators[:-1:2]}
        | {unit.name: 0 for unit in fine.generators[1:-1:2]}
        | {"peak": 1},
    )
    taken = _timed(convhp.price, fresh, "capped", time_limit=2)[0]
    yield (
        "capped with `time_limit=2`, 60 units, 400 periods, in process",
        "",
        f"{taken:.1f} s",
        "",
        None,
    )


def matpower(_: Path) -> Iterator[Row]:
    files = matpower_cases.case_files()
    priced = [file for file in files if "mpc.gencost = [" in file.read_text("latin-1")]
    found = [matpower_cases.compare(file) for file in priced]
    worst = max(error for error in found if error is not None)
    work = f"the {len(priced)} of MATPOWER's {len(files)} smaller cases that have costs"
    measured = f"all load; costs differ by at most {worst:.0e} of their size;"
    measured += f" {found.count(None)} are infeasible in both models"
    yield work, "all load, at the independent model's cost", measured, "", worst < 1e-6


def grading(scratch: Path) -> Iterator[Row]:
    taken = _timed(model_class.grade_class, scratch, model_class.MIXED)[0]
    with (scratch / "out/grades.csv").open(encoding="utf-8-sig") as file:
        full = sum(row["code"] == row["code_max"] for row in csv.DictReader(file))
    work, measured = (
        "grade 60 notebooks, ten of each assignment",
        f"{taken:.0f} s; {full} earn full marks",
    )
    yield work, "under 600 s", measured, "", taken < 600 and full == 60


def _timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - started, result


GROUPS: dict[Callable[[Path], Iterator[Row]], str] = {
    small: "Small cases",
    prices: "Prices of real systems",
    peers: "Prices beside the peer",
    scale: "Large cases",
    long: "Long horizons",
    rules: "The other rules",
    markets: "Stores and orders",
    schedules: "Schedules to a given gap",
    hard: "Hard schedules",
    race: "Schedules beside the peer",
    uplift: "Uplift by default",
    interval: "The interval for the least uplift",
    playground: "The playground, from an edit to the redrawn page",
    matpower: "Reading MATPOWER's cases",
    grading: "Grading",
}


def record(title: str, rows: list[Row]) -> None:
    """Replace one table of results.md. A column that is empty throughout is left out."""
    verdicts = {True: "yes", False: "**no**", None: ""}
    cells = [(*row[:-1], verdicts[row[-1]]) for row in rows]
    heads = "Work", "Target", "convhp", "Egret with HiGHS", "Met"
    columns = [(head, "---", *column) for head, *column in zip(heads, *cells) if any(column)]
    table = "".join(f"| {' | '.join(line)} |\n" for line in zip(*columns))
    print(table, flush=True)
    path = HERE / "results.md"
    _, *parts = re.split(r"\n## (.*)\n\n", path.read_text())
    tables = dict(zip(parts[::2], parts[1::2])) | {title: table}
    sections = (f"\n## {name}\n\n{tables[name]}" for name in GROUPS.values() if name in tables)
    path.write_text(f"Measured on {machine()}.\n{''.join(sections)}")


if __name__ == "__main__":
    groups = {group.__name__: group for group in GROUPS}
    if unknown := set(sys.argv[1:]) - set(groups):
        sys.exit(f"there is no group {unknown.pop()}; the groups are {', '.join(groups)}")
    ours("prices", "rts_gmlc")  # compiles the dynamic program, if that is not cached yet
    for name in sys.argv[1:] or groups:
        with tempfile.TemporaryDirectory() as folder:
            record(GROUPS[groups[name]], list(groups[name](Path(folder))))
