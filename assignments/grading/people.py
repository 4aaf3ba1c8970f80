"""Who handed in each upload, by the roster, the platform's names and the ids in the notebooks."""

import re
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass, field
from itertools import combinations, starmap
from pathlib import Path
from typing import Any

from convhp import InputError
from convhp.io.infer.words import squeezed, words

from .answers import NO_ID
from .records import Upload
from .sheets import ROUNDED, read_rows

IDS = (
    "idnumber",
    "studentid",
    "sisuserid",
    "id",
    "studentnumber",
    "sisloginid",
    "username",
    "login",
)


@dataclass(eq=False)
class Student:
    id: str
    name: str = ""
    email: str = ""
    canvas: dict[str, str] = field(default_factory=dict)  # its columns ID, SIS User ID and so on
    other_ids: list[str] = field(default_factory=list)  # that are theirs too
    known: bool = True  # whether `id` is one, and not a name that stands in for it
    keys: list[str] = field(default_factory=list)  # under which their marks are recorded
    uploads: list[Upload] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def owns(self, given: str) -> bool:
        return any(same_id(given, own) for own in (self.id, self.email, *self.other_ids) if own)


def same_id(a: str, b: str) -> bool:
    """A spreadsheet drops leading zeros."""
    a, b = a.strip().lower(), b.strip().lower()
    return a == b or (a.isdigit() and b.isdigit() and a.lstrip("0") == b.lstrip("0"))


def read_roster(path: Path) -> list[dict[str, Any]]:
    """Columns `id` and `name`, or a list of participants or a gradebook from Moodle or Canvas."""
    students: list[Student] = []
    for number, given in enumerate(read_rows(path)[1], start=2):
        row = {squeezed(title): value.strip() for title, value in given.items()}
        parts = (
            row.get(x, "") for x in ("firstname", "givenname", "lastname", "surname", "familyname")
        )
        name = (
            row.get("name")
            or row.get("fullname")
            or row.get("student")
            or " ".join(filter(None, parts))
        )
        canvas = {x: given.get(x, "") for x in ("ID", "SIS User ID", "SIS Login ID", "Section")}
        from_canvas = "sisloginid" in row or "sisuserid" in row
        if name in ("Points Possible", "Student, Test") or (from_canvas and not name):
            continue
        email = row.get("email") or row.get("emailaddress", "")
        ids = [row[x] for x in IDS if row.get(x) and not (from_canvas and x == "id")] or [email]
        if not ids[0]:
            raise InputError(
                f"{path}, row {number} has no id; a roster needs the columns id and name"
            )
        if ROUNDED.fullmatch(ids[0]):
            raise InputError(f"{path}, row {number}: a spreadsheet has rounded the id to {ids[0]}")
        if any(same_id(other.id, ids[0]) for other in students):
            raise InputError(f"{path}, row {number}: the id {ids[0]} is repeated")
        students.append(Student(ids[0], name, email, canvas if from_canvas else {}, ids[1:]))
    if not students:
        raise InputError(f"{path} lists nobody; a roster needs the columns id and name")
    return list(map(asdict, students))


def students_of(uploads: list[Upload], roster: list[dict[str, Any]]) -> list[Student]:
    listed = [Student(**entry | {"keys": [], "uploads": [], "doubts": []}) for entry in roster]
    students, people = list(listed), _people(uploads)
    claims = Counter(map(_usual_id, people.values()))
    unplaced = {}
    for key, own in people.items():
        owner, given = own[0].owner, _usual_id(own)
        matches = [student for student in listed if _is(student, own[0])]
        if len(matches) > 1:
            matches = [student for student in matches if student.owns(given)]
        if len(matches) == 1:
            _give(matches[0], key, own)
        elif owner.platform == "folder":
            students.append(_give(Student(owner.name), key, own))
            students[-1].doubts += [f"{owner.name} is not on the roster"] * bool(listed)
        else:
            unplaced[key] = own
    for key, own in unplaced.items():
        owner, given = own[0].owner, _usual_id(own)
        rivals = sum(_usual_id(other) == given for other in unplaced.values())
        student = next((student for student in students if given and student.owns(given)), None)
        named = student and any(
            upload.owner.platform == owner.platform for upload in student.uploads
        )
        if not student or named or rivals > 1:
            label = given if given and claims[given] == 1 and not student else owner.name
            if any(same_id(other.id, label) for other in students):
                label = f"{label} ({owner.number or len(students)})"
            students.append(student := Student(label, known=label == given))
            student.doubts += [f"{owner.name} is not on the roster"] * bool(listed)
        else:
            student.doubts.append(
                f"{owner.name} was matched to {student.id} only by the notebook's id"
            )
        _give(student, key, own)
    for student in students:
        if student.known and (key := f"id:{student.id.lower()}") not in student.keys:
            student.keys.append(key)
    return sorted(students, key=lambda student: student.id.lower())


