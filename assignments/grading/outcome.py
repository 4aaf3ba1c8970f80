"""One notebook's outcome: its points, its messages, its written answers and any doubts."""

import contextlib
import dataclasses
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import psutil

import convhp

from ..notebooks import Assignment
from .answers import Notebook

Outcome = dict[str, Any]
RUNNER = Path(__file__).with_name("runner.py")
SETUP_SECONDS, MOST_RESTARTS, MOST_BYTES = 300, 6, 3e9


def outcome_of(
    notebook: Notebook, work: Assignment, seconds: float, stop: threading.Event
) -> Outcome:
    done, skipped, fault = _run(notebook, work, seconds, stop)
    doubts, tasks, written = [fault] if fault else [], {}, {}
    for task in work.tasks:
        result = done.get(task.name, {"share": None, "message": "It could not be checked."})
        doubt = result["message"] if result.get("doubt") else None
        if result.get("blank") and (doubt := notebook.doubt_about_blank(work, task)):
            result["message"] = f"No answer was found: {doubt}."
        if result.get("part") == "visible" and notebook.showed_a_pass(task):
            doubt = doubt or "the notebook shows its check as passed, but on a fresh run it fails"
        doubts += [f"task {task.number}: {doubt}"] if doubt else []
        code = [notebook.cells[k].source for k in _defining(notebook, work, task.names)]
        points = None if result["share"] is None else round(task.points * result["share"], 2)
        tasks[task.name] = {"points": points, "message": result["message"], "code": code}
    if entangled := [x.number for x in work.tasks if done.get(x.name, {}).get("entangled")]:
        doubts.append(
            f"an earlier task's mistake may have cost {', '.join(entangled)} too: the student's"
            " code does not run with that task's model answer"
        )
    doubts += _doubts_about_helpers(work, done)
    if any(x["points"] != task.points for task, x in zip(work.tasks, tasks.values())):
        doubts += [
            f"{step} was skipped: {why}" for step, why in skipped.items() if step.startswith("cell")
        ]
    for question in work.questions:
        written[question.name], doubt = notebook.written(work, question)
        doubts += [doubt] if doubt else []
    outcome = {"tasks": tasks, "written": written, "doubts": doubts, "facts": done.get("facts", "")}
    return outcome | {"seconds": seconds if skipped or fault else None}


def _doubts_about_helpers(work: Assignment, done: dict[str, Any]) -> list[str]:
    """No model answer can replace a student's own helper, so a mistake in it may count twice."""
    users = defaultdict(list)
    for task in work.tasks:
        for helper in done.get(task.name, {}).get("helpers", ()):
            users[helper].append(task)
    return [
        f"tasks {', '.join(task.number for task in tasks)} fail, and all use the student's own"
        f" {helper}, so one mistake may have cost them all"
        for helper, tasks in users.items()
        if len({task.names for task in tasks}) > 1
    ]


def _defining(notebook: Notebook, work: Assignment, names: tuple[str, ...]) -> list[int]:
    own = (k for k in notebook.own_cells(work) if notebook.cells[k].code)
    return [
        k for k in own if any(notebook.defines(name, notebook.cells[k].source) for name in names)
    ]


def _run(
    notebook: Notebook, work: Assignment, seconds: float, stop: threading.Event
) -> tuple[dict[str, Any], dict[str, str], str | None]:
    """A step that hangs or kills Python is skipped, and the run begins again without it."""
    job: dict[str, Any] = {
        "seed": notebook.seed(),
        "given": work.given,
        "facts": work.facts,
        "tasks": [
            dataclasses.asdict(x) | {"cells": _defining(notebook, work, x.names)}
            for x in work.tasks
        ],
        "cells": [(k, cell.source) for k, cell in enumerate(notebook.cells) if cell.code],
        "done": {},
        "skip": {},
    }
    for _ in range(MOST_RESTARTS):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
            (folder := Path(name, "work")).mkdir()
            (folder / "coursekit.py").write_text(work.kit, "utf-8")
            events, reason = _watch(folder, job, seconds, stop)
        job["done"] |= {event["done"]: event["result"] for event in events if "done" in event}
        if any("end" in event for event in events):
            return job["done"], job["skip"], None
        if not (steps := [event["step"] for event in events if "step" in event]):
            return job["done"], job["skip"], f"the grader could not set up its case ({reason})"
        job["skip"][steps[-1]] = reason
    return job["done"], job["skip"], f"grading gave up, since {MOST_RESTARTS} steps did not end"


def _watch(
    folder: Path, job: dict[str, Any], seconds: float, stop: threading.Event
) -> tuple[list[Any], str]:
    """Return the runner's events, and why it ended if that was early."""
    task, log, errors = (folder.with_name(name) for name in ("job.json", "events", "errors"))
    task.write_text(json.dumps(job), "utf-8")
    log.touch()
    paths = [str(Path(convhp.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
    settings = {
        "CONVHP_STUDENT": job["seed"].replace("\0", ""), "MPLBACKEND": "Agg",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONUTF8": "1", "IPYTHONDIR": str(folder.parent),
        "PYTHONPATH": os.pathsep.join(filter(None, paths)),
    }  # fmt: skip
    process = subprocess.Popen(
        [sys.executable, "-P", RUNNER, task, log, errors], cwd=folder, env=os.environ | settings,
        stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
        start_new_session=True,
    )  # fmt: skip
    size, since, reason = 0, time.monotonic(), "it ended Python"
    try:
        with contextlib.suppress(psutil.Error):
            watched = psutil.Process(process.pid)
            while process.poll() is None and not stop.wait(0.05):
                if size != (size := log.stat().st_size):
                    since = time.monotonic()
                if time.monotonic() - since > (limit := seconds if size else SETUP_SECONDS):
                    reason = f"it ran for more than {limit:g} s"
                    break
                if watched.memory_info().rss > MOST_BYTES:
                    reason = f"it used more than {MOST_BYTES / 1e9:g} GB of memory"
                    break
    finally:
        with contextlib.suppress(psutil.Error):
            for child in psutil.Process(process.pid).children(recursive=True):
                child.kill()
        process.kill()
        process.wait()
    if stop.is_set():
        raise KeyboardInterrupt
    events = [json.loads(line) for line in log.read_text("utf-8").split("\n")[:-1]]
    return events, errors.read_text("utf-8") if errors.exists() else reason
