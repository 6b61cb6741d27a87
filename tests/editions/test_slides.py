"""Each deck, slide by slide, in a browser."""

import re

import pytest

from tools.conventions import BOOK, BUILD, chapter_number, chapters

PLAN = (BOOK / "appendices" / "instructors.md").read_text(encoding="utf-8")
HOURS = dict(re.findall(r"^\| (\d+) \| (\d) \| [A-Z]", PLAN, flags=re.MULTILINE))
MEASURE = """slide => ({
  title: slide.querySelector("h1, h2").textContent,
  fits: slide.scrollHeight <= 720 && slide.scrollWidth <= 1280,
  filled: [...slide.children].reduce((sum, part) => sum + part.offsetHeight, 0) / 720,
  notes: slide.querySelector("aside").textContent,
  text: [...slide.querySelectorAll(":scope > :not(aside) li, :scope > p, blockquote")]
    .map(part => part.innerText).join(" "),
})"""


@pytest.mark.parametrize(
    "folder", sorted({BOOK / "primer", *chapters()}), ids=lambda folder: folder.name
)
def test_a_deck_fills_its_hours_and_each_slide_its_frame(visit, folder):
    page = visit(BUILD / "course" / "slides" / f"{folder.name}.html")
    page.evaluate("async () => { await window.filled }")
    count = page.evaluate("Reveal.getTotalSlides()")
    assert count >= 10 * int(HOURS[str(chapter_number(folder))])
    assert not page.locator("[data-mml-node=merror], .math:not(:has(svg))").count()
    for index in range(count):
        page.evaluate(f"Reveal.slide({index})")
        slide = page.locator("section.present").evaluate(MEASURE)
        assert slide["fits"], slide["title"]
        assert index == 0 or slide["filled"] >= 0.6, slide["title"]
        assert len(slide["text"].split()) <= 90, slide["title"]
        assert len(slide["notes"].split()) >= 20, slide["title"]


def test_the_c_key_covers_the_right_and_then_the_bottom_and_then_nothing(visit):
    screen = {"width": 1280, "height": 720}
    page = visit(BUILD / "course" / "slides" / "primer.html", viewport=screen)
    page.evaluate("async () => { await window.filled }")
    page.mouse.move(800, 200)
    for expected in [
        {"x": 800, "y": 0, "width": 480, "height": 720},
        {"x": 0, "y": 200, "width": 1280, "height": 520},
        None,
    ]:
        page.keyboard.press("c")
        assert page.locator("#cover").bounding_box() == expected
