"""Take what the lecturer has typed into the records, where it stays."""

import math
import re

from convhp import InputError

from .finals import approve, withdraw_approval
from .records import Records
from .sheets import Line, Sheet, as_number

KEPT = "kept"  # the column for text that was typed where only the grader writes


def approves(text: str) -> bool:
    return bool(re.match(r"(ok|okay|yes|y|x|done|true|1)\b", text, re.IGNORECASE))


def sheets_of(records: Records) -> dict[str, Sheet]:
    identities = {
        "grades": ("student", "assignment"),
        "written": ("student", "assignment", "question"),
        "gradebook": ("student",),
    }
    return {name: Sheet(name, identity, records) for name, identity in identities.items()}


def take_in_edits(records: Records) -> list[str]:
    """Return remarks for the lecturer. A mark that makes no sense stops the run."""
    remarks, problems, seen = [], [], dict[tuple[str, str], tuple[str, str]]()
    for name, sheet in sheets_of(records).items():
        for line, title, text, place in sheet.edits():
            text, most = text.strip(), None
            assignment, field = line.assignment, f"{name}:{title}"
            if (name, title) == ("grades", "file") and re.fullmatch(r"[0-9]*", text):
                if problem := _choose(line, text, records):
                    problems.append(f"{place}: {problem}")
                continue
            if title in line.fields:
                assignment, field, most = line.fields[title]
            elif title not in sheet.added:
                if not text:
                    continue
                field, before = f"{name}:{KEPT}", line.cells.get(KEPT)
                text = "; ".join(filter(None, [before, f"{title}: {text}"]))
                sheet.added += [KEPT] * (KEPT not in sheet.added)
                remarks.append(
                    f"{place} is the grader's to write; your text is in the column {KEPT}"
                    + ". To choose an upload, type only its number" * (title == "file")
                )
            if most is not None and text:
                if (points := as_number(text)) is None or not 0 <= points <= most:
                    span = "a number" if most == math.inf else f"points from 0 to {most:g}"
                    problems.append(f"{place}: give {span}, not {text!r}")
                    continue
                text = f"{points:g}"
            other, elsewhere = seen.setdefault(
                (f"{line.keys[0]}/{assignment}", field), (text, place)
            )
            if other != text and not field.endswith(KEPT):
                problems.append(f"{place} has {text!r}, but {elsewhere} has {other!r} for the same")
            _record(records, line, assignment, field, text, most is not None)
        if own := [row["student"] for row in records.rows.get(name, ()) if row.get("student")]:
            remarks.append(
                f"your own rows for {', '.join(own)} in {name}.csv are kept, but not counted. To"
                " mark"
                " someone who has no file, give a roster, and type a total in the row that says"
                " missing"
            )
    if problems:
        raise InputError("\n".join([*problems, "Nothing was changed. Mend that, and run again."]))
    return remarks


def _choose(line: Line, number: str, records: Records) -> str | None:
    """Record which upload counts, by its content, or return what is wrong with the number."""
    choices = line.context.get(line.assignment, {}).get("file", [])
    if number and not 1 <= int(number) <= len(choices):
        return f"the status of this row lists no upload {number}"
    for key in line.keys:
        records.typed.get(f"{key}/{line.assignment}", {}).pop("file", None)
    if number:
        typed = records.typed.setdefault(f"{line.keys[0]}/{line.assignment}", {})
        typed["file"] = choices[int(number) - 1]
        typed.setdefault("seen", {})["file"] = choices
    return None


def _record(
    records: Records, line: Line, assignment: str, field: str, text: str, is_mark: bool
) -> None:
    settles = bool(text) and (field == "total" or (field == "checked" and approves(text)))
    approve(line, assignment, settles, records)
    context = line.context.get(assignment, {})
    stored = [records.typed.get(f"{key}/{assignment}", {}) for key in line.keys]
    before = [typed.pop(field) for typed in stored if field in typed]
    if before and is_mark and not text and context.get("upload") != "":
        withdraw_approval(line, assignment, records)
        for typed in stored:
            typed.pop("settled", None)
    if text:
        typed = records.typed.setdefault(f"{line.keys[0]}/{assignment}", {})
        typed[field] = text
        typed.setdefault("seen", {})[field] = context.get(field, context.get("upload"))
        if settles:
            version = int(line.cells["version"])
            typed["settled"] = context.get("upload"), context.get("doubts", []), version
        elif field == "checked":
            typed.pop("settled", None)
