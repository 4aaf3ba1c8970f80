"""The chapters as notebooks, and the buttons that open them."""

import os
import re
import shutil
import subprocess
import sys

import nbformat

from tests.conftest import ROOT

REPOSITORY = "https://github.com/example/convhp"


def write(folder, repository=""):
    command = [sys.executable, ROOT / "book/_ext/notebooks.py", folder]
    return subprocess.check_output(
        command, env=os.environ | {"CONVHP_REPOSITORY": repository}, text=True
    )


def test_they_list_in_order_with_links_that_work(tmp_path):
    write(tmp_path)
    files = sorted(tmp_path.iterdir())
    assert [file.name for file in files[:3]] == [
        "00_index.ipynb",
        "01_market.ipynb",
        "02_no_price.ipynb",
    ]
    assert files[-1].name == "A_appendix.ipynb"
    for number, file in enumerate(files):
        cells = nbformat.read(file, as_version=4).cells
        numbered = file.name not in ("00_index.ipynb", "A_appendix.ipynb")
        assert not numbered or cells[0].source.startswith(f"# {number}. ")
        prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
        for link in re.findall(r"\]\(([^)<][^)]*)\)", prose):
            assert (tmp_path / link).exists() or (ROOT / link.removeprefix("../")).exists()
        folded = [cell for cell in cells if cell.metadata.get("jupyter", {}).get("source_hidden")]
        assert all(cell in folded for cell in cells if "\nslider(" in cell.source)
        assert not any("%pip" in cell.source for cell in cells)


def test_a_readers_notebook_is_kept(tmp_path):
    (tmp_path / "01_market.ipynb").write_text("mine")
    assert "01_market.ipynb is kept" in write(tmp_path)
    assert (tmp_path / "01_market.ipynb").read_text() == "mine"


def test_a_published_chapter_has_buttons_and_installs_what_it_needs(tmp_path):
    """A book of one chapter, built as the publishing workflow builds it."""
    shutil.copytree(ROOT / "book/_ext", tmp_path / "book/_ext")
    (tmp_path / "book/_static").mkdir()
    (tmp_path / "assignments.py").touch()
    (tmp_path / "book/reference").mkdir()
    for name in ("_config.yml", "book/reference/bibliography.md"):
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "_toc.yml").write_text(
        "format: jb-book\nroot: book/index\nchapters:\n- file: book/market\n"
    )
    header = (ROOT / "book/market.md").read_text().split("# How")[0]
    (tmp_path / "book/index.md").write_text("# Front")
    (tmp_path / "book/market.md").write_text(
        header + "# Market\n\n```{code-cell} ipython3\n1\n```\n"
    )
    build = [
        sys.executable,
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
        ".",
        "-W",
    ]
    environment = os.environ | {"CONVHP_REPOSITORY": REPOSITORY}
    subprocess.run(build, cwd=tmp_path, env=environment, check=True, capture_output=True)

    page = (tmp_path / "_build/html/book/market.html").read_text()
    assert (
        "mybinder.org/v2/gh/example/convhp/HEAD?urlpath=lab/tree/notebooks/01_market.ipynb" in page
    )
    assert "colab.research.google.com/github/example/convhp/blob/notebooks/01_market.ipynb" in page
    for logo in re.findall(r'src="\.\./(_static/images/logo_\w+\.\w+)"', page) or ["none"]:
        assert (tmp_path / "_build/html" / logo).exists()
    write(tmp_path / "notebooks", REPOSITORY)
    for file in ("notebooks/01_market.ipynb", "_build/html/_sources/book/market.ipynb"):
        cell = nbformat.read(tmp_path / file, as_version=4).cells[1]
        assert f'%pip install -q "convhp @ git+{REPOSITORY}"' in cell.source
