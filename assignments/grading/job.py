"""The whole job: take in uploads and edits, run what is new, and write every file."""

import dataclasses
import re
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from convhp import InputError
from convhp.solvers.cores import usable_cores

from . import pages, reports
from .answers import Notebook
from .exports import exports
from .finals import recall_finals
from .first_format import take_over
from .heirs import with_former_students
from .intake import take_in
from .marks import Entry, every_entry
from .outcome import Outcome, outcome_of
from .people import Student, read_roster, students_of
from .records import Records, checksum
from .typed import sheets_of, take_in_edits

ENGINE = [Path(__file__).with_name(f"{name}.py") for name in ("answers", "runner", "outcome")]


def grade(
    submissions: Path | None, out: Path, cell_seconds: int = 60, roster: Path | None = None
) -> str:
    """Return a summary for the lecturer."""
    if submissions and submissions.resolve() in (out.resolve(), *out.resolve().parents):
        raise InputError(f"the grades must not be written inside {submissions}")
    if cell_seconds <= 0:
        raise InputError(f"--cell-seconds must be above 0, not {cell_seconds}")

    def gather() -> tuple[Records, list[str], list[Student], list[Entry]]:
        records = Records(out)
        if not records.version:
            take_over(records)
        elif records.format == 2:
            recall_finals(records)
        remarks = take_in_edits(records) if records.version else []
        records.roster = read_roster(roster) if roster else records.roster
        if submissions:
            take_in(submissions, records)
        elif not records.uploads:
            raise InputError(f"{out} has no grades yet, so name the submissions")
        students = with_former_students(students_of(records.uploads, records.roster), records)
        return records, remarks, students, every_entry(students, records)

    # Running takes minutes, so whatever was typed or added meanwhile is read again afterwards.
    while True:
        records, remarks, students, entries = gather()
        if not (
            waiting := [entry for entry in entries if _stored(entry, records, cell_seconds) is None]
        ):
            break
        _run_all(waiting, records, cell_seconds)
    for entry in entries:
        entry.settle(_stored(entry, records, cell_seconds) or {})
    remarks += _write(students, entries, records)
    return "\n".join([*remarks, *_summary(entries, records)])


def _key(entry: Entry) -> str:
    assert entry.upload and entry.work
    parts = [entry.upload.digest.encode(), entry.work.kit.encode()]
    parts += [path.read_bytes() for path in (*entry.work.paths, *ENGINE)]
    return f"outcomes/{checksum(*parts)}"


def _stored(entry: Entry, records: Records, seconds: int) -> Outcome | None:
    """None if the notebook must be run: it is new, or it may do better with more time."""
    if not entry.upload or not entry.upload.digest or entry.upload.problem:
        return {}
    outcome: Outcome | None = records.read(_key(entry))
    return outcome if outcome and (outcome["seconds"] or seconds) >= seconds else None


def _run_all(entries: list[Entry], records: Records, seconds: int) -> None:
    stop, started = threading.Event(), time.monotonic()

    def run(entry: Entry) -> str:
        assert entry.upload and entry.work
        path = records.folder / "notebooks" / f"{entry.upload.digest}.ipynb"
        if not path.is_file():
            raise InputError(f"{path} is gone; grade {entry.upload.source} again")
        records.write(
            _key(entry),
            outcome := outcome_of(Notebook(path.read_bytes()), entry.work, seconds, stop),
        )
        points = sum(task["points"] or 0 for task in outcome["tasks"].values())
        doubtful = ", to check" * bool(outcome["doubts"])
        return f"{entry.upload.file}: {points:g} points for code{doubtful}"

    distinct = list({_key(entry): entry for entry in entries}.values())
    print(f"Running {len(distinct)} notebooks", file=sys.stderr)
    with ThreadPoolExecutor(usable_cores()) as pool:
        try:
            for k, done in enumerate(
                as_completed([pool.submit(run, x) for x in distinct]), start=1
            ):
                clock = time.strftime("%M:%S", time.gmtime(time.monotonic() - started))
                print(f"{k}/{len(distinct)} {clock} {done.result()}", file=sys.stderr, flush=True)
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def _write(students: list[Student], entries: list[Entry], records: Records) -> list[str]:
    """The records go first, so that a failure later on loses nothing."""
    records.version += 1
    for entry in entries:
        entry.remember(records)
    made = {
        "grades": reports.grades(entries, records),
        "written": reports.written(entries, records),
        "gradebook": reports.gradebook(students, entries, records),
    }
    lines = {name: list(map(dataclasses.asdict, own)) for name, (_, own) in made.items()}
    records.write(f"versions/{records.version}", lines)
    files = exports(students, entries) | {"marking.html": pages.marking(entries)}
    for entry in entries:
        if entry.upload and entry.upload.digest:
            path = re.sub(r'[<>:"|?*\\\x00-\x1f]', "_", entry.upload.file)
            files[f"feedback/{path}.html"] = pages.feedback(entry)
    remarks = []
    try:
        for name, sheet in sheets_of(records).items():
            records.publish(f"{name}.csv", sheet.content(*made[name]))
    finally:
        records.save()
    for name in [x for x in records.checksums if x.startswith("feedback/") and x not in files]:
        if (stale := records.out / name).is_file() and checksum(
            stale.read_bytes()
        ) == records.checksums.pop(name):
            stale.unlink()
    for name, content in files.items():
        ours = name in records.checksums
        if (kept := records.publish(name, content)) and ours:
            remarks.append(f"{name} was changed by hand, and is written anew; yours is now {kept}")
    records.save()
    return remarks


def _to_check(entry: Entry) -> bool:
    return not entry.final and bool(entry.open or (entry.upload and entry.upload.problem))


def _summary(entries: list[Entry], records: Records) -> list[str]:
    lines = []
    for entry in entries:
        what = entry.name[:2] or "a file"
        if _to_check(entry):
            if entry.upload and entry.upload.problem:
                what += f", {entry.upload.file}"
            lines.append(f"{entry.student.id}, {what}: {entry.status}")
        elif entry.change:
            lines.append(f"{entry.student.id}, {what}: after what you typed, {entry.change}")
    for name in sorted({entry.name for entry in entries if entry.name}):
        own = [entry for entry in entries if entry.name == name]
        counts = {
            "handed in": sum(bool(x.upload) for x in own),
            "final": sum(bool(x.final and x.upload) for x in own),
            "to check": sum(map(_to_check, own)),
            "marked without a file": sum(x.final and not x.upload for x in own),
            "with a written answer to mark": sum(x.to_mark for x in own),
        }
        parts = (f"{n} {what}" for what, n in counts.items() if n or what == "final")
        lines.append(f"{name}: {', '.join(parts)}")
        if missing := [
            f"{x.student.id} {x.student.name}".strip() for x in own if not (x.upload or x.final)
        ]:
            lines.append(f"  missing: {', '.join(missing)}")
        lines += [
            f"  {x.student.id}: {note}" for x in own for note in x.notes if " uploads, " in note
        ]
    if any((entry.upload or entry.open) and not entry.final for entry in entries):
        lines.append(
            f"Only final marks are in the files for Moodle and Canvas. In {records.out}, type"
            " points"
            " into written.csv, and ok into the column checked of grades.csv, and run again."
        )
    if unnamed := sorted({x.student.id for x in entries if x.final and not x.student.known}):
        lines.append(
            f"moodle.csv lacks {', '.join(unnamed)}, whose ids are unknown; give a --roster"
        )
    return lines
