import itertools
import math
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

BOXES = "nodes => nodes.map(node => ({text: node.textContent, ...node.getBoundingClientRect().toJSON()}))"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def show(browser):
    """Opens a file offline. The test fails if a page reports an error or asks for anything else."""
    problems, contexts = [], []

    def show(path, **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.on("dialog", lambda dialog: (problems.append("a dialog"), dialog.dismiss()))
        page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
        page.goto(path.as_uri())
        return page

    yield show
    for context in contexts:
        context.close()
    assert problems == []


def boxes(page, selector):
    return page.eval_on_selector_all(selector, BOXES)


def next_frame(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def pins(page):
    """A, D, B and C of the first drawing, with y up."""
    next_frame(page)
    found = page.locator("svg").first.locator("circle.pin").evaluate_all(BOXES)
    return [complex(box["x"] + box["width"] / 2, -box["y"] - box["height"] / 2) for box in found]


@pytest.mark.parametrize("options", [[], ["--construction"]], ids=["plain", "construction"])
def test_labels_neither_collide_nor_leave_the_picture(make, show, example, options):
    page = show(make(example, "draw", "svg", *options))
    labels, [paper] = boxes(page, "text"), boxes(page, ".paper")
    assert len(labels) >= 6
    for label in labels:
        assert paper["left"] <= label["left"] and label["right"] <= paper["right"], label["text"]
        assert paper["top"] <= label["top"] and label["bottom"] <= paper["bottom"], label["text"]
    for a, b in itertools.combinations(labels, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        up = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert across <= 0 or up <= 0, (a["text"], b["text"])


def test_an_explanation_is_typeset_and_fits_a_printed_page(make, show, example):
    # A4 between margins of 1 cm.
    page = show(make(example, "explain", "html"), viewport={"width": 718, "height": 1000})
    page.emulate_media(media="print")
    formulas = boxes(page, "math:not(:empty)")
    assert len(formulas) > 5 and all(formula["height"] > 0 for formula in formulas)
    assert max(formula["right"] for formula in formulas) <= 718
    for fraction in page.locator("mfrac").all()[:3]:
        above, below = fraction.locator("xpath=./*").evaluate_all(BOXES)
        assert above["bottom"] <= below["top"]
    assert page.pdf().startswith(b"%PDF")


def test_the_scrubber_moves_the_mechanism_and_the_plots_cursor(make, show, crank_rocker):
    page = show(make(crank_rocker, "draw", "html", "--plot", "height"))
    expect(page.locator("output")).to_have_text("theta = 90.00°")
    for share in [0, 0.125, 0.6, 1]:
        page.locator("input").fill(str(share))
        expect(page.locator("output")).to_have_text(f"theta = {360 * share:.2f}°")
        a, d, b, c = pins(page)
        in_mm = 100 / (d - a)
        assert (b - a) * in_mm == pytest.approx(40 * math.e ** (2j * math.pi * share), abs=0.1)
        assert [abs((c - b) * in_mm), abs((c - d) * in_mm)] == pytest.approx([120, 80], abs=0.1)
        [cursor], [curve] = boxes(page, "[data-layer=the-cursor] polyline"), boxes(page, ".curve")
        assert (cursor["x"] - curve["x"]) / curve["width"] == pytest.approx(share, abs=0.005)


def test_the_keys_and_the_button_steer_it(make, show, crank_rocker):
    page = show(make(crank_rocker, "draw", "html"))
    page.locator("input").press("ArrowRight")
    expect(page.locator("output")).to_have_text("theta = 91.00°")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("output")).not_to_have_text("theta = 91.00°")
    page.get_by_role("button", name="Pause").click()
    assert pins(page) == pins(page)


def test_an_animated_svg_moves_without_a_script(make, show, crank_rocker):
    page = show(make(crank_rocker, "draw", "svg", "--animate"))
    assert page.locator("script").count() == 0
    page.evaluate("document.documentElement.pauseAnimations(), document.documentElement.setCurrentTime(2)")
    a, d, b, _ = pins(page)
    assert (b - a) / (d - a) == pytest.approx(-0.4, abs=0.002)


def luminance(colour):
    parts = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
    linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_has_the_contrast_that_wcag_asks_for(make, show, crank_rocker, scheme):
    more_colours = (
        "link a(C, E) = 50\nlink b(D, E) = 60\nbranch E above\nlink c(E, F) = 50\nlink d(D, F) = 60\nbranch F above\n"
    )
    page = show(make(crank_rocker + more_colours, "draw", "svg"), color_scheme=scheme)
    paper, *inks = page.eval_on_selector_all(".paper, text", "nodes => nodes.map(node => getComputedStyle(node).fill)")
    assert (luminance(paper) < 0.1) == (scheme == "dark") and len(set(inks)) >= 7
    for ink in inks:
        darker, lighter = sorted([luminance(paper), luminance(ink)])
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5, ink


@pytest.mark.parametrize("command", ["explain", "draw"])
def test_a_comment_stays_text(make, show, crank_rocker, command):
    comment = "</p></style><script>alert(1)</script><img src=x onerror=alert(2)> &amp; \"a\" 'b'"
    page = show(make(f"# {comment}\n{crank_rocker}", command, "html"))
    assert page.locator("p").first.inner_text() == comment
    assert page.locator("img").count() == 0
