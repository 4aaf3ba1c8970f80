"""The glossary's terms: an anchor for each, the place that defines it, and links from the text.

A term is defined where a chapter first sets it in italics.
"""

import re
from collections.abc import Iterator

from docutils import nodes
from mentions import prose
from notebooks import CHAPTERS
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

GLOSSARY = "book/reference/glossary"
# Other terms of one word, such as "plan" and "room", are everyday words too.
SINGLE_WORDS = ("uplift", "subgradient")


def spellings(term: str) -> list[str]:
    """Its name, and the short form in brackets."""
    return [part.strip() for part in re.split(r"[()]", term) if part.strip()]


def glossary(app: Sphinx) -> dict[str, str]:
    """The anchor of each term."""
    found: dict[str, str] = vars(app.env).setdefault("glossary_terms", {})
    return found


def definition(app: Sphinx, term: str) -> tuple[str, str] | None:
    """The page and the anchor at which a term is defined."""
    italics = vars(app.env).get("italics", {})
    for chapter in CHAPTERS[1:]:
        for name in _singular_and_plural(term):
            if anchor := italics.get((f"book/{chapter}", name.lower())):
                return f"book/{chapter}", anchor
    return None


def _singular_and_plural(term: str) -> Iterator[str]:
    for name in [*spellings(term), re.sub(r" \(.*\)", "", term)]:
        yield from (name, f"{name}s")


def label_terms(app: Sphinx, doctree: nodes.document) -> None:
    page = app.env.docname
    italics = vars(app.env).setdefault("italics", {})
    for emphasis in doctree.findall(nodes.emphasis):
        text = " ".join(emphasis.astext().lower().split())
        if (page, text) not in italics and re.fullmatch(r"[\w -]+", text):
            italics[page, text] = nodes.make_id(f"defines {text}")
            emphasis["ids"].append(italics[page, text])
    for term in doctree.findall(nodes.term) if page == GLOSSARY else ():
        anchor = nodes.make_id(f"term {spellings(term.astext())[0]}")
        term["ids"].append(anchor)
        glossary(app)[term.astext()] = anchor


def link_terms(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if page == GLOSSARY:
        _link_to_definitions(app, doctree)
    elif not page.startswith("book/reference/"):
        for term, anchor in sorted(glossary(app).items(), key=lambda item: -len(item[0])):
            place = definition(app, term)
            if not place or place[0] != page:
                _link_first_mention(app, doctree, page, term, anchor)


def _link_to_definitions(app: Sphinx, doctree: nodes.document) -> None:
    for item in doctree.findall(nodes.definition_list_item):
        if place := definition(app, item[0].astext()):
            number = CHAPTERS.index(place[0].removeprefix("book/"))
            link = make_refnode(app.builder, GLOSSARY, *place, nodes.Text(f"Chapter {number}"))
            *_, paragraph = item.findall(nodes.paragraph)
            paragraph += [nodes.Text(" See "), link, nodes.Text(".")]


def _link_first_mention(
    app: Sphinx, doctree: nodes.document, page: str, term: str, anchor: str
) -> None:
    name, *short = spellings(term)
    forms = [re.escape(text) for text in short if text.isupper()]
    if " " in name or name.lower() in SINGLE_WORDS:
        forms.append("(?i:" + r"\s".join(map(re.escape, name.split())) + ")")
    for text in prose(doctree) if forms else ():
        if text.parent.next_node(nodes.raw) is not None:
            continue  # it may stand inside a link that is written in HTML
        if found := re.search(rf"\b(?:{'|'.join(forms)})s?\b(?! pricing)", text):
            link = make_refnode(app.builder, page, GLOSSARY, anchor, nodes.Text(found[0]))
            link["classes"].append("term")
            before, after = text[: found.start()], text[found.end() :]
            text.parent.replace(text, [nodes.Text(before), link, nodes.Text(after)])
            return


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", label_terms)
    app.connect("doctree-resolved", link_terms)
