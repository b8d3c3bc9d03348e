import os

import pytest
from browsing import chromium, find_chromium

import workbench as wb


@pytest.fixture(scope="module")
def page():
    """One for all the tests: to open a window takes longer than to draw a report."""
    if not find_chromium() and not os.environ.get("CI"):
        pytest.skip("no Chromium is on the PATH")
    with chromium() as browser:
        yield browser.new_page(offline=True)


@pytest.fixture
def opened(page, tmp_path_factory):
    """Opens a result's report. At the end, no page may have complained or asked for anything but itself."""
    # At one address, Chromium compiles plotly.js only once.
    path, trouble = tmp_path_factory.getbasetemp() / "report.html", []
    listeners = {
        "console": lambda message: message.type in ("error", "warning") and trouble.append(message.text),
        "pageerror": lambda error: trouble.append(error),
        "request": lambda request: request.url != path.as_uri() and trouble.append(request.url),
    }
    for event, listener in listeners.items():
        page.on(event, listener)

    def opened(result, width=900, height=900):
        page.set_viewport_size({"width": width, "height": height})
        page.goto(wb.save(result, path)[0].as_uri())
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        return page

    yield opened
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert trouble == []


def test_hovering_shows_the_row_source_and_fluid_and_the_legend_hides_a_source(opened, results):
    page = opened(results["fit"], 1280, 720)
    assert_first_screen(page, ".chart .nsewdrag")
    assert page.locator(".equation").inner_html() == (
        "<i>Nu</i> = 0.809 <i>Ra</i><sup>0.25</sup> <i>Ja</i><sub>v</sub><sup>−0.031</sup>"
    )
    # The sources are drawn in the order of their names.
    point = page.locator("#parity .point").first
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    words = page.locator("#parity .hovertext").text_content()
    assert all(each in words for each in ("row ", "Bogomolov", "water"))
    assert page.locator("#residuals-Ra .scatterlayer .point").count() == 126
    page.locator("#parity .legend .traces", has_text="Bogomolov").locator(".legendtoggle").click()
    for key in ("parity", "residuals-Ra"):
        page.wait_for_selector(f"#{key} .scatterlayer .point >> nth=124", state="detached")
        assert page.locator(f"#{key} .scatterlayer .point").count() == 124


def test_names_stay_text_and_the_page_fits_a_phone(opened, hostile, hostile_names):
    page = opened(hostile, width=360)
    assert page.evaluate("window.hacked") is None
    assert set(page.locator("#parity .legendtext").all_text_contents()) >= set(hostile_names)
    assert set(page.locator("td").all_text_contents()) >= set(hostile_names)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def assert_first_screen(page, figure):
    for selector in (".verdict", figure):
        box = page.locator(selector).first.bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] <= 720, selector
    assert page.locator(".result section").first.bounding_box()["y"] < 200
    if page.locator(".finding").count():
        assert page.locator(".finding").first.bounding_box()["y"] > box["y"] + box["height"]


def test_a_notebook_opens_with_the_verdict_the_result_and_the_figure(page, results):
    page.goto("about:blank")
    page.set_viewport_size({"width": 800, "height": 720})
    page.set_content(results["fit"]._repr_html_())
    assert_first_screen(page, "img")
    assert sorted(page.locator(".severity").all_text_contents()) == sorted(f.severity for f in results["fit"].findings)


@pytest.mark.parametrize("command", ["compare", "wilson", "check", "predict"])
def test_every_figure_is_drawn_and_the_main_one_is_on_the_first_screen(opened, results, command):
    page = opened(results[command], 1280, 720)
    assert_first_screen(page, ".chart .nsewdrag")
    assert page.locator(".chart .cartesianlayer").count() == page.locator("figure").count() > 0
