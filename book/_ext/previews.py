"""Write _static/targets.js: what each link's preview shows, and what a search puts first."""

import json
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from mentions import labelled_blocks
from sphinx.application import Sphinx
from terms import GLOSSARY, definition, glossary, spellings

BLOCKS = "div.math[id], blockquote.statement[id], p.figure-caption[id]"
BIBLIOGRAPHY = "book/reference/bibliography"
previews: dict[str, str] = {}  # HTML, by page and anchor


def collect(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    body = BeautifulSoup(context.get("body", ""), "html.parser")
    for block in body.select(BLOCKS):
        _keep(page, block, [block])
    for term in body.select("dt[id]") if page == GLOSSARY else ():
        _keep(page, term, [term, *term.find_next_siblings("dd", limit=1)])
    for work in body.select("section:has(> h3)") if page == BIBLIOGRAPHY else ():
        _keep(page, work, work.select("p"))


def _keep(page: str, target: Tag, blocks: list[Tag]) -> None:
    """A copy without anchors or links, which would be wrong on another page."""
    copy = BeautifulSoup("".join(map(str, blocks)), "html.parser")
    for link in copy.select("a.headerlink"):
        link.decompose()
    for link in copy.select("a"):
        link.unwrap()
    for tag in copy.select("[id]"):
        del tag["id"]
    previews[f"{page}.html#{target['id']}"] = str(copy)


def first_results(app: Sphinx) -> list[dict[str, Any]]:
    """For each term and label: the words that ask for it, and its places, the best first."""
    found = []
    for term, anchor in glossary(app).items():
        places = [*filter(None, [definition(app, term)]), (GLOSSARY, anchor)]
        found.append({"name": term, "words": spellings(term), "places": places})
    for label, anchors in labelled_blocks(app).items():
        places = sorted(anchors.items(), key=lambda place: place[0] == "book/appendix")
        found.append({"name": label, "words": [label], "places": places})
    return found


def write(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        targets = json.dumps({"previews": previews, "firstResults": first_results(app)})
        Path(app.outdir, "_static/targets.js").write_text(f"const bookTargets = {targets};\n")


def setup(app: Sphinx) -> None:
    app.add_js_file("targets.js", priority=400)
    app.connect("html-page-context", collect)
    app.connect("build-finished", write)
