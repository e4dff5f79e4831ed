"""The report in a real Chromium, with no network."""

import io
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from helpers import missing
from picture_helpers import MARKUP, meaning_of
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from geohyacinth.plotting.style import OPEN_WATER

pytestmark = pytest.mark.xdist_group("pictures")

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        missing("Chromium is not on the PATH")

    @contextmanager
    def report_of(result, width=1100, **options):
        address, faults = result.report(tmp_path_factory.mktemp("report") / "report.html").as_uri(), []
        with browser.new_context(viewport={"width": width, "height": 800}, offline=True, **options) as context:
            page = context.new_page()
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", faults.append)
            page.on("request", lambda request: request.url.startswith(("data:", address)) or faults.append(request.url))
            page.goto(address)
            yield page
        assert not faults

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield report_of
        browser.close()


def pixels(element):
    return np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("RGB"))


def seen(page, *places):
    """What the map of the 100 m x 60 m water shows; it has a margin of 5 m."""
    picture = pixels(page.locator(".map").first)
    height, width, _ = picture.shape
    return [meaning_of(picture[int((65 - y) / 70 * height), int((x + 5) / 110 * width)]) for x, y in places]


def test_the_answer_comes_first_and_markup_stays_text(opened, managed):
    with opened(managed) as page:
        sections = page.eval_on_selector_all("section", "all => all.map(section => section.id)")
        assert sections == ["answer", "map", "curves", "money", "inputs", "limits"]
        assert page.locator("#answer .caution li").all_inner_texts() == managed.summary["leading_warnings"]
        expect(page.locator(".headline")).to_be_in_viewport()
        assert page.inner_text("h1") == MARKUP
        assert page.title().startswith(MARKUP)
        assert page.locator("img, #answer b, #money td b").count() == 0


def test_the_slider_and_the_play_button_move_the_map_through_time(opened, managed):
    places = (20, 45), (20, 20), (80, 45), (65, 30)
    with opened(managed) as page:
        assert seen(page, *places) == ["open", "weed", "weed", "land"]
        page.press("#slider", "Home")
        assert (page.inner_text("#date"), page.inner_text("#cover")) == ("1 Dec 2026", "100%")
        assert seen(page, *places) == ["weed", "weed", "weed", "land"]
        page.press("#slider", "ArrowRight")
        assert (page.inner_text("#date"), page.inner_text("#cover")) == ("31 Dec 2026", "80%")
        page.click("#play")
        expect(page.locator("#date")).to_have_text("1 Mar 2027", timeout=30_000)
        expect(page.locator("#play")).to_have_text("Play")


def test_close_ups_follow_the_slider(opened, river):
    def open_water():
        blue = tuple(bytes.fromhex(OPEN_WATER[1:]))
        return [(pixels(view) == blue).all(axis=2).any() for view in page.locator(".close-ups .map").all()]

    with opened(river) as page:
        assert open_water() == [True] * 3
        page.press("#slider", "Home")
        assert open_water() == [False] * 3


@pytest.mark.parametrize("name", ["managed", "river"])
def test_on_a_phone_nothing_sticks_out_and_all_text_is_legible(opened, request, name):
    with opened(request.getfixturevalue(name), width=320) as page:
        page.eval_on_selector_all("details", "all => all.forEach(details => details.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == 320
        boxes = page.eval_on_selector_all(
            "main :is(span, p, td, th, li, dd, b)", "all => all.map(part => part.getBoundingClientRect().toJSON())"
        )
        shown = [box for box in boxes if box["width"]]
        assert min(box["left"] for box in shown) >= 0
        assert min(box["height"] for box in shown) >= 11
        assert page.locator(".map").first.bounding_box()["width"] > 280


def test_without_scripts_the_last_map_still_shows(opened, managed):
    with opened(managed, java_script_enabled=False) as page:
        assert not page.is_visible("#slider")
        assert seen(page, (20, 45), (80, 45)) == ["open", "weed"]
