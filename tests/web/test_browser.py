"""People's journeys in Chromium, without JavaScript unless a test asks for it."""

import pytest

from registry.display import rough
from tests.web.served import AQUILA, PAGES


def link(page, name):
    return page.get_by_role("link", name=name).first


def follow(target):
    with target.page.expect_navigation():
        target.click()


def press(page, key):
    with page.expect_navigation():
        page.keyboard.press(key)


def tab_to(page, target):
    for _ in range(40):
        page.keyboard.press("Tab")
        if target.and_(page.locator(":focus")).count():
            return
    pytest.fail(f"the keyboard does not reach {target}")


def test_a_duty_officer_reaches_a_provinces_figures_by_keyboard_on_a_phone(visit, site):
    page = visit("/", width=360)
    assert "No watcher is running" in page.inner_text("#watcher")
    assert page.locator("#list tbody tr").count() == page.locator("#world a").count() == 3
    tab_to(page, page.get_by_label("Country shaken"))
    page.keyboard.type("Haiti")
    press(page, "Enter")
    (row,) = page.locator("#list tbody tr").all()
    assert "RED" in row.inner_text()
    tab_to(page, row.get_by_role("link"))
    press(page, "Enter")

    assert "Replay." in page.inner_text("main")
    assert ": 316,000" in page.inner_text(".timeline")
    assert page.get_by_role("img", name="Map of shaking intensity").is_visible()
    tab_to(page, link(page, "Every province"))
    page.keyboard.press("Enter")
    worst = site.json("/api/v1/alerts/201001122153/1")["estimate"]["provinces"][0]
    cells = page.locator("#provinces tbody tr").first.locator("th, td").all_inner_texts()
    assert cells[:2] == ["Ouest HT", rough(worst["deaths"])]


def test_the_timeline_leads_to_an_earlier_alert_which_says_so(visit):
    page = visit("/")
    follow(page.locator(f'#world a[href="/alerts/{AQUILA}"]'))
    assert "With 207 reported so far" in page.inner_text(".brief")
    assert "207 deaths reported" in page.inner_text(".timeline")
    follow(link(page, "Alert 1"))
    assert page.url.endswith(f"/alerts/{AQUILA}/1")
    assert "This is an earlier alert" in page.inner_text("main")
    assert "reported" not in page.inner_text(".brief")


def test_a_planner_corrects_a_scenario_and_shares_it(visit, site):
    page = visit("/")
    follow(link(page, "What if"))
    page.get_by_label("Epicentre: a town").fill("padang, Indonesia")
    page.get_by_label("Magnitude").fill("75")
    press(page, "Enter")
    assert "at most 10, not 75" in page.inner_text("#magnitude-error")
    assert page.get_by_label("Magnitude").get_attribute("aria-describedby") == "magnitude-error"
    assert page.input_value("#epicentre") == "padang, Indonesia"

    page.get_by_label("Magnitude").fill("7.5")
    follow(page.get_by_role("button", name="Estimate"))
    assert page.inner_text("h1").startswith("Scenario: M7.5")
    assert "has not happened" in page.inner_text(".scenario")
    brief = page.inner_text(".brief")
    assert "at Padang, Indonesia" in brief
    shared = visit(link(page, "Link to this scenario").get_attribute("href"))
    assert shared.inner_text(".brief") == brief
    assert site.json("/api/v1/alerts")["total"] == 3


@pytest.mark.parametrize("width", [1280, 360])
def test_a_planner_clicks_the_world_and_then_a_close_up(visit, width):
    def click(across, down):
        image = page.locator(".picker input:visible")
        size = image.bounding_box()
        with page.expect_navigation():
            image.click(position={"x": across * size["width"], "y": down * size["height"]})
        return [float(part) for part in page.input_value("#epicentre").split(",")]

    page = visit("/what-if", width=width)
    tehran = click((51.4 + 180) / 360, (82 - 35.7) / 150)
    assert tehran == pytest.approx([35.7, 51.4], abs=1.3)
    assert "Iran" in page.inner_text("h1")
    page.get_by_text("Move the epicentre on a map").click()
    assert click(0.5, 5 / 6) == pytest.approx([tehran[0] - 1, tehran[1]], abs=0.04)


def test_an_admin_goes_from_a_version_to_the_events_that_moved_it(visit, site):
    site.get("/models/fatality:2/report")
    page = visit("/models", script=True)
    follow(link(page, "fatality:2"))
    assert page.inner_text(".verdict").startswith("fatality:2 ")
    assert "fatality:1" in page.inner_text(".verdict")
    moves = page.get_by_role("region", name="Moves").get_by_role("row", name="Indonesia")
    mover = moves.locator("td a").first
    name = mover.inner_text()
    follow(mover)
    assert name in page.inner_text("h1")
    assert "in use" in page.get_by_role("region", name="Figures").inner_text()

    page.go_back()
    follow(link(page, "Indonesia"))
    assert name in page.get_by_role("region", name="Events of the fit").inner_text()
    assert page.locator("polyline.own").count() == page.locator("polyline.parent").count() == 1

    page.go_back()
    follow(link(page, "Full report"))
    page.get_by_role("searchbox").fill("Indonesia")
    assert page.locator(".card:visible").count() == 1
    assert page.get_by_role("navigation", name="Main").is_visible()


def test_no_page_is_wider_than_a_phone(visit):
    page = visit("/", width=340, script=True)
    for path in PAGES:
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == 340, path


def test_the_home_page_renews_itself_and_says_when_it_cannot(visit):
    page = visit("/", script=True)
    page.fill("#country", "Ita")
    page.evaluate("document.querySelector('#list tbody').remove()")
    page.route("**/", lambda route: route.abort(), times=1)
    page.clock.run_for(30_000)
    page.get_by_text("This page is out of date").wait_for()
    page.clock.run_for(30_000)
    page.get_by_text("This page is out of date").wait_for(state="hidden")
    assert page.locator("#list tbody tr").count() == 3
    assert page.input_value("#country") == "Ita"
