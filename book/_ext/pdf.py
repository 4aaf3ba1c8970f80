"""The built website as one PDF: python book/_ext/pdf.py _build/html

The pages are joined into one, which Chromium prints twice. The first print tells on which page each
heading falls, and the second has those numbers in its contents.
"""

import html
import io
import posixpath
import sys
from pathlib import Path
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag
from chromium import launch
from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader

ROOT = Path(__file__).resolve().parents[2]
NAME = "convex-hull-pricing.pdf"
ONLY_ON_SCREEN = (
    "a.headerlink, div.cell details.hide, div.toctree-wrapper, picture source, input,"
    " .playground-links, .viewcode-link"
)
FOOTER = '<p class="pageNumber" style="font: 9pt serif; width: 100%; text-align: center"></p>'
SHRINK_WHAT_IS_WIDE = """async () => {
  await MathJax.startup.promise;
  await document.fonts.ready;
  for (const box of document.querySelectorAll("table, div.math mjx-math")) {
    const room = box.closest("div, section").clientWidth - (box.matches("table") ? 0 : 50);
    const width = box.getBoundingClientRect().width;
    if (width > room) box.style.zoom = room / width;
  }
}"""
NUMBER_THE_CONTENTS = """pages => document.querySelectorAll("nav a").forEach(
  link => link.lastChild.textContent = pages[link.hash.slice(1)])"""


def anchor(page: str, name: str = "") -> str:
    """Two pages may use the same name, so each gets its page's before it."""
    return f"{page.replace('/', '-')}--{name}"


def article(site: Path, page: str, pages: list[str]) -> Tag:
    soup = BeautifulSoup((site / f"{page}.html").read_text("utf-8"), "html.parser")
    (body,) = soup.select("article.bd-article")
    for part in body.select(ONLY_ON_SCREEN):
        part.extract()
    for cell in body.select("div.cell"):
        if not cell.get_text(strip=True) and not cell.img:
            cell.extract()
    for slider in body.select(".convhp-slider"):
        del slider["data-frames"]
    for folded in body.select("details"):
        folded["open"] = ""
    for tag in body.select("[id]"):
        tag["id"] = anchor(page, str(tag["id"]))
    for link in body.select("a[href]"):
        _relink(link, page, pages)
    body["id"] = anchor(page)
    return body


def _relink(link: Tag, page: str, pages: list[str]) -> None:
    address = urlsplit(str(link["href"]))
    if address.scheme:
        return
    path = posixpath.normpath(posixpath.join(posixpath.dirname(page), address.path))
    target = path.removesuffix(".html") if address.path else page
    if target in pages:
        link["href"] = f"#{anchor(target, address.fragment)}"
    else:
        link.unwrap()  # a download


def entry(kind: str, title: str, target: object) -> str:
    text = html.escape(title)
    return f'<a class="{kind}" href="#{target}"><span>{text}</span><span>000</span></a>'


def whole_book(site: Path) -> str:
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    parts = {"": [toc["root"]]}
    parts |= {part["caption"]: [page["file"] for page in part["chapters"]] for part in toc["parts"]}
    pages = [page for own in parts.values() for page in own]
    contents, articles = [], []
    for caption, own in parts.items():
        contents.append(f"<p>{html.escape(caption)}</p>")
        for page in own:
            articles.append(body := article(site, page, pages))
            contents.append(entry("chapter", body.select("h1")[0].get_text(), body["id"]))
            for section in body.select("section:has(> h2)") if "reference" not in page else ():
                contents.append(entry("section", section.select("h2")[0].get_text(), section["id"]))
    style = (ROOT / "book/_ext/pdf.css").read_text("utf-8")
    return f"""<!doctype html>
<html lang="en" data-theme="light"><meta charset="utf-8"><title>{config["title"]}</title>
<link rel="stylesheet" href="_static/pygments.css"><style>{style}</style>
<script>MathJax = {{options: {{processHtmlClass: "math", ignoreHtmlClass: "prose"}}}}</script>
<script defer src="_static/mathjax/tex-chtml.js"></script>
<body class="prose"><header><div>{config["title"]}</div><p>{config["author"]}</p></header>
<nav><h1>Contents</h1>{"".join(contents)}</nav>{"".join(map(str, articles))}</body></html>"""


def printed(page: Page) -> bytes:
    return page.pdf(
        prefer_css_page_size=True,
        print_background=True,
        display_header_footer=True,
        header_template="<span></span>",
        footer_template=FOOTER,
        outline=True,
        tagged=True,
    )


def page_numbers(pdf: bytes) -> dict[str, int]:
    reader = PdfReader(io.BytesIO(pdf))
    return {
        name.lstrip("/"): (reader.get_destination_page_number(place) or 0) + 1
        for name, place in reader.named_destinations.items()
    }


def write_pdf(site: Path) -> None:
    joined = site.resolve() / "whole-book.html"
    joined.write_text(whole_book(site), "utf-8")
    try:
        with sync_playwright() as playwright:
            page = launch(playwright).new_page()
            page.goto(joined.as_uri(), timeout=0)
            page.evaluate(SHRINK_WHAT_IS_WIDE)
            page.evaluate(NUMBER_THE_CONTENTS, page_numbers(printed(page)))
            (site / NAME).write_bytes(printed(page))
    finally:
        joined.unlink()
    print(f"Wrote {site / NAME}")


if __name__ == "__main__":
    write_pdf(Path(sys.argv[1]))
