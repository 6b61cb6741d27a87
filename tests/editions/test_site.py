"""The built site, opened from a folder in Chromium."""

import io
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from svtext.papers import Verdict
from tools.conventions import ANSWER, BOOK, BUILD, EXERCISE, chapters, notebooks
from tools.executed import read_executed

SITE = BUILD / "html"
SOURCES = [*notebooks(), *sorted(BOOK.rglob("*.md"))]
PHONE = {"viewport": {"width": 375, "height": 800}}
LAPTOP = {"viewport": {"width": 1366, "height": 768}}
REPLICATION = BOOK / "appendices" / "replication"
UNFOLD = "document.querySelectorAll('article details').forEach(d => d.open = true)"


def page_of(source):
    return SITE / source.relative_to(BOOK.parent).with_suffix(".html")


def each(sources, containing=""):
    chosen = [path for path in sources if containing in path.read_text("utf-8")]
    names = [f"{path.parent.name}/{path.stem}" for path in chosen]
    return pytest.mark.parametrize("source", chosen, ids=names)


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text("utf-8")))


def reply(box, typed):
    box.get_by_role("textbox").fill(typed)
    box.get_by_role("textbox").press("Enter")
    return box.get_by_role("status").text_content()


def assert_links_resolve(page):
    for link in page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)"):
        url = urlsplit(link)
        if url.scheme == "file":
            target = Path(url2pathname(url.path))
            assert target.exists(), link
            assert not url.fragment or unquote(url.fragment) in anchors(target), link


@each(SOURCES)
def test_a_page_is_whole_and_fits_a_phone(visit, source):
    page = visit(page_of(source), **PHONE)
    page.evaluate(UNFOLD)
    assert_links_resolve(page)

    assert not page.locator("mjx-merror, mjx-mtext[style*='red'], .problematic").count()
    assert not page.locator("article .math:not(:has(mjx-container))").count()
    prose = page.evaluate("""() => {
        const copy = document.querySelector('article').cloneNode(true);
        copy.querySelectorAll('.math, pre, code, script, style, .output')
            .forEach(node => node.remove());
        return copy.textContent;
    }""")
    assert not re.search(r"\$\$|\\[a-z]+\{|\{cite|\*\*|\]\(", prose)

    images = page.eval_on_selector_all(
        "article img", "all => all.map(i => [i.naturalWidth, i.alt])"
    )
    assert all(width > 0 and " " in alt for width, alt in images)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert not page.evaluate("""() => [...document.querySelectorAll('article div.math')]
        .filter(box => box.querySelector('mjx-math').getBoundingClientRect().left
            < box.getBoundingClientRect().left - 1)
        .map(box => box.textContent)"""), "a formula's left end is cut off"


@each(SOURCES)
def test_a_page_suits_a_laptop(visit, source):
    page = visit(page_of(source), **LAPTOP)
    here = page.locator(".bd-sidebar-primary li.current > a").last
    expect(here).to_be_in_viewport(ratio=0.9)
    assert not page.locator(
        ".cell:first-of-type pre:has-text('import '):visible"
    ).count()
    # A figure opens a page if no heading and no unfolded code comes before it.
    opening = page.locator(
        "article > section > .cell:not(.cell:not(.tag_hide-input) ~ *) figure"
    ).locator("img, .plotly-graph-div")
    if opening.count():
        expect(opening.first).to_be_in_viewport(ratio=0.75)
    elif source in [*(notebooks(c)[0] for c in chapters()), *notebooks(REPLICATION)]:
        pytest.fail("a chapter or a replication page opens with a figure")

    page.evaluate(UNFOLD)
    assert not page.locator("article span.math").evaluate_all("""all => all
        .filter(formula => {
            const text = formula.nextSibling, mark = document.createRange();
            if (!/^[.,;:]/.test(text?.data ?? '')) return false;
            mark.setStart(text, 0);
            mark.setEnd(text, 1);
            return mark.getBoundingClientRect().x < formula.getBoundingClientRect().x;
        }).map(formula => formula.parentNode.innerText)"""), "a line opens with a stop"
    assert not page.locator("article pre").evaluate_all(
        "all => all.filter(p => p.scrollWidth > p.clientWidth).map(p => p.innerText)"
    )


@each(notebooks(), "#### Solution")
def test_solutions_unfold(visit, source):
    solutions = visit(page_of(source)).locator(".solution > details").all()
    assert len(solutions) == source.read_text("utf-8").count("#### Solution")
    for solution in solutions:
        body = solution.locator("> :not(summary):not(span)").first
        assert not body.is_visible()
        solution.locator("> summary").click()
        assert body.is_visible()


@each(notebooks(), "Report `")
def test_each_answer_box_takes_the_number_that_its_solution_finds(visit, source):
    cells = read_executed(source).cells
    asked = [
        m for c in cells if EXERCISE.match(c.source) for m in ANSWER.findall(c.source)
    ]
    found = [cell.metadata.answers for cell in cells if "answers" in cell.metadata]
    values = [value for answers in found for value in answers.values()]
    page = visit(page_of(source))
    boxes = page.locator("form.answer").all()
    for box, (name, decimals), value in zip(boxes, asked, values, strict=True):
        assert name in box.locator("label").inner_text()
        for miss in (2, 0, -2):
            typed = f"{value + miss * 10 ** -int(decimals):.{decimals}f}"
            assert reply(box, typed).startswith("Not right" if miss else "Right")
    assert not page.locator(".solution > details[open]").count()


