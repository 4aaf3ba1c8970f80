"""The final marks, in the forms that Moodle and Canvas import."""

from collections import Counter

from .marks import Entry
from .people import Student
from .sheets import csv_of, shown


def exports(students: list[Student], entries: list[Entry]) -> dict[str, bytes]:
    """A mark that is not final is left empty, and a student who has none is left out."""
    names = sorted({entry.name for entry in entries if entry.name})
    titles = [f"Assignment {name[1]}" for name in names]
    final = {(entry.student, entry.name): entry for entry in entries if entry.final and entry.name}
    moodle = [
        [
            "ID number",
            "Email address",
            "Full name",
            *(x + more for x in titles for more in ("", " feedback")),
        ]
    ]
    most = {
        entry.name: sum(x.points for x in (*entry.tasks, *entry.questions)) for entry in entries
    }
    canvas = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", *titles],
        ["Points Possible", "", "", "", "", *(shown(most[name]) for name in names)],
    ]
    for student in students:
        if not any(own := [final.get((student, name)) for name in names]):
            continue
        marks = [shown(entry and entry.total) for entry in own]
        given = student.id if student.known else ""
        if given:
            pairs = (
                x
                for mark, entry in zip(marks, own)
                for x in (mark, _comments(entry) if entry else "")
            )
            moodle.append([*map(shown, (given, student.email, student.name)), *pairs])
        ids = {"SIS User ID": given, "SIS Login ID": given} | student.canvas
        canvas.append(
            [
                shown(student.name or student.id),
                *(shown(ids.get(x)) for x in canvas[0][1:5]),
                *marks,
            ]
        )
    files = {"moodle.csv": moodle, "canvas.csv": canvas}
    sizes = Counter((x.assignment, x.source) for student in students for x in student.uploads)
    for entry in entries:  # Moodle's grading worksheet needs no id but the download's own
        own_uploads = [
            x
            for x in entry.student.uploads
            if x.assignment == entry.name != "" and x.owner.platform == "moodle"
        ]
        if own_uploads:  # that of the download in which most of the class handed it in
            owner = min(
                own_uploads, key=lambda x: (-sizes[x.assignment, x.source], x.order[1])
            ).owner
            header = [
                "Identifier",
                "Full name",
                "Grade",
                "Last modified (grade)",
                "Feedback comments",
            ]
            rows = files.setdefault(f"moodle_worksheet_{entry.name[:2]}.csv", [header])
            if entry.final:
                rows.append(
                    [
                        f"Participant {owner.number}",
                        shown(owner.name),
                        shown(entry.total),
                        "-",
                        _comments(entry),
                    ]
                )
    return {name: csv_of(rows, mark=False) for name, rows in files.items()}


def _comments(entry: Entry) -> str:
    fields = [*(f"{question.name} comment" for question in entry.questions), "comment"]
    return " ".join(entry.typed[field] for field in fields if field in entry.typed)
