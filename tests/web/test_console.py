"""The console in real Chromium, against the real service."""

import json
import re
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from connectors.exports import write_chart
from connectors.wire import decode_event
from tests.web.harness import CHANGE, READ, TOKENS, Daemon, harbour, morning, until
from tests.web.scenes import FORMULA, MARKUP, at, call, closure, plan, port, raw, visit

pytestmark = pytest.mark.browser


def bar(page, name, berth=None):
    lane = f'[data-berth="{berth}"]' if berth else "[data-berth]"
    return page.locator(f'{lane} [data-call="{name}"]')


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def submit(page, verb, **fields):
    dialog = page.get_by_role("dialog")
    for name, value in ({"operator": "Ann"} | fields).items():
        field = dialog.locator(f'[name="{name}"]')
        (field.select_option if field.evaluate("field => field.tagName") == "SELECT" else field.fill)(value)
    press(dialog, verb)


def act(page, opener, verb, **fields):
    press(page, opener)
    submit(page, verb, **fields)
    expect(page.get_by_role("dialog")).to_have_count(0)


def drag(page, name, berth, hours=0):
    box, lane = bar(page, name).bounding_box(), page.locator(f'[data-berth="{berth}"] .track').bounding_box()
    x = box["x"] + box["width"] / 2
    page.mouse.move(x, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(x + hours * lane["width"] / 48, lane["y"] + lane["height"] / 2, steps=4)
    page.mouse.up()


def forgive(page, pattern):
    """Chromium itself logs each failed request, whatever the page makes of it."""
    page.errors[:] = [error for error in page.errors if not re.match(f"Failed to load resource.*({pattern})", error)]


def test_it_shows_and_explains_the_plan_and_follows_events(daemon, page):
    page.goto(daemon.url)
    expect(page.locator(".clock b")).to_have_text("05:30")
    expect(bar(page, "A", "B1")).to_have_attribute("aria-label", re.compile("Avocet, at B1, Mon 10:30 to Mon 14:30"))
    bar(page, "B").click()
    expect(page.get_by_role("tabpanel")).to_contain_text("Avocet holds B1 until Mon 14:30")
    bar(page, "C").click()
    expect(page.locator(".tide .window")).to_contain_text(["08:30–14:30", "20:30–02:30"])  # noqa: RUF001
    expect(page.locator(".transit")).to_have_count(6)
    expect(page.locator(".track .rest")).to_have_count(len(daemon.plan.duties))
    for order in ["Avocet", "Bittern", "Curlew"], ["Curlew", "Bittern", "Avocet"]:
        press(page, "Vessel")
        expect(page.locator(".calls tbody th")).to_have_text(order)

    page.evaluate("window.sameLoad = true")
    daemon.send(closure("B2", 10, 40))
    expect(bar(page, "C", "B1")).to_have_attribute("aria-label", re.compile("just changed"))
    expect(page.locator('[data-berth="B2"] .closure')).to_be_visible()
    assert page.evaluate("window.sameLoad")

    daemon.http.post("events", json=raw("call.updated", call="A", eta="soon"))
    page.get_by_role("tab", name="Rejected").click()
    expect(page.get_by_role("tabpanel")).to_contain_text('eta "soon"')
    page.get_by_role("tab", name="History").click()
    page.get_by_text("Revision 1", exact=True).click()
    press(page, "Show on the chart")
    expect(bar(page, "C", "B2")).to_be_visible()
    press(page, "Back to live")
    expect(bar(page, "C", "B1")).to_be_visible()


def test_the_background_pans_and_the_wheel_zooms(daemon, page):
    page.goto(daemon.url)
    before, empty = bar(page, "B").bounding_box(), page.locator('[data-berth="B3"] .track').bounding_box()
    page.mouse.move(empty["x"] + 300, empty["y"] + 8)
    page.mouse.down()
    page.mouse.move(empty["x"] + 400, empty["y"] + 8, steps=3)
    page.mouse.up()
    until(lambda: bar(page, "B").bounding_box()["x"] == pytest.approx(before["x"] + 100, abs=2))
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    until(lambda: bar(page, "B").bounding_box()["width"] > 1.2 * before["width"])
    press(page, "Follow now")
    until(lambda: bar(page, "B").bounding_box() == before)


def test_dragging_pins_and_a_pin_that_cannot_hold_is_reported(daemon, page):
    page.goto(daemon.url)
    drag(page, "C", "B1")
    submit(page, "Pin")
    expect(bar(page, "C", "B1")).to_have_attribute("aria-label", re.compile("pinned"))
    assert (daemon.facts.calls["C"].pin.berthing, decode_event(daemon.log[-1]).operator) == (None, "Ann")

    berthed = daemon.visit("B").movements[0].end
    drag(page, "B", "B1", hours=2)
    submit(page, "Pin")
    until(lambda: daemon.visit("B").movements[0].end == berthed + (at(2) - at(0)))
    expect(bar(page, "B")).to_have_attribute("aria-label", re.compile("pinned"))

    drag(page, "A", "B3")
    submit(page, "Pin")
    expect(page.get_by_role("alert")).to_contain_text(re.compile("Conflict.*B3"))
    bar(page, "A").click()
    act(page, "Release pin", "Release")
    expect(page.get_by_role("alert")).to_be_empty()


def test_a_what_if_is_priced_then_applied_and_a_replan_is_answered(daemon, page):
    page.goto(daemon.url)
    act(page, "Close resource", "Try first", resource="B2", until="2021-03-03T00:00")
    expect(page.locator(".price")).to_contain_text("+42")
    expect(bar(page, "C", "B1")).to_be_visible()
    assert (daemon.plan.revision, daemon.facts.closures) == (1, ())
    press(page, "Apply")
    submit(page, "Apply")
    expect(page.locator(".banner.trial")).to_have_count(0)
    until(lambda: daemon.visit("C").berth == "B1")

    act(page, "Replan", "Replan", reason="new watch")
    expect(page.locator('[data-figure="Revision"] b')).to_have_text("3")
    assert (daemon.plan.trigger.operator, daemon.plan.trigger.reason) == ("Ann", "new watch")
    page.get_by_role("tab", name="Plan").click()
    act(page, "Reopen B2", "Reopen")
    expect(bar(page, "C", "B2")).to_be_visible()


def test_calls_and_pilots_are_edited_imported_and_exported(daemon, page, tmp_path):
    page.goto(daemon.url)
    act(page, "Add call", "Add", call="D", vessel=MARKUP, eta="2021-03-02T03:30", handling_minutes="120")
    bar(page, "D").click()
    expect(page.get_by_role("tabpanel").locator("h2")).to_have_text(MARKUP)
    assert (daemon.facts.calls["D"].eta, page.locator("img").count()) == (at(22), 0)
    act(page, "Edit", "Save", vessel=FORMULA)
    expect(page.get_by_role("tabpanel").locator("h2")).to_have_text(FORMULA)
    assert decode_event(daemon.log[-1]).data.model_fields_set == {"call", "vessel"}
    act(page, "Cancel call", "Cancel the call")
    expect(bar(page, "D")).to_have_count(0)
    act(page, "Reinstate", "Reinstate")
    expect(bar(page, "D")).to_be_visible()
    act(page, "Change pilots", "Change", pilots="2")
    expect(page.locator(".shift", has_text="of 2")).to_have_count(1)

    (sheet := tmp_path / "calls.csv").write_text("Call;Vessel;ETA;Handling minutes\nE;Egret;02/03/2021 09:00;90\n")
    press(page, "Import")
    page.get_by_label("File", exact=True).set_input_files(sheet)
    submit(page, "Import")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("day-first")
    forgive(page, "400")
    submit(page, "Import", date_order="day-first")
    expect(page.get_by_role("dialog")).to_contain_text("Imported 1 event")
    page.keyboard.press("Escape")
    expect(bar(page, "E")).to_be_visible()

    page.get_by_text("Export", exact=True).click()
    with page.expect_download() as download:
        press(page, "Plan as XLSX")
    download.value.save_as(saved := tmp_path / download.value.suggested_filename)
    assert {"Egret", FORMULA} < {cell.value for cell in load_workbook(saved)["Calls"]["B"] if cell.data_type == "s"}


def test_it_works_by_keyboard_alone(daemon, page):
    page.goto(daemon.url)
    expect(bar(page, "A")).to_be_visible()
    for _ in range(25):
        if not page.locator("button.bar:focus").count():
            page.keyboard.press("Tab")
    expect(bar(page, "A")).to_be_focused()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.get_by_role("tabpanel").locator("h2")).to_have_text("Bittern")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("p")
    expect(page.get_by_role("dialog").get_by_role("combobox")).to_be_focused()
    page.keyboard.press("ArrowUp")
    for _ in range(15):
        if not page.locator("[name=operator]:focus").count():
            page.keyboard.press("Tab")
    page.keyboard.type("Ann\n")
    expect(bar(page, "C", "B1")).to_have_attribute("aria-label", re.compile("pinned"))
    expect(bar(page, "C", "B1")).to_be_focused()


