"""What was typed stays with its student, when a roster or an upload changes who is who."""

from .people import Student
from .records import Records


def with_former_students(students: list[Student], records: Records) -> list[Student]:
    """Move each record whose key is gone to whoever has its uploads now. The rest stay on show."""
    current, former = {key for student in students for key in student.keys}, dict[str, Student]()
    for place, typed in list(records.typed.items()):
        key, _, name = place.rpartition("/")
        if key in current or not typed.keys() - {"seen", "settled"}:
            continue
        held = [(student, x) for student in students for x in student.uploads if key in x.keys]
        heirs = {student for student, x in held if x.assignment == name} or dict(held).keys()
        if len(heirs) == 1:
            own = records.typed.setdefault(f"{next(iter(heirs)).keys[0]}/{name}", {})
            own |= typed | {"seen": own.get("seen", {}) | typed.get("seen", {})}
            del records.typed[place]
        else:
            platform, _, label = key.partition(":")
            doubt = (
                f"this was typed for {label}, who matches nobody now; type it into the right"
                " student's row, and empty it here"
            )
            former[key] = Student(label, known=platform == "id", keys=[key], doubts=[doubt])
    for student in students:
        for upload in student.uploads:
            upload.keys = sorted({*upload.keys, *student.keys})
    return [*students, *former.values()]
