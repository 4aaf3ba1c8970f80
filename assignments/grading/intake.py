"""Add the files of a folder or a download to those that are known."""

import re
from collections import defaultdict
from pathlib import Path

from convhp import InputError

from ..notebooks import SOURCES
from .answers import Notebook
from .records import Records, Upload, checksum, put
from .uploads import Found, find_uploads

SAME_TIME = 5  # seconds; files this close were copied together, and their times say nothing


def take_in(source: Path, records: Records) -> None:
    found, where = find_uploads(source), str(source.resolve())
    uploads = [_described(file, where, records) for file in found]
    newest, begun = defaultdict[str, float](float), set()
    for file, upload in zip(found, uploads):
        newest[file.owner.key] = max(newest[file.owner.key], file.modified)
        begun |= {file.owner} if upload.answered else set()
    kept = []
    for file, upload in zip(found, uploads):
        untouched = file.packed and not upload.problem and not upload.answered
        if (untouched or file.spare) and file.owner in begun:
            continue  # the rest of the release, or a backup, handed in with the answers
        age = newest[file.owner.key] - file.modified
        copy = re.search(
            r"(?:\((\d+)\)|(?:-|copy ?|[ _-]v)(\d{1,2}))\.ipynb$", file.file, re.IGNORECASE
        )
        number = int(copy[1] or copy[2]) if copy else 0
        upload.order = [file.attachment, records.version + 1, -(age // SAME_TIME), number]
        upload.last_arrived = upload.arrived
        upload.modified = file.modified
        kept.append(upload)

    for upload in kept:
        if upload.problem:
            upload.file = _first_name(upload, records)
        for old in records.uploads:
            same_file = old.file == upload.file and old.source in (where, "")
            if (old.owner.key, old.digest) == (upload.owner.key, upload.digest):
                upload.order[1] = old.order[1]  # the run in which it was first seen
                rewritten = old.modified and upload.modified > old.modified + SAME_TIME
                if old.source == where and not rewritten:
                    upload.last_arrived = old.last_arrived
            if _slot(old) == _slot(upload):
                upload.keys = sorted({*upload.keys, *old.keys})
            if same_file and old.old and old.assignment == upload.assignment and not upload.problem:
                upload.old = old.old
    by_owner = defaultdict(list)
    for upload in kept:
        by_owner[upload.owner.key].append(upload)
    staying = []
    for old in records.uploads:
        rivals = by_owner[old.owner.key] if old.digest else kept
        if not any(_replaces(new, old) for new in rivals):
            staying.append(old)
        elif old.digest and not old.problem and all(new.digest != old.digest for new in rivals):
            records.replaced.append(old)
    records.uploads = kept + staying


def _first_name(upload: Upload, records: Records) -> str:
    """A file that comes in again keeps its name, so that an ok for it still holds."""
    same = upload.owner.key, upload.assignment, upload.digest
    names = [x.file for x in records.uploads if (x.owner.key, x.assignment, x.digest) == same]
    return upload.file if upload.file in names else min(names, default=upload.file)


def _replaces(new: Upload, old: Upload) -> bool:
    """A file that cannot be graded never displaces a notebook."""
    if (_slot(new), new.digest) == (_slot(old), old.digest):
        return True
    if new.problem and not old.problem:
        return False
    if new.file == old.file and (not old.digest or (new.source == old.source and old.problem)):
        return True
    same_work = (new.owner.key, new.assignment) == (old.owner.key, old.assignment)
    return new.source == old.source and same_work and not new.problem


def _slot(upload: Upload) -> tuple[str, str]:
    return upload.owner.key, upload.owner.number


def _described(file: Found, where: str, records: Records) -> Upload:
    upload = Upload(file.file, file.owner, where, checksum(file.content))
    upload.assignment = by_name = assignment_by_name(file.file)
    if file.spare:
        upload.problem = file.spare
        return upload
    try:
        work, sure = (notebook := Notebook(file.content)).assignment()
    except InputError as error:
        upload.problem = str(error)
        return upload
    if not work:
        upload.problem = "it is none of the assignments"
        return upload
    put(records.folder / "notebooks" / f"{upload.digest}.ipynb", file.content)
    upload.assignment, upload.edition = work.name, work.edition
    upload.ids, upload.answered = notebook.ids(), len(notebook.own_cells(work))
    if not sure:
        edition = f" of the {work.earlier_edition}" if work.earlier_edition else ""
        upload.doubts.append(f"it was taken for {work.name}{edition}, but little of that is left")
    elif by_name not in ("", work.name):
        upload.doubts.append(f"it is named like {by_name}, but holds {work.name}")
    return upload


def assignment_by_name(file: str) -> str:
    found = re.search(
        r"(?:^|[\W_])(?:a|assignment[ _-]?)([0-9])(?![0-9])", file.rpartition("/")[2].lower()
    )
    return next((name for name in SOURCES if found and name[1] == found[1]), "")
