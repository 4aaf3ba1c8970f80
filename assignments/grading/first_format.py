"""Take over a grades folder that has sheets but no records, as the earliest convhp 0.1 wrote it."""

from collections import defaultdict
from pathlib import PurePosixPath
from typing import Any

from convhp import InputError
from convhp.io.cells.table import as_text

from ..notebooks import EDITION, FIRST_EDITION, SOURCES
from .finals import final_total
from .intake import assignment_by_name
from .marks import gist
from .records import Final, Records, Upload
from .reports import GRADES, WRITTEN
from .sheets import Cells, as_number, read_rows
from .uploads import owner_of


def take_over(records: Records) -> None:
    uploads: dict[str, Upload] = {}

    def upload_for(row: Cells) -> Upload:
        file = as_text(row["file"])
        name = (
            row.get("assignment") if row.get("assignment") in SOURCES else assignment_by_name(file)
        )
        owner = owner_of(PurePosixPath(file).parts, defaultdict(set), False)[0]
        first = "version" not in row and (FIRST_EDITION / f"{name}.md").exists()
        edition = 1 if first else EDITION
        new = Upload(file, owner, assignment=name or "", edition=edition, old={"answers": {}})
        return uploads.setdefault(file, new)

    def typed_of(upload: Upload) -> dict[str, Any]:
        return records.typed.setdefault(f"{upload.owner.key}/{upload.assignment}", {"seen": {}})

    def keep(upload: Upload, field: str, text: str) -> None:
        """Two uploads had two rows, and what was typed in either stays."""
        if text.strip():
            typed = typed_of(upload)
            typed[field] = "; ".join(dict.fromkeys(filter(None, [typed.get(field), text])))

    marked = defaultdict[str, float](float)
    for sheet, ours in (("written", WRITTEN), ("grades", GRADES)):
        if not (path := records.out / f"{sheet}.csv").is_file():
            continue
        titles, rows = read_rows(path)
        needed = WRITTEN[:3] if sheet == "written" else GRADES[:4]
        if not set(needed) <= set(titles):
            raise InputError(
                f"{path} must keep the columns {', '.join(needed)}; nothing was changed"
            )
        records.columns[sheet] = added = [x for x in titles if x not in (*ours, "version")]
        records.rows[sheet] = [row for row in rows if not row["file"].strip()]
        for number, row in ((k, row) for k, row in enumerate(rows, start=2) if row["file"].strip()):
            upload = upload_for(row)
            for title in added:
                keep(upload, f"{sheet}:{title}", row[title])
            for title in ("points", "code", "written", "total"):
                if row.get(title, "").strip() and as_number(row[title]) is None:
                    raise InputError(
                        f"{path}, row {number}: {title} must be a number; nothing was changed"
                    )
            if sheet == "written":
                question, answer = row["question"], as_text(row.get("answer", ""))
                upload.old["answers"][question] = answer
                keep(upload, f"{question} comment", row.get("comment", ""))
                if (points := as_number(row["points"])) is not None and (points or gist(answer)):
                    typed = typed_of(upload)
                    if question in typed:
                        keep(upload, "written:kept", f"{typed[question]} for another upload")
                        added += ["kept"] * ("kept" not in added)
                    typed[question], typed["seen"][question] = f"{points:g}", gist(answer)
                    marked[upload.file] += points
            else:
                _take_marks(row, upload, typed_of(upload), marked[upload.file])
                if not upload.problem and (total := final_total(row)) is not None:
                    records.finals[f"{upload.owner.key}/{upload.assignment}"] = Final(total)
                for field in ("comment", "penalty", "checked"):
                    keep(upload, field, row.get(field, ""))
    records.uploads = list(uploads.values())


def _take_marks(row: Cells, upload: Upload, typed: dict[str, Any], marked: float) -> None:
    code, written, total = (as_number(row.get(x, "")) or 0 for x in ("code", "written", "total"))
    if row.get("status", "").startswith("not graded") and not (code or total):
        upload.problem = row["status"].partition(": ")[2].partition(";")[0] or "it was not before"
        return
    upload.old["code"] = code
    if written and not marked:
        typed["written"] = f"{written:g}"
    if row.get("penalty", "").strip() or abs(total - code - written) > 1e-6:
        # One of the three was typed, and nothing says which, so all stay as they are.
        typed["total"] = f"{total:g}"
        upload.old["doubt"] = (
            f"the earlier total of {total:g} is kept, whatever its parts add up to"
        )
