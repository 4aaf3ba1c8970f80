"""Leave out of the website what the theme brings and the book never uses."""

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

# One icon in Font Awesome's script, as in bars:[448,512,["navicon"],"f0c9","M0 96..."].
ICON = re.compile(r'"?([\w-]+)"?:\[\d+,\d+,\[([^\]]*)\],"\w+","[^"]*"\],?')


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """It would run cells on a server, and declares its constants twice."""

    def is_thebe(asset: Any) -> bool:
        return "thebe" in f"{asset.filename} {asset.attributes.get('body', '')}".lower()

    for kind in ("script_files", "css_files"):
        context[kind][:] = [asset for asset in context[kind] if not is_thebe(asset)]


def keep_used_icons(app: Sphinx, error: Exception | None) -> None:
    site = Path(app.outdir)
    script = site / "_static/scripts/fontawesome.js"
    if error is not None or not script.exists():
        return
    users = [*site.rglob("*.html"), *(file for file in site.rglob("*.js") if file != script)]
    used = {name for file in users for name in re.findall(r"fa-([\w-]+)", file.read_text("utf-8"))}

    def if_used(icon: re.Match[str]) -> str:
        names = [icon[1], *re.findall(r'"([\w-]+)"', icon[2])]
        return icon[0] if used.intersection(names) else ""

    script.write_text(ICON.sub(if_used, script.read_text("utf-8")), "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("build-finished", keep_used_icons)
