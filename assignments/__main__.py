"""python -m assignments release | grade"""

import argparse
import sys
from pathlib import Path

from convhp import InputError

from .grading.job import grade
from .release import release

parser = argparse.ArgumentParser(prog="python -m assignments")
commands = parser.add_subparsers(dest="command", required=True)
releasing = commands.add_parser("release", help="write the zip for students")
releasing.add_argument("--out", type=Path, default="release")
grading = commands.add_parser("grade", help="grade submissions, and add them to the grades so far")
grading.add_argument(
    "submissions", type=Path, nargs="?",
    help="a download from Moodle or Canvas, or a folder with one folder for each student;"
    " leave it out to take in only the marks that you have typed",
)  # fmt: skip
grading.add_argument("--out", type=Path, default="grades")
grading.add_argument("--roster", type=Path, help="a CSV file of ids and names, which is remembered")
grading.add_argument(
    "--cell-seconds", type=int, default=60, help="the time that each cell may take"
)
arguments = parser.parse_args()
try:
    if arguments.command == "release":
        release(arguments.out)
    else:
        print(grade(arguments.submissions, arguments.out, arguments.cell_seconds, arguments.roster))
except InputError as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)
except KeyboardInterrupt:
    print("error: Ctrl-C ended the run; the same command goes on from here", file=sys.stderr)
    sys.exit(4)
print(f"Wrote {arguments.out}")