def _people(uploads: list[Upload]) -> dict[str, list[Upload]]:
    """Uploads by person. Moodle numbers a person anew in each assignment, so names must do."""
    rivals, people = defaultdict(list), defaultdict(list)
    for upload in uploads:
        if upload.owner.platform == "moodle" and upload.assignment:
            rivals[upload.owner.key, upload.assignment].append(upload)
    namesakes = {
        key for (key, _), own in rivals.items() if any(starmap(_two_people, combinations(own, 2)))
    }
    for upload in sorted(uploads, key=lambda upload: upload.file):
        key = upload.owner.key
        if key in namesakes:
            same = [x for x in uploads if x.owner == upload.owner]
            twins = [
                x
                for x in uploads
                if (x.owner.key, x.assignment) == (key, upload.assignment)
                and x.owner != upload.owner
            ]
            given = _usual_id(same)
            key += f":{given if given and given != _usual_id(twins) else upload.owner.number}"
        people[key].append(upload)
    return people


def _two_people(a: Upload, b: Upload) -> bool:
    """One person has another number in another download, but keeps their id."""
    ids = {_usual_id([a]), _usual_id([b])} - {""}
    # A notebook outlasts a download at the same path that has only another kind of file.
    apart = a.arrived != b.arrived and bool(a.problem or b.problem)
    together = a.source == b.source and not apart
    return a.owner.number != b.owner.number and (together or len(ids) > 1)


def _usual_id(uploads: list[Upload]) -> str:
    given = Counter(x for upload in uploads for x in upload.ids[-1:] if x not in (NO_ID, ""))
    return given.most_common(1)[0][0] if given else ""


def _is(student: Student, upload: Upload) -> bool:
    owner, name = upload.owner, words(student.name)
    if owner.platform == "canvas" and student.canvas.get("ID"):
        return student.canvas["ID"] == owner.number
    if not owner.platform or student.owns(owner.name):
        return bool(owner.platform)
    turns = {"".join(name[k:] + name[:k]) for k in range(len(name))}  # the surname first or last
    return squeezed(owner.name) in turns or (
        bool(name) and sorted(name) == sorted(words(owner.name))
    )


def _give(student: Student, key: str, uploads: list[Upload]) -> Student:
    owner = uploads[0].owner
    student.keys.append(key)
    student.uploads += uploads
    if owner.platform in ("moodle", "canvas"):
        student.name = student.name or re.sub(r"^anon_.*", "", owner.name)
    if owner.platform == "canvas" and owner.number.isdigit():
        student.canvas = {"ID": owner.number} | student.canvas
    return student


def doubts_about_id(student: Student, upload: Upload, students: list[Student]) -> list[str]:
    """The case follows from the id in the notebook, so that id must be the student's alone."""
    given = [x for x in upload.ids if x not in (NO_ID, "")]
    doubts = ["only the notebook says whose it is"] * (not upload.owner.platform)
    if not given:
        return [*doubts, "the notebook has no id, so it was graded on the case that anyone gets"]
    seed = given[-1]
    doubts += [f"the notebook sets several ids, and was graded on {seed}"] * (len(given) > 1)
    if student.known and not student.owns(seed):
        doubts.append(f"the notebook's id is {seed}, not {student.id}, and it was graded on that")
    others = [
        other.name or other.id
        for other in students
        if other is not student
        and any(x.assignment == upload.assignment and seed in x.ids for x in other.uploads)
    ]
    return doubts + [f"the id {seed} is also in the notebook of {', '.join(others)}"] * bool(others)
