"""Numbered results and captions, from plain Markdown that JupyterLab shows just as well.

A block quote that opens with **Theorem 8.2 (name).** is a result, and a paragraph that opens with
**Figure 8.1.** is a caption. Each gets an anchor, and each mention in the text links to it.
"""

import re
from collections import Counter

from docutils import nodes
from mentions import link_mentions, register
from notebooks import number_of
from sphinx.application import Sphinx
from sphinx.util import logging

NAME = r"(?:Theorem|Proposition|Lemma|Corollary|Figure) (?:\d+|A)\.\d+"


def label_statements(app: Sphinx, doctree: nodes.document) -> None:
    page, seen = app.env.docname.removeprefix("book/"), Counter[bool]()
    for strong in doctree.findall(nodes.strong):
        if match := re.match(NAME, strong.astext()):
            kind, number = match[0].split()
            is_figure = kind == "Figure"
            seen[is_figure] += 1
            if number != (expected := f"{number_of(page)}.{seen[is_figure]}"):
                message = f"{match[0]} should have the number {expected}"
                logging.getLogger(__name__).warning(message, location=app.env.docname)
            block = strong.parent if is_figure else strong.parent.parent
            block["classes"].append("figure-caption" if is_figure else "statement")
            register(app, block, match[0], f"{kind.lower()}-{number.replace('.', '-')}")


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", label_statements)
    app.connect("doctree-resolved", lambda *event: link_mentions(NAME, *event))
