"""Quays, cranes, speed advice and named pilots in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

from connectors.exports.formats import export
from tests.web.busy_port import busy_day, busy_events, busy_port
from tests.web.harness import Daemon, until
from tests.web.scenes import MARKUP
from tests.web.test_console import act, bar, press, submit

pytestmark = pytest.mark.browser


def test_the_chart_draws_each_part_to_scale(page, tmp_path):
    (tmp_path / "chart.html").write_bytes(export("html", *busy_day(MARKUP)))
    page.goto((tmp_path / "chart.html").as_uri())
    quay = page.locator('[data-berth="BQ"] .track').bounding_box()
    for name, marks in ("A", (0, 300)), ("B", (250, 500)):
        box = bar(page, name).bounding_box()
        drawn = [(y - quay["y"]) / quay["height"] * 500 for y in (box["y"], box["y"] + box["height"])]
        assert drawn == pytest.approx(marks, abs=6)
    expect(page.locator(".quay .mark")).to_have_text(["0", "100", "200", "300", "400"])
    expect(bar(page, "A").locator(".gang")).to_have_text(["4 cranes", "2 cranes"])
    expect(bar(page, "A").locator(".idle")).to_have_count(0)
    expect(page.locator(".stock .used")).to_have_text(["4", "2"])
    expect(page.locator(".stock .closure")).to_have_text("2 out")
    expect(page.locator('[data-figure="Fuel saved"]')).to_contain_text("16.8 t52.3 t of CO₂")
    expect(page.locator(".named .label span")).to_have_text(["P1", MARKUP, "P3"])
    expect(page.locator('[data-pilot="P1"] .duty')).to_have_text(["D1 · call-out", "D3 · call-out"])
    expect(page.locator('[data-pilot="P3"] .closure')).to_contain_text("Away")
    expect(page.locator('[data-transfer="helicopter"] .ride')).to_have_attribute("title", re.compile("P1 to harbour"))
    expect(page.locator('[data-transfer="boat"] .closure')).to_contain_text("Suspended")
    bar(page, "B").click()
    for words in "8.0 kn", "no free stretch of 250 m", f"pilot {MARKUP}":
        expect(page.get_by_role("tabpanel")).to_contain_text(words)
    assert page.evaluate("window.injected") is None


def report(page, title, verb, **fields):
    page.get_by_text("Report", exact=True).click()
    act(page, title, verb, **fields)


def test_a_planner_pins_a_mark_edits_a_call_and_reports_outages(page, tmp_path):
    with Daemon(tmp_path / "data", busy_port()) as daemon:
        daemon.send(*busy_events()[:2])
        page.goto(daemon.url)

        # To the other end of the quay: 250 m of a 500 m quay leave marks from 0 to 250.
        mark = 250 if daemon.visit("B").from_m < 125 else 0
        box, quay = bar(page, "B").bounding_box(), page.locator('[data-berth="BQ"] .track').bounding_box()
        page.mouse.move(box["x"] + 9, box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + 9, quay["y"] + quay["height"] * (mark + 125) / 500, steps=4)
        expect(page.locator(".bar.draft")).to_contain_text(f"{mark}\u2013{mark + 250} m")
        page.mouse.up()
        submit(page, "Pin")
        expect(bar(page, "B")).to_have_attribute("aria-label", re.compile(f"{mark}\u2013{mark + 250} m.*pinned"))
        assert (daemon.facts.calls["B"].pin.from_m, daemon.facts.calls["B"].pin.berthing) == (mark, None)

        bar(page, "B").click()
        press(page, "Edit")
        submit(page, "Save", min_cranes="3")
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("above the highest")
        submit(page, "Save", min_cranes="2", moves="60", distance_nm="100")
        until(lambda: daemon.visit("B").advice.reported_nm == 100)
        assert (daemon.facts.calls["B"].moves, daemon.facts.calls["B"].min_cranes) == (60, 2)

        report(page, "Crane breakdown", "Take them out", cranes="2")
        report(page, "Suspend a transfer", "Suspend it", resource="helicopter")
        report(page, "Pilot absence", "Mark absent", resource="P1")
        expect(page.locator('[data-pilot="P1"] .closure')).to_be_visible()
        closed = {closure.resource: closure.cranes for closure in daemon.facts.closures}
        assert closed == {"T": 2, "helicopter": None, "P1": None}
        until(lambda: min(daemon.plan.duties, key=lambda duty: duty.start).pilot != "P1")
        page.get_by_role("tab", name="Plan").click()
        act(page, "End the absence of P1", "Back")
        expect(page.locator('[data-pilot="P1"] .closure')).to_have_count(0)