def test_it_says_when_it_is_cut_off_and_recovers_after_a_restart(tmp_path, page):
    daemon = Daemon(tmp_path)
    with daemon:
        daemon.send(*morning())
        page.goto(daemon.url)
        expect(page.locator(".link-state")).to_have_text("Live")
        daemon.desk.not_ready = lambda: "the disk is full"
        expect(page.get_by_role("alert")).to_contain_text(re.compile("Stale.*the disk is full"))
    expect(page.get_by_role("alert")).to_contain_text("Cut off")
    expect(page.get_by_role("button", name="Replan")).to_be_disabled()
    with daemon:
        daemon.send(closure("B2", 10, 40))
        expect(bar(page, "C", "B1")).to_be_visible()
        expect(page.locator(".link-state")).to_have_text("Live")
        page.close()
    forgive(page, "net::ERR_")


def test_a_read_token_shows_the_plan_and_offers_no_act(tmp_path, page):
    def sign_in(token):
        page.get_by_label("Token").fill(token)
        press(page, "Open the console")

    with Daemon(tmp_path, access=TOKENS) as daemon:
        daemon.send(*morning())
        page.goto(daemon.url)
        sign_in("w" * 24)
        expect(page.get_by_role("alert")).to_contain_text("does not know")
        sign_in(READ)
        bar(page, "C").click()
        expect(page.get_by_text("Read only")).to_be_visible()
        assert (
            page.locator(".movable").count()
            == page.get_by_role("button", name=re.compile("Replan|Pin|Edit")).count()
            == 0
        )
        press(page, "Sign out")
        sign_in(CHANGE)
        act(page, "Replan", "Replan")
        until(lambda: daemon.plan.revision == 2)
        page.close()
    forgive(page, "401")
    assert not [url for url in page.requested if READ in url or CHANGE in url]


