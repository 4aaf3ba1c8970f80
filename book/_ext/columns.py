"""The case format page's tables of columns, from the records' own tables of attributes.

python book/_ext/columns.py writes them anew. They stand in the page's source, so that they can be
read without a build.
"""

import math
import re
from pathlib import Path

from convhp.inputs.attributes import Attribute, attributes
from convhp.inputs.records import RECORDS

PAGE = Path(__file__).resolve().parents[1] / "reference/case_format.md"
TABLE = re.compile(r"(<!-- columns of (\w+) -->\n\n)(?:\|.*\n)*")


def default_of(row: Attribute) -> str:
    if row.required:
        return "required"
    if row.unset:
        return row.unset
    if row.default == math.inf:
        return "no limit"
    return f"`{row.default}`" if isinstance(row.default, str) else f"{row.default:g}"


def table_of(found: re.Match[str]) -> str:
    lines = ["| Column | Unit | Default | Meaning |", "|---|---|---|---|"]
    for name, row in attributes(RECORDS[found[2]]).items():
        if row.kind:
            unit = row.unit.replace("$", "\\$")
            lines.append(f"| `{name}` | {unit} | {default_of(row)} | {row.meaning} |")
    return found[1] + "".join(f"{line}\n" for line in lines)


def current_page() -> str:
    return TABLE.sub(table_of, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(current_page(), "utf-8")
