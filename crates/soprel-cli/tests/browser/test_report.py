"""Reports in headless Chromium.

SOPREL names the command, and CHROMIUM the browser if it is not on the path.
"""

import os
import re
import shutil
import subprocess
from itertools import combinations
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[4]
MODELS = ROOT / "examples" / "models"
SOPREL = os.environ.get("SOPREL", ROOT / "target" / "debug" / "soprel")
MARKUP = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    "</title></svg><h1>&amp;'",
    "{{ 7*7 }}]]><!--",
]
# A4 less its margins, in CSS pixels.
PAPER = 688


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@pytest.fixture
def report(browser, tmp_path):
    """Opens a report, and checks at the end that it has loaded nothing and had no error."""
    page = browser.new_page(viewport={"width": 1100, "height": 900})
    output = tmp_path / "report.html"
    seen = []
    page.on("request", lambda request: seen.append(request.url))
    page.on("console", lambda message: seen.append(message.text))
    page.on("dialog", lambda dialog: seen.append(dialog.message))

    def show(*arguments):
        subprocess.run([SOPREL, "report", *arguments, "-o", output], check=True)
        page.goto(output.as_uri())
        return page

    yield show
    page.close()
    assert seen == [output.as_uri()]


def assert_fits(page):
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


def large_tree(folder):
    lines = [f"g{n} := g{3 * n + 1} {'&|'[n % 2]} g{3 * n + 2} | g{3 * n + 3}" for n in range(120)]
    (folder / "tree.txt").write_text("\n".join(lines))
    return folder / "tree.txt", "--default-probability", "0.01"


def test_a_plant_shows_every_part(report):
    page = report(MODELS / "station.xml", "--samples", "200")
    for part in [
        "#results .bar span",
        "#sheet-1 use",
        ".sets .bar span",
        ".importance .bar span",
        ".curve svg",
        ".samples svg",
    ]:
        assert page.locator(part).first.is_visible(), part
    bars = [bar.bounding_box()["width"] for bar in page.locator("#results .bar span").all()]
    assert len(bars) == 5 and bars == sorted(set(bars), reverse=True)
    assert page.evaluate(
        "[...document.querySelectorAll('use')].every(use => use.getBBox().height > 30)"
    )
    assert_fits(page)


def test_names_and_labels_stay_text(report, tmp_path):
    names = [quoteattr(name) for name in MARKUP]
    inputs = "".join(f"<event name={name}/>" for name in names[1:])
    events = "".join(
        f"<define-basic-event name={name}><label>{escape(MARKUP[0])}</label>"
        '<float value="0.1"/></define-basic-event>'
        for name in names[1:]
    )
    model = tmp_path / "<b>.xml"
    model.write_text(
        f"<opsa-mef name={names[2]}><label>{escape(MARKUP[1])}</label><define-fault-tree name='t'>"
        f"<define-gate name={names[0]}><or>{inputs}</or></define-gate>{events}"
        "</define-fault-tree></opsa-mef>"
    )
    page = report(model)
    assert page.title() == page.inner_text("h1") == MARKUP[2]
    assert page.locator("script, img, b").count() == 0 and page.locator("h1").count() == 1
    assert page.inner_text(".results a") == MARKUP[0]
    assert sorted(page.locator(".event").all_inner_texts()) == sorted(MARKUP[1:])
    assert page.get_attribute(".event", "title") == MARKUP[0]
    assert page.locator("#sheet-1 title").first.text_content() == MARKUP[0]


def test_so_do_those_of_a_network(report, tmp_path):
    cells = ['"{}"'.format(name.replace('"', '""')) for name in MARKUP]
    rows = [f"{start},{end},0.9" for start, end in combinations(cells, 2)]
    (tmp_path / "links.csv").write_text("\n".join(["source,target,reliability", *rows]))
    page = report(tmp_path / "links.csv", "--terminals", "all")
    assert page.locator("script, img").count() == 0
    assert page.locator(".whole g > title").all_text_contents() == MARKUP


def test_a_transfer_unfolds_its_sheet(report, tmp_path):
    page = report(*large_tree(tmp_path))
    link = page.locator("details[open] svg a").last
    sheet = page.locator(link.get_attribute("href"))
    assert not sheet.is_visible()
    link.click()
    sheet.wait_for(state="visible")


def test_boxes_stand_apart_and_in_the_order_of_the_inputs(report, tmp_path):
    page = report(*large_tree(tmp_path))
    sheets = page.evaluate(
        """[...document.querySelectorAll('details > svg')]
            .map(sheet => [...sheet.querySelectorAll('g')]
            .map(box => [box.transform.baseVal[0].matrix.f, box.transform.baseVal[0].matrix.e]))"""
    )
    assert len(sheets) > 10
    for boxes in sheets:
        assert all(a[0] < b[0] or a[1] + 120 < b[1] for a, b in combinations(boxes, 2))


def test_print_has_every_sheet_within_the_paper(report, tmp_path):
    page = report(*large_tree(tmp_path))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": PAPER, "height": 1000})
    assert page.evaluate(
        "[...document.querySelectorAll('details > svg')].every(own => own.checkVisibility())"
    )
    assert_fits(page)
    pages = len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))
    assert 3 < pages < page.locator("details > svg").count() + 3
