"""The built website, in real Chromium."""

import contextlib
import functools
import html
import http.server
import os
import re
import threading
import unicodedata
from urllib.parse import unquote, urlparse

import nbformat
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from assignments.notebooks import SOURCES
from tests.book.test_sources import INDEX, LABELS
from tests.conftest import ROOT
from tests.support.course_secrets import secret_lines
from tests.support.website import NEEDS_THE_SITE, SITE, barriers

PDF = SITE / "convex-hull-pricing.pdf"
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
pytestmark = NEEDS_THE_SITE

FAULTS = r"""async () => {
  await window.MathJax?.startup?.promise;
  document.querySelectorAll("details").forEach(folded => folded.open = true);
  const all = selector => [...document.querySelectorAll("article " + selector)];
  const prose = document.querySelector("article").cloneNode(true);
  prose.querySelectorAll("pre, code, mjx-container, .cell_output, dl.py").forEach(e => e.remove());
  const root = document.documentElement;
  return [
    ...all(".math").filter(e => !e.querySelector("mjx-container")).map(e => "raw: " + e.innerText),
    ...all("mjx-merror, mjx-container [style*='color: red']").map(e => "broken: " + e.textContent),
    ...(prose.textContent.match(/\\[a-z]+|\$\$|[_^]\{/g) ?? []).map(text => "stray TeX: " + text),
    ...all(".stderr, .traceback").map(e => "cell output: " + e.textContent),
    ...all("img").filter(e => e.alt.length < 20 || !e.naturalWidth).map(e => "image: " + e.alt),
    ...all("div.cell:has(img)").filter(e => !/index.html$/.test(location.pathname)
      && !e.nextElementSibling?.matches("p.figure-caption")).map(() => "uncaptioned: a figure"),
    ...(root.scrollWidth > root.clientWidth ? ["scrolls sideways"] : []),
  ];
}"""


ALL_BUT_CONTRAST = {
    "rules": {
        "label-content-name-mismatch": {"enabled": True},
        "color-contrast": {"enabled": False},
    }
}


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def handle(self):
        with contextlib.suppress(ConnectionError):  # the page was closed while it loaded
            super().handle()


@pytest.fixture(scope="module")
def origin():
    handler = functools.partial(QuietHandler, directory=SITE)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@functools.cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text()))


def is_dead(url):
    target = SITE / unquote(url.path).lstrip("/")
    anchor = "" if url.fragment.startswith("case=") else unquote(url.fragment)
    return not target.is_file() or (anchor and anchor not in anchors(target))


