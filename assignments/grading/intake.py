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
        if file.packed and file.owner in begun and not upload.answered:
            continue  # the rest of the release, zipped up with the answers
        age = newest[file.owner.key] - file.modified
        copy = re.search(
            r"(?:\((\d+)\)|(?:-|copy ?|[ _-]v)(\d{1,2}))\.ipynb$", file.file, re.IGNORECASE
        )
        number = int(copy[1] or copy[2]) if copy else 0
        upload.order = [file.attachment, records.version + 1, -(age // SAME_TIME), number]
        kept.append(upload)

    for upload in kept:
        for old in records.uploads:
            same_file = old.file == upload.file and old.source in (where, "")
            if (old.owner.key, old.digest) == (upload.owner.key, upload.digest):
                upload.order[1] = old.order[1]  # seen before, so it is no newer now
            if _slot(old) == _slot(upload):
                upload.keys = sorted({*upload.keys, *old.keys})
            if same_file and old.old and old.assignment == upload.assignment:
                upload.old = old.old
    here = {(upload.owner.key, upload.assignment) for upload in kept}
    again = {(_slot(upload), upload.digest) for upload in kept}
    files = {upload.file for upload in kept}
    records.uploads = kept + [
        old
        for old in records.uploads
        if (_slot(old), old.digest) not in again
        and not (old.source == where and (old.owner.key, old.assignment) in here)
        and not (old.file in files and (not old.digest or (old.source == where and old.problem)))
    ]


def _slot(upload: Upload) -> tuple[str, str]:
    return upload.owner.key, upload.owner.number


def _described(file: Found, where: str, records: Records) -> Upload:
    upload = Upload(file.file, file.owner, where, checksum(file.content))
    upload.assignment = by_name = assignment_by_name(file.file)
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
