"""Folded solutions, notebook downloads, the student release and the repository's buttons."""

import html
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from notebooks import NOTEBOOKS, file_name, for_readers
from sphinx.application import Sphinx

GITHUB = "https://github.com/"


def fold_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """A section titled "Solution", "Answer" or "In full: ...", starts closed."""
    for section in list(doctree.findall(nodes.section)):
        if (title := section[0].astext()) in ("Solution", "Answer") or title.startswith(
            "In full: "
        ):
            opening = f'<details class="solution"><summary>{html.escape(title)}</summary>'
            ends = [nodes.raw("", tag, format="html") for tag in (opening, "</details>")]
            section.replace_self(nodes.container("", ends[0], *section[1:], ends[1]))


def offer_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    executed = Path(app.outdir).parent / "jupyter_execute" / f"{page}.ipynb"
    if executed.exists():
        notebook = nbformat.read(executed, as_version=4)
        repository = app.config.html_theme_options.get("repository_url", "")
        for_readers(notebook, page.removeprefix("book/"), repository, together=False)
        target = Path(app.outdir, "_sources", f"{page}.ipynb")
        target.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, target)
        context["ipynb_source"] = f"{page}.ipynb"


def release_assignments(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        command = [
            sys.executable,
            "-m",
            "assignments",
            "release",
            "--out",
            str(Path(app.outdir, "release")),
        ]
        subprocess.run(command, cwd=app.srcdir, check=True)


def link_repository(app: Sphinx, config: Any) -> None:
    """The publishing workflow sets CONVHP_REPOSITORY, which `repository.url` overrules."""
    options = config.html_theme_options
    address = options.get("repository_url") or os.environ.get("CONVHP_REPOSITORY", "")
    options |= {"repository_url": address, "use_repository_button": bool(address)}
    options["launch_buttons"] = {}  # the theme's would open the Markdown, which Colab cannot


def add_launch_buttons(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Binder makes its notebooks in postBuild. Colab reads those of the branch `notebooks`."""
    address = app.config.html_theme_options.get("repository_url", "")
    chapter = page.removeprefix("book/")
    if address.startswith(GITHUB) and chapter in NOTEBOOKS:
        project, name = address.removeprefix(GITHUB).strip("/"), file_name(chapter)
        binder = f"https://mybinder.org/v2/gh/{project}/HEAD?urlpath=lab/tree/notebooks/{name}"
        colab = f"https://colab.research.google.com/github/{project}/blob/notebooks/{name}"
        buttons = [
            {"type": "link", "text": place, "url": url, "tooltip": f"Run this chapter on {place}"}
            | {"icon": f"_static/images/logo_{logo}"}
            for place, url, logo in (
                ("Binder", binder, "binder.svg"),
                ("Colab", colab, "colab.png"),
            )
        ]
        group = {"type": "group", "tooltip": "Run this chapter", "icon": "fas fa-rocket"}
        context["header_buttons"].insert(0, group | {"buttons": buttons, "label": "launch-buttons"})


def setup(app: Sphinx) -> None:
    os.environ["CONVHP_STRICT"] = "1"  # the chapters' kernels inherit it, so a wrong figure fails
    app.connect("config-inited", link_repository)
    # Solutions must be folded before the page's contents are listed.
    app.connect("doctree-read", fold_solutions, priority=400)
    app.connect("html-page-context", offer_notebook)
    app.connect("html-page-context", add_launch_buttons, priority=600)  # after the theme's
    app.connect("build-finished", release_assignments)
