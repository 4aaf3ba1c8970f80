"""Marks stay with their student, when a roster or an upload changes who is who."""

from .people import Student
from .records import Records


def with_former_students(students: list[Student], records: Records) -> list[Student]:
    """Move each record whose key is gone to whoever has its uploads now. The rest stay on show."""
    current = {key for student in students for key in student.keys}
    former: dict[str, Student] = {}
    for place in list(records.finals):
        key = place.rpartition("/")[0]
        if key not in current and not _move_final(place, students, current, records):
            former[key] = _former(key)
    for place in list(records.typed):
        key = place.rpartition("/")[0]
        if key not in current and not _move_typed(place, students, records):
            former[key] = _former(key)
            former[key].doubts.append(
                f"this was typed for {former[key].id}, who matches nobody now; type it into the"
                " right student's row, and empty it here"
            )
    for student in students:
        for upload in student.uploads:
            upload.keys = sorted({*upload.keys, *student.keys})
    return [*students, *former.values()]


def _former(key: str) -> Student:
    platform, _, label = key.partition(":")
    return Student(label, known=platform == "id", keys=[key])


def _new_place(place: str, students: list[Student]) -> str | None:
    key, _, name = place.rpartition("/")
    held = [(student, x) for student in students for x in student.uploads if key in x.keys]
    heirs = {student for student, x in held if x.assignment == name} or dict(held).keys()
    return f"{next(iter(heirs)).keys[0]}/{name}" if len(heirs) == 1 else None


def _move_final(place: str, students: list[Student], current: set[str], records: Records) -> bool:
    """Whether a current student has that final mark now."""
    final = records.finals[place]
    name = place.rpartition("/")[2]
    keys = current.intersection(final.basis.get("keys", ()))
    if not any(records.finals.get(f"{key}/{name}") == final for key in keys):
        new = _new_place(place, students)
        if not new or records.finals.setdefault(new, final) != final:
            return False
    del records.finals[place]
    return True


def _move_typed(place: str, students: list[Student], records: Records) -> bool:
    """Whether nothing that was typed is left behind. It never replaces what the heir has."""
    typed = records.typed[place]
    if not (fields := typed.keys() - {"seen", "settled"}):
        return True
    if not (new := _new_place(place, students)):
        return False
    own = records.typed.setdefault(new, {})
    if any(own.get(field, typed[field]) != typed[field] for field in fields):
        return False
    own |= typed | {"seen": own.get("seen", {}) | typed.get("seen", {})}
    del records.typed[place]
    return True