def test_another_sites_page_cannot_act(daemon, page, tmp_path):
    (site := tmp_path / "site").mkdir()
    (site / "index.html").write_text('<link rel="icon" href="data:,">Another site')
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}")
        send = "([url, body]) => fetch(url, {method: 'POST', mode: 'no-cors', body}).catch(() => {})"
        before, event = len(daemon.log), json.dumps(raw("call.cancelled", call="A"))
        page.evaluate(send, [f"{daemon.url}/v1/ports/XXTST/events", event])
        assert len(daemon.log) == before
        # The very same request is taken from the console's own page.
        page.goto(daemon.url)
        page.evaluate(send, [f"{daemon.url}/v1/ports/XXTST/events", event])
        assert len(daemon.log) == before + 1
        other.shutdown()
    forgive(page, "403|ERR_BLOCKED")


def test_an_empty_port_takes_its_first_call_and_a_clock_change_is_never_guessed(tmp_path, page):
    with Daemon(tmp_path, harbour(timezone="Europe/London")) as daemon:
        page.goto(daemon.url)
        expect(page.get_by_role("tabpanel")).to_contain_text("no plan yet")
        press(page, "Add call")
        submit(page, "Add", call="D", handling_minutes="60", eta="2021-03-28T01:30")
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("skipped")
        page.locator("[name=eta]").fill("2021-10-31T01:30")
        page.get_by_label("show this time twice").select_option(label="The second, UTC+00:00")
        submit(page, "Add")
        assert until(lambda: daemon.facts.calls.get("D")).eta.isoformat() == "2021-10-31T01:30:00+00:00"
        page.close()


def test_the_standalone_chart_slides_over_revisions_with_no_server(page, tmp_path):
    plans = [plan(visit("X", 2, "B1", 7)), plan(visit("X", 3, "B2", 8), revision=2, at=at(1))]
    write_chart(path := tmp_path / "chart.html", port(name=MARKUP), [call("X", 2, vessel=MARKUP)], plans)
    page.goto(path.as_uri())
    bar(page, "X", "B1").click()
    expect(page.get_by_role("tabpanel")).to_contain_text("Does not wait")
    page.get_by_role("slider").press("End")
    expect(bar(page, "X", "B2")).to_be_visible()
    expect(page.get_by_role("tabpanel")).to_contain_text("Waits 1 h")
    assert (page.locator("h1").text_content(), page.locator("img").count()) == (MARKUP, 0)
