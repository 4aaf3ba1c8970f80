"""python -m assignments release | grade"""

import argparse
import sys
from pathlib import Path

from convhp import InputError

from .grading import grade
from .notebooks import release

parser = argparse.ArgumentParser(prog="python -m assignments")
commands = parser.add_subparsers(dest="command", required=True)
releasing = commands.add_parser("release", help="write the notebooks for students")
releasing.add_argument("--out", type=Path, default="release")
grading = commands.add_parser("grade", help="grade a folder that has one folder for each student")
grading.add_argument("submissions", type=Path)
grading.add_argument("--out", type=Path, default="grades")
grading.add_argument(
    "--cell-seconds", type=int, default=60, help="the time that each cell may take"
)
arguments = parser.parse_args()
try:
    if arguments.command == "release":
        release(arguments.out)
    else:
        grade(arguments.submissions, arguments.out, arguments.cell_seconds)
except InputError as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)
print(f"Wrote {arguments.out}")
