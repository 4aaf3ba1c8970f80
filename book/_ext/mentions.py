"""Link each mention of a label in the text to the block that carries it."""

import re
from collections.abc import Iterator

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

NOT_PROSE = (
    nodes.FixedTextElement, nodes.literal, nodes.math, nodes.reference, nodes.strong, nodes.title
)  # fmt: skip


def labelled_blocks(app: Sphinx) -> dict[str, dict[str, str]]:
    """For each label, its anchor on each page that has it."""
    found: dict[str, dict[str, str]] = vars(app.env).setdefault("labelled_blocks", {})
    return found


def register(app: Sphinx, block: nodes.Element, label: str, anchor: str) -> None:
    block["ids"] = [anchor]
    labelled_blocks(app).setdefault(label, {})[app.env.docname] = anchor


def prose(doctree: nodes.document) -> Iterator[nodes.Text]:
    for text in list(doctree.findall(nodes.Text)):
        ancestor = text.parent
        while ancestor is not None and not isinstance(ancestor, NOT_PROSE):
            ancestor = ancestor.parent
        if ancestor is None:
            yield text


def link_mentions(pattern: str, app: Sphinx, doctree: nodes.document, page: str) -> None:
    for text in prose(doctree):
        if len(parts := re.split(f"({pattern})", text)) > 1:
            pieces = [_link(app, page, p) if k % 2 else nodes.Text(p) for k, p in enumerate(parts)]
            text.parent.replace(text, pieces)


def _link(app: Sphinx, page: str, label: str) -> nodes.Node:
    """An equation stands in the appendix and in one chapter. Other pages link to the chapter."""
    if not (anchors := labelled_blocks(app).get(label)):
        logging.getLogger(__name__).warning("the book has no %s", label, location=page)
        return nodes.Text(label)
    target = page if page in anchors else min(anchors, key=lambda other: other == "book/appendix")
    return make_refnode(app.builder, page, target, anchors[target], nodes.Text(label))