def test_an_answer_box_reads_what_people_type(visit):
    page = visit(page_of(BOOK / "1-hull-white" / "4-summary-and-exercises.ipynb"))
    # Exercise 1.3: the strikes multiply to the squared forward, 10833 / 90 = 120.365.
    box = page.locator("form.answer:has-text('twin')")
    for typed in ("120.37", " 120,37 ", "120.3652", "1.2037e2"):
        assert reply(box, typed) == "Right."
    for typed in ("120.4", "−120.37", "12,037", "0"):
        assert reply(box, typed) == "Not right to 2 decimals. Try again."
    for typed in ("", "$120.37", "120.37.1", "NaN"):
        assert reply(box, typed).startswith("Type a number")


@each(notebooks(), "with a slider for")
def test_each_slider_moves_its_figure_by_mouse_and_by_key(visit, source):
    page = visit(page_of(source))
    page.evaluate(UNFOLD)
    charts = page.locator("[role=group]:has(.plotly-graph-div)").all()
    assert len(charts) == source.read_text("utf-8").count("with a slider for")

    def shape(chart):
        page.wait_for_timeout(400)
        lines = chart.locator(".scatterlayer path.js-line")
        label = chart.locator(".slider-group > .slider-label").text_content()
        return lines.evaluate_all("all => all.map(p => p.getAttribute('d'))"), label

    for chart in charts:
        rail, ends = chart.locator(".slider-rail-touch-rect"), []
        for x in (3, rail.bounding_box()["width"] - 3):
            rail.click(position={"x": x, "y": 10}, force=True)
            ends.append(shape(chart))
        assert ends[0][0] and ends[0][0] != ends[1][0]

        keys = chart.get_by_role("slider")
        assert ends[1][1].endswith(keys.get_attribute("aria-valuetext"))
        # The click left the browser's place in the page at the chart.
        page.keyboard.press("Tab")
        expect(keys).to_be_focused()
        page.keyboard.press("Home")
        assert shape(chart) == ends[0]
        page.keyboard.press("ArrowRight")
        assert shape(chart) != ends[0]


@each(notebooks(), "**Figure ")
def test_figures_suit_the_dark_theme(visit, source):
    page = visit(page_of(source), color_scheme="dark")
    page.evaluate("document.documentElement.dataset.theme = 'dark'; " + UNFOLD)
    figures = page.locator("figure img, figure .plotly-graph-div").all()
    assert len(figures) == source.read_text("utf-8").count('"**Figure ')
    for figure in figures:
        grey = np.asarray(Image.open(io.BytesIO(figure.screenshot())).convert("L"))
        if figure.evaluate("f => !!f.closest('.tag_keep-shades')"):
            grey = 255 - grey
        edge = np.concatenate([grey[3], grey[-4], grey[:, 3], grey[:, -4]])
        assert np.median(edge) < 50 and grey.max() > 165


@each(sorted(REPLICATION.glob("*.ipynb")))
def test_a_replication_page_marks_its_verdicts_and_folds_long_tables(visit, source):
    page = visit(page_of(source))
    opening = page.locator("article h1 ~ p").first.inner_text()
    assert len(opening.split()) >= 20
    assert page.locator("article > section > .cell figure").count()
    for table in page.locator("table.dataframe:visible").all():
        is_tally = table.locator("th .verdict").count()
        assert is_tally or table.locator("tbody tr").count() <= 20
    verdicts = re.compile(f"^({'|'.join(Verdict)})$")
    entries = page.locator("table.dataframe td", has_text=verdicts)
    signs = entries.evaluate_all(
        "all => all.map(td => getComputedStyle(td.firstChild, '::before').content)"
    )
    assert "none" not in signs
    assert signs or "papers.listing" not in source.read_text("utf-8")


def test_the_front_page_and_the_readme_open_with_the_picture(visit):
    page = visit(page_of(BOOK / "preface.md"), **LAPTOP)
    expect(page.locator("article img").first).to_be_in_viewport(ratio=1)
    readme = (BOOK.parent / "README.md").read_text("utf-8")
    picture = re.match(r"# .*\n\n!\[.+\]\((.+)\)", readme)[1]
    assert Image.open(BOOK.parent / picture).width > 900


def test_the_two_parts_stand_out_in_the_sidebar(visit):
    page = visit(page_of(BOOK / "preface.md"), **LAPTOP)
    looks = page.locator(".bd-sidebar-primary .caption").evaluate_all(
        "all => all.map(c => [c.innerText, parseFloat(getComputedStyle(c).fontSize)])"
    )
    larger = [text.split(":")[0] for text, size in looks if size > looks[0][1]]
    assert larger == ["Part I", "Part II"]


def test_search_finds_hopscotch(visit):
    page = visit(SITE / "search.html", "?q=hopscotch")
    expect(
        page.locator("#search-results a[href*='2-two-factor']").first
    ).to_be_visible()


def test_the_index_leads_into_the_chapters(visit):
    page = visit(SITE / "genindex.html")
    assert_links_resolve(page)
    assert page.locator("li:has-text('hopscotch') a[href*='2-two-factor']").count()
