"""The book's sources cover the appendix and the package."""

import re

import jupytext
import pytest

import convhp
from book._ext import columns
from convhp.io.cells.schema import COLUMNS
from convhp.teaching import source
from tests.conftest import ROOT

BOOK = ROOT / "book"
LABELS = [f"A{k}" for k in range(1, 15)] + [f"B{k}" for k in range(1, 38)]
INDEX = re.findall(
    r"^\| \((\w+)\) \|.*\(\.\./(\w+\.md)\) \| `([\w.]+)` \|$",
    (BOOK / "reference/equations.md").read_text(),
    re.MULTILINE,
)


def test_each_equation_appears_once_and_where_the_index_says():
    tags = [
        (label, page.name)
        for page in BOOK.glob("*.md")
        if page.stem != "appendix"
        for label in re.findall(r"\\tag\{(\w+)\}", page.read_text())
    ]
    assert [label for label, _, _ in INDEX] == LABELS
    assert sorted(tags) == sorted((label, page) for label, page, _ in INDEX)


def equations(page):
    """Each tagged equation, without the punctuation that fits it into a sentence."""
    found = re.findall(r"^\$\$\n([^$]*?)\\tag\{(\w+)\}", (BOOK / page).read_text(), re.M)
    return {label: re.sub(r"[\s.,]", "", tex) for tex, label in found}


def test_the_appendix_has_the_chapters_equations_in_the_papers_order():
    live = equations("appendix.md")
    assert list(live) == LABELS
    assert live == {label: equations(page)[label] for label, page, _ in INDEX}


@pytest.mark.parametrize("name", sorted({name for _, _, name in INDEX}))
def test_the_index_names_real_code(name):
    assert re.search(rf"(def|class) {name.split('.')[-1]}\b", source(name))


PAGES = sorted(page.stem for page in BOOK.glob("*.md") if page.stem not in ("index", "playground"))
CHAPTERS = [page for page in PAGES if page != "appendix"]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_has_its_parts(chapter):
    cells = jupytext.read(BOOK / f"{chapter}.md").cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    solutions = [cell for cell in cells if "#### Solution" in cell.source]
    assert 4 <= text.count("### Exercise ") == len(solutions) <= 5
    for cell in solutions:  # JupyterLab folds only the cells that follow a heading
        assert cell.source == "#### Solution" and cell.metadata["jp-MarkdownHeadingCollapsed"]
    assert "bibliography.md#" in text.split("## Further reading")[1]
    (answer,) = [cell for cell in cells if "### Answer" in cell.source]
    assert answer.source == "### Answer" and answer.metadata["jp-MarkdownHeadingCollapsed"]
    assert "**Change and rerun.**" in cells[cells.index(answer) - 1].source
    results = re.findall(r"^> \*\*(?:Theorem|Proposition|Lemma|Corollary) ", text, re.MULTILINE)
    assert len(results) == text.count("*Proof.*") == text.count("∎")


def test_every_work_in_the_bibliography_is_cited():
    text = " ".join((BOOK / f"{chapter}.md").read_text() for chapter in CHAPTERS)
    works = re.findall(r"^### (.*)", (BOOK / "reference/bibliography.md").read_text(), re.MULTILINE)
    assert len(works) > 30 and [work for work in works if f"[{work}](" not in text] == []


def test_the_reference_covers_the_interface():
    documented = re.findall(
        r"\.\. auto\w+:: (\w+)\b(?!\.)", (BOOK / "reference/api.md").read_text()
    )
    assert sorted(documented) == sorted(convhp.__all__)
    text = (BOOK / "reference/case_format.md").read_text()
    for table, (required, optional) in COLUMNS.items():
        assert f"{table}.csv" in text
        assert [column for column in required + optional if f"`{column}`" not in text] == []


def test_the_case_format_has_the_records_own_tables():
    assert columns.PAGE.read_text("utf-8") == columns.current_page(), "run book/_ext/columns.py"


def test_each_bundled_case_states_its_licence():
    assert len(convhp.cases()) == 11
    assert all("Licence: " in convhp.load(name).description for name in convhp.cases())
