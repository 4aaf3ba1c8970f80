"""The chapters as .ipynb files: for JupyterLab, Binder and Colab, and for the download button.

python book/_ext/notebooks.py FOLDER writes them there, numbered in the book's order.
"""

import hashlib
import os
import re
import sys
from pathlib import Path
from typing import Any

import jupytext
import nbformat

BOOK = Path(__file__).resolve().parents[1]
PAGES = re.findall(r"(?:root|file): book/(\w+)$", (BOOK.parent / "_toc.yml").read_text(), re.M)
NOTEBOOKS = [page for page in PAGES if page != "playground"]  # which needs the website
CHAPTERS = [page for page in NOTEBOOKS if page != "appendix"]  # each at the place of its number
LINK = re.compile(r"\[([^]]+)\]\(([\w./]+)\.md(#[\w-]+)?\)")
NOT_RUN = "*To see the tables and figures, run all the cells. A row of dots is folded code.*"
INSTALL = """\
# Where convhp is missing, as on Colab, this installs it.
import importlib.util

if not importlib.util.find_spec("convhp"):
    %pip install -q "convhp @ git+{repository}"\
"""


def number_of(page: str) -> str:
    return str(CHAPTERS.index(page)) if page in CHAPTERS else "A"


def file_name(page: str) -> str:
    prefix = number_of(page).zfill(2) if page in CHAPTERS else number_of(page)
    return f"{prefix}_{page}.ipynb"


def for_readers(notebook: Any, chapter: str, repository: str, together: bool) -> Any:
    """Fold what the website folds, and mend the links. `together` says if the others come along."""
    entries = (BOOK / "reference/bibliography.md").read_text("utf-8").split("\n### ")[1:]
    dois = {
        "#" + "-".join(re.sub(r"[^\w\s-]", "", entry.split("\n")[0]).lower().split()): doi[0]
        for entry in entries
        if (doi := re.search(r"(?<=<)https://doi.org/[^>]+", entry))
    }

    def relink(link: re.Match[str]) -> str:
        text, page, anchor = link[1], link[2], link[3] or ""
        if anchor in dois:
            return f"[{text}](<{dois[anchor]}>)"
        if together and page in NOTEBOOKS:
            return f"[{text}]({file_name(page)})"
        if repository.startswith("https://"):
            return f"[{text}]({repository}/blob/HEAD/book/{page}.md{anchor})"
        return f"[{text}](../book/{page}.md)" if together else f"*{text}*"

    notebook.metadata.pop("jupytext", None)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = LINK.sub(relink, cell.source)
            continue
        if {"hide-input", "hide-cell"} & set(cell.metadata.get("tags", ())):
            cell.metadata["jupyter"] = {"source_hidden": True}
        cell.outputs = [out for out in cell.outputs if "playground" not in out.get("metadata", {})]
    if number := chapter in CHAPTERS and CHAPTERS.index(chapter):
        notebook.cells[0].source = notebook.cells[0].source.replace("# ", f"# {number}. ", 1)
    if repository:
        notebook.cells.insert(1, nbformat.v4.new_code_cell(INSTALL.format(repository=repository)))
    return notebook


def write_all(folder: Path, repository: str) -> None:
    """A notebook that is there already may hold a reader's work, so it is never replaced."""
    folder.mkdir(parents=True, exist_ok=True)
    for chapter in NOTEBOOKS:
        source, target = BOOK / f"{chapter}.md", folder / file_name(chapter)
        version = hashlib.sha256(source.read_bytes()).hexdigest()[:16]
        if not target.exists():
            notebook = for_readers(jupytext.read(source), chapter, repository, together=True)
            notebook.cells[0].source += f"\n\n{NOT_RUN}"
            notebook.metadata["convhp_source"] = version
            nbformat.write(notebook, target)
        elif version not in target.read_text("utf-8"):
            print(f"{target} is kept, but the chapter has changed; move it away to get the new one")


if __name__ == "__main__":
    write_all(Path(sys.argv[1]), os.environ.get("CONVHP_REPOSITORY", ""))
