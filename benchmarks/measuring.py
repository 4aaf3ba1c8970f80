"""Run convhp or the peer as a whole process, and put what it took into words."""

import importlib.metadata
import json
import os
import platform
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

import convhp

HERE = Path(__file__).parent
PEER_SECONDS = 600
Run = dict[str, Any]
Row = tuple[str, str, str, str, bool | None]  # work, target, ours, the peer's, and whether met


def measure(*command: Any) -> Run:
    """Return a command's last line of JSON, with its wall time and its peak memory."""
    # A child's peak memory starts at its parent's size, so a small process starts it.
    done = subprocess.run(
        [
            sys.executable,
            "-S",
            HERE / "meter.py",
            str(PEER_SECONDS),
            sys.executable,
            *map(str, command),
        ],
        capture_output=True,
        text=True,
        check=True,
    )
    *output, used = filter(None, done.stdout.splitlines())
    found: Run = json.loads(used)
    print(*command[-5:], found, file=sys.stderr, flush=True)
    return found | (dict(json.loads(output[-1])) if found["finished"] else {})


def ours(*words: Any) -> Run:
    found = measure("-m", "convhp", *words, "--json")
    assert all(rule["converged"] and rule["upper_bound"] for rule in found["rules"].values())
    return found | {"value": next(reversed(found["rules"].values()))["lower_bound"]}


def peer(*words: Any) -> Run:
    return measure(HERE / "peer.py", *words)


def usage(run: Run) -> str:
    return f"{run['seconds']:.1f} s, {run['megabytes']:,.0f} MB"


def spread(runs: list[Run]) -> str:
    seconds = [run["seconds"] for run in runs]
    times = f"median {statistics.median(seconds):.1f} s, worst {max(seconds):.1f} s"
    return f"{times}, at most {max(run['megabytes'] for run in runs):,.0f} MB"


def versus(work: str, target: str, factor: float, mine: Run, theirs: Run) -> Row:
    if not theirs["finished"]:
        return (
            work,
            target,
            usage(mine),
            f"stopped after {usage(theirs)}",
            mine["seconds"] * factor <= theirs["seconds"],
        )
    ratio, below = (
        theirs["seconds"] / mine["seconds"],
        round(mine["value"] - theirs["value"], 2) + 0,
    )
    other = f"{usage(theirs)}; {below:,.2f} $ below our value"
    return work, target, f"{usage(mine)}; {ratio:.0f} times faster", other, ratio >= factor


def saved(case: convhp.Case, scratch: Path) -> Path:
    convhp.save(case, folder := scratch / f"case_{len(list(scratch.iterdir()))}")
    return folder


def machine() -> str:
    cpus = Path("/proc/cpuinfo")
    names = (
        [line.split(": ")[1] for line in cpus.read_text().splitlines() if "model name" in line]
        if cpus.exists()
        else []
    )
    packages = ("pyscipopt", "highspy", "numba", "gridx-egret", "pyomo")
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    processor = names[0] if names else platform.processor()
    python = f"Python {platform.python_version()}"
    return f"{os.cpu_count()} cores of {processor}, {platform.system()}, {python}; {versions}"
