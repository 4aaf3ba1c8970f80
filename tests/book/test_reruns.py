"""After a reader changes a chapter's data, every cell runs and every figure is drawn."""

import importlib.util
import re

import pytest

import convhp.teaching

from .rerun import cells_of, is_data, prompted_change, rerun
from .test_sources import PAGES


def changes(chapter):
    return importlib.import_module(f"tests.book.changes.{chapter}")


def captions(chapter):
    return sum(len(re.findall(r"^\*\*Figure ", cell.source, re.M)) for cell in cells_of(chapter))


@pytest.fixture(autouse=True)
def as_a_reader(monkeypatch, tmp_path):
    monkeypatch.delenv("CONVHP_STRICT", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("chapter", PAGES)
def test_the_data_stand_in_one_cell_near_the_top(chapter):
    code = [cell for cell in cells_of(chapter) if cell.cell_type == "code"]
    (place,) = [k for k, cell in enumerate(code) if is_data(cell)]
    assert place <= 1 and len(code[place].metadata["tags"]) == 1
    assert [cell.source for cell in code if re.search(r"^\s*assert\b", cell.source, re.M)] == []


@pytest.mark.long
@pytest.mark.parametrize("chapter", PAGES)
def test_the_prompt_has_the_answer_that_is_folded_below_it(chapter):
    run = rerun(chapter, prompted_change(chapter))
    assert len(run.figures) == captions(chapter)
    changes(chapter).check_answer(run.names)


@pytest.mark.long
@pytest.mark.parametrize(
    ("chapter", "change"),
    [
        pytest.param(chapter, change, id=f"{chapter}-{k}")
        for chapter in PAGES
        if importlib.util.find_spec(f"tests.book.changes.{chapter}")
        for k, change in enumerate(changes(chapter).OTHERS)
    ],
)
def test_another_change(chapter, change, monkeypatch):
    """Each position of a slider is computed. The prompt's run turns them all into images too."""
    monkeypatch.setattr(convhp.teaching.sliders, "_image", lambda figure: "")
    assert len(rerun(chapter, change).figures) == captions(chapter)
