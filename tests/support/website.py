"""The built website, and what its tests share."""

import os

import pytest
from axe_playwright_python.sync_playwright import Axe

from book._ext.chromium import CHROMIUM
from tests.conftest import ROOT

SITE = ROOT / "_build" / "html"
NEEDS_THE_SITE = [
    pytest.mark.long,
    pytest.mark.skipif(
        not (os.environ.get("CI") or (SITE.exists() and CHROMIUM)),
        reason="needs `make book`, and Chromium on the PATH",
    ),
]


def barriers(page, rules):
    """What axe-core calls serious or critical, and headers without words."""
    context = {"exclude": ["mjx-math", "mjx-assistive-mml"]}  # an equation's thousands of glyphs
    options = {"resultTypes": ["violations"], "preload": False} | rules
    page.wait_for_function("document.getAnimations().length == 0")
    return [
        f"axe: {rule['id']} in {rule['nodes'][0]['html'][:200]}"
        for rule in Axe().run(page, context, options).response["violations"]
        if rule["impact"] in ("serious", "critical") or rule["id"] == "empty-table-header"
    ]