def faults(browser, origin, name, tamper=""):
    """On a phone in the dark theme, and on a desktop in the light one."""
    found = []
    with browser.new_context(
        viewport={"width": 390, "height": 900}, color_scheme="dark"
    ) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: found.append(f"script: {error}"))
        page.on(
            "console", lambda line: line.type != "error" or found.append(f"script: {line.text}")
        )

        def refuse(route):
            found.append(f"request: {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith(origin), refuse)
        page.on("response", lambda reply: reply.status < 400 or found.append(f"{reply.url}"))
        page.goto(f"{origin}{name}.html")
        page.evaluate(f"async () => {{ await window.MathJax?.startup?.promise; {tamper} }}")
        found += page.evaluate(FAULTS) + barriers(page, ALL_BUT_CONTRAST)
        page.emulate_media(color_scheme="light")
        page.set_viewport_size({"width": 1300, "height": 900})
        found += [f"{fault} on a desktop" for fault in page.evaluate(FAULTS) if fault not in found]
        links = page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
    internal = {link for link in links if link.startswith(origin)}
    internal -= {f"{origin}{PDF.name}"}  # which has a test of its own
    return found + [f"dead: {link}" for link in internal if is_dead(urlparse(link))]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_sound(browser, origin, name):
    assert faults(browser, origin, name) == []


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("name", ["index", "no_price", "reference/participants"])
def test_the_colours_have_enough_contrast(browser, origin, name, theme):
    """This is axe-core's slowest rule. All pages have the same styles, and these show each."""
    with browser.new_context(color_scheme=theme) as context:
        page = context.new_page()
        page.goto(f"{origin}book/{name}.html")
        page.evaluate(FAULTS)  # which unfolds everything
        assert barriers(page, {"runOnly": ["color-contrast"]}) == []


def test_each_kind_of_fault_is_noticed(browser, origin):
    bad = (
        "<span class=math>x</span><mjx-merror>y</mjx-merror><p>a_{1}</p><pre class=stderr>z</pre>"
        "<div class=cell><img></div><div style=width:900px>wide</div><a href=#nowhere>link</a>"
    )
    tamper = f"document.querySelector('article').innerHTML += '{bad}';"
    tamper += "document.querySelectorAll('*').forEach(e => e.style.overflow = 'visible');"
    tamper += "setTimeout(() => missing())"
    kinds = [fault.split()[0] for fault in faults(browser, origin, "book/dual", tamper)]
    assert set(kinds) == {
        "raw:",
        "broken:",
        "stray",
        "cell",
        "image:",
        "uncaptioned:",
        "scrolls",
        "dead:",
        "axe:",
        "script:",
    }


def test_each_equation_has_its_anchor():
    for label, page, _ in INDEX:
        assert f"equation-{label.lower()}" in anchors(SITE / "book" / page.replace(".md", ".html"))
        assert f"equation-{label.lower()}" in anchors(SITE / "book/appendix.html")


def test_each_chapter_downloads_as_a_notebook_without_myst_markup():
    for page in (ROOT / "book").glob("*.md"):
        name = f"_sources/book/{page.stem}.ipynb"
        assert name in (SITE / "book" / f"{page.stem}.html").read_text()
        cells = nbformat.read(SITE / name, as_version=4).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert not re.search(r"```\{|\{\w+\}`|\.md\)", prose)


def test_the_site_holds_no_solution_of_the_course():
    files = [f for f in SITE.rglob("*") if f.suffix in (".html", ".ipynb", ".md", ".py", ".zip")]
    text = html.unescape("".join(f.read_text(errors="ignore") for f in files)).replace('\\"', '"')
    assert "YOUR ANSWER HERE" in text
    assert [line for name in SOURCES for line in secret_lines(name) if line in text] == []


WITH_SLIDERS = [
    name for name in PAGES if re.search(r"^slider\(", (ROOT / f"{name}.md").read_text(), re.M)
]


@pytest.mark.parametrize("phone", [False, True], ids=["keyboard", "phone"])
def test_every_slider_moves_its_figure(browser, phone):
    """The pages are opened as files, so that no server can be helping."""
    size, moved = {"width": 390 if phone else 1300, "height": 900}, 0
    with browser.new_context(
        viewport=size, has_touch=phone, is_mobile=phone, offline=True
    ) as context:
        page = context.new_page()
        for name in WITH_SLIDERS:
            page.goto((SITE / f"{name}.html").as_uri())
            page.evaluate("window.MathJax?.startup?.promise")
            for box in page.locator(".convhp-slider").all():
                handle, figure, sentence = (
                    box.locator(part) for part in ("input", "div", "output")
                )
                seen = []
                for key, x in (("Home", 2), ("End", handle.bounding_box()["width"] - 2)):
                    handle.tap(position={"x": x, "y": 16}) if phone else handle.press(key)
                    figure.evaluate(
                        "e => Promise.all([...e.children].map(image => image.decode()))"
                    )
                    seen.append((figure.screenshot(), sentence.inner_text()))
                assert seen[0][0] != seen[1][0] and seen[0][1] != seen[1][1], name
                assert 300 < figure.bounding_box()["width"] <= size["width"]
                moved += 1
    assert moved >= 20


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("Theorem 7.1", "bilevel.html#theorem-7-1"),
        ("uplift", "no_price.html#defines-uplift"),
        ("lagrangian relaxation", "dual.html#defines-lagrangian-relaxation"),
        ("(B10)", "unit_commitment.html#equation-b10"),
        ("make-whole", "no_price.html#defines-make-whole-payment"),
    ],
)
def test_a_search_puts_the_definition_first(browser, origin, query, first):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{origin}search.html?q={query}")
        assert page.locator("ul.search li a").first.get_attribute("href") == f"book/{first}"


def test_a_snippet_shows_no_code(browser, origin):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{origin}search.html?q=schedule")
        page.locator("p.context").nth(10).wait_for()
        snippets = " ".join(page.locator("li:not(:has([href*=reference])) p").all_inner_texts())
        assert "schedule" in snippets and not re.search(r"schedule = |text_says|import ", snippets)


@pytest.mark.parametrize(
    ("name", "target", "shown"),
    [
        ("index", "#equation-a1", "mjx-container"),
        ("appendix", "#theorem-7-1", "mjx-container"),
        ("appendix", "#term-uplift", "text=LOC plus PRS"),
        ("no_price", "#scarf-1994", "text=Scarf"),
    ],
)
def test_a_link_shows_a_preview(browser, name, target, shown):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((SITE / f"book/{name}.html").as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        page.locator(f"article a[href$='{target}']").first.hover()
        expect(page.locator("#link-preview").locator(shown).first).to_be_visible(timeout=30_000)
        page.keyboard.press("Escape")
        expect(page.locator("#link-preview")).to_be_hidden()


@pytest.mark.skipif(not (os.environ.get("CI") or PDF.exists()), reason="needs `make pdf`")
def test_the_pdf_has_true_contents_all_tags_and_the_solutions():
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(PDF).pages]
    pages = [unicodedata.normalize("NFKC", text) for text in pages]
    contents, text = " ".join(pages[1:7]), " ".join(pages)
    for title in ("2. No price works", "The appendix, live", "Bibliography"):
        number = int(re.search(rf"{title} (\d+)", contents)[1])
        assert pages[number - 1].startswith(title) and pages[number - 1].endswith(str(number))
    assert [label for label in LABELS if f"({label})" not in text] == []
    exercises = sum(
        page.read_text().count("### Exercise ") for page in (ROOT / "book").glob("*.md")
    )
    assert text.count("Solution") >= exercises and "Show the code" not in text
    assert not re.search(r"\\(sum|lambda|sigma)", text)


def test_chapters_have_the_numbers_that_the_text_gives_them():
    numbers = {
        page.stem: re.search(r'<h1><span class="section-number">(\d+)\.', page.read_text())
        for page in (SITE / "book").glob("*.html")
    }
    text = " ".join(page.read_text() for page in (ROOT / "book").glob("*.md"))
    mentions = re.findall(r"\[Chapter (\d+)\.?\]\((\w+)\.md", text)
    assert len(mentions) > 20 and [(n, page) for n, page in mentions if numbers[page][1] != n] == []
