"""Earthquakes play out at the stand-in, and the watcher follows them."""

import json
import threading

import pytest

from registry import ServiceError
from tests.alerts.support import DISASTER, NOBODY, WEAK, Mailbox, shakemap, targets_file
from tests.db.helpers import import_curve, wait_until
from tests.services.stand_in import Answer, as_json

JAPAN = (35.7, 139.7)


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """On a busy machine, an epicentre's alert would otherwise overtake the products'."""
    monkeypatch.setattr("registry.alerts.watcher._GRACE_SECONDS", 60)


def test_from_origin_to_count_with_mail_and_json(world, clock, lossreg, hook, sql, history):
    with Mailbox() as mailbox:
        mail = {"url": mailbox.url, "level": "red", "usgs": False}
        targets_file("targets.toml", mail, {"url": hook.url, "level": "yellow"})

        def watch():
            issued = lossreg.json("watch --once --notify targets.toml")
            return [(alert["event_id"], alert["number"]) for alert in issued]

        notified = []
        sql.add_notify_handler(lambda note: notified.append(json.loads(note.payload)))
        sql.execute("LISTEN lossreg_alert")
        world.quake("pt1", clock.ago(minutes=9), None, mmi=None, mag=6.3)
        assert watch() == [("pt1", 1)]
        world.prefer("pt1", "us1")
        assert watch() == []
        world.revise("us1", mag=6.2)
        assert watch() == [("pt1", 2)]
        shakemap(world, "us1", peak=5.5)
        assert watch() == [("pt1", 3)]
        world.pager("us1", WEAK, alert="green")
        assert watch() == [("pt1", 4)]
        requests = len(world.requests)
        lossreg("alerts report us1 --deaths 2500 --source 'Civil protection'")
        assert len(world.requests) == requests
        world.revise("us1", felt=40)
        assert watch() == []
        world.quake("us2", clock.ago(minutes=2), None, at=JAPAN, mmi=None, mag=8)
        assert watch() == [("us2", 1)]
        world.delete("us2")
        assert watch() == [("us2", 2)]
        assert watch() == []

    assert history("pt1", "source, basis, alert, usgs_alert, reported_deaths") == [
        ("epicentre", "epicentre", "yellow", None, None),
        ("epicentre", "epicentre", "yellow", None, None),
        ("shakemap", "shakemap", "green", None, None),
        ("pager", "shakemap", "green", "green", None),
        ("pager", "shakemap", "red", "green", 2500),
    ]
    assert history("us2", "status") == ["issued", "withdrawn"]
    tokyo = ["RED ALERT, tsunami possible", "WITHDRAWN"]
    assert mailbox.heads == ["RED ALERT", *tokyo]
    assert hook.heads == ["YELLOW ALERT", "GREEN ALERT, was yellow", "RED ALERT, was green", *tokyo]
    assert "With 2,500 reported so far" in mailbox.messages[0].get_body(("plain",)).get_content()
    assert max(len(message["message"]) for message in hook.messages) < 700
    assert [note["number"] for note in notified] == [1, 2, 3, 4, 5, 1, 2]
    assert lossreg.json("alerts show US1") == lossreg.json("alerts show pt1")
    assert "Civil protection" in lossreg("alerts show us1").stdout
    assert sql.execute("SELECT count(*) FROM api.events").fetchone() == (0,)


def test_which_events_are_alerted(world, clock, poll, registry):
    now = clock.ago(minutes=5)
    world.quake("large", now, None, at=NOBODY, mag=5.0, mmi=None)
    world.quake("small", now, None, mag=4.9, mmi=None)
    world.quake("tiny", now, None, mag=-0.4, mmi=None)
    world.quake("unsized", now, None, mag=None, mmi=None)
    world.quake("blast", now, None, mag=6.3, mmi=None, type="nuclear explosion")
    for id_, peak in (("weak", 4.4), ("strong", 5.2)):
        world.quake(id_, now, None, mag=4.1)
        shakemap(world, id_, peak)
    poll()
    found = {alert.event_id: alert.source for alert in registry.alerts.list().alerts}
    assert found == {"large": "epicentre", "strong": "shakemap"}


def test_a_quiet_feed_costs_one_request(world, clock, poll):
    world.quake("us1", clock.ago(minutes=5), None, at=NOBODY, mmi=None)
    poll()
    world.requests.clear()
    poll()
    assert len(world.requests) == 1


def test_the_newer_product_is_used_and_a_repeat_is_no_alert(world, clock, poll, history):
    world.quake("us1", clock.ago(minutes=30), WEAK)
    poll()
    world.pager("us1", WEAK)
    poll()
    shakemap(world, "us1", peak=7)
    poll()
    assert history("us1", "source") == ["pager", "shakemap"]


def test_a_product_with_no_sign_in_the_feed(world, clock, poll, history, hook):
    target = {"url": hook.url, "level": "red"}
    world.quake("us1", clock.ago(minutes=5), None, mmi=None)
    poll(target)
    frozen = world.serve("/earthquakes/feed/v1.0/summary/all_day.geojson")
    world.fail("/feed/", frozen)
    for colour in ("pending", "red"):
        world.pager("us1", WEAK, alert=colour)
        poll(target)
    assert history("us1", "alert, usgs_alert")[1:] == [("green", "pending"), ("green", "red")]
    assert [m["message"].splitlines()[1] for m in hook.messages] == [
        "USGS's own alert is pending, which means orange or red.",
        "USGS's own alert is red.",
    ]


def test_a_merger_and_its_undoing(world, clock, poll, history, registry):
    for id_, seconds in (("at1", 300), ("us1", 290)):
        world.quake(id_, clock.ago(seconds=seconds), WEAK)
    poll()
    registry.alerts.report("at1", deaths=40)
    apart = world.events["at1"]
    world.merge("at1", into="us1")
    poll()
    assert history("at1", "status, merged_into")[-1] == ("withdrawn", "us1")
    assert history("us1", "reported_deaths") == [None, 40]
    assert registry.alerts.report("at1", deaths=50).event_id == "us1"
    world.events["at1"] = apart
    world.revise("us1", ids=",us1,")
    poll()
    assert history("at1", "status")[-2:] == ["withdrawn", "issued"]


def test_one_event_is_split_in_two(world, clock, poll, history):
    world.quake("us1", clock.ago(seconds=300), WEAK, ids=["at1"])
    poll()
    world.revise("us1", ids=",us1,")
    world.quake("at1", clock.ago(seconds=267), DISASTER)
    poll()
    poll()
    assert (history("us1", "alert"), history("at1", "alert")) == (["green"], ["red"])


def test_an_event_that_was_a_blast_or_only_left_the_feed(world, clock, poll, history):
    for id_ in ("blast", "hidden"):
        world.quake(id_, clock.ago(minutes=5), WEAK)
    poll()
    world.revise("blast", type="quarry blast")
    world.fail("/feed/", as_json({"features": []}))
    poll()
    assert history("blast", "status") == ["issued", "withdrawn"]
    assert history("hidden", "status") == ["issued"]


def test_the_first_run_wakes_nobody_for_old_events(world, clock, poll, hook, history):
    target = {"url": hook.url, "level": "orange"}
    world.quake("old", clock.ago(minutes=70), DISASTER)
    world.quake("new", clock.ago(minutes=50), DISASTER, at=JAPAN)
    world.quake("older", clock.ago(days=3), DISASTER)
    poll(target)
    world.revise("old", mag=6.3)
    clock.advance(hours=1)
    poll(target)
    assert [message["title"][-5:] for message in hook.messages] == ["(new)"]
    assert [history(id_, "timing") for id_ in ("old", "new", "older")] == [
        ["late"] * 2,
        ["live"],
        [],
    ]


@pytest.mark.parametrize(("days", "asked"), [(3, "all_week"), (20, "all_month"), (45, "minmag")])
def test_it_catches_up_after_an_outage(world, clock, poll, hook, days, asked):
    target = {"url": hook.url, "level": "orange"}
    poll(target)
    world.quake("missed", clock.ago(minutes=-30), DISASTER, mmi=None)
    clock.advance(days=days)
    world.fail("eventid", Answer(503), times=1)  # the next poll's feed no longer lists it
    poll(target)
    assert world.asked(asked)
    poll(target)
    assert hook.heads[-1].startswith("RED ALERT")


def test_an_earlier_alert_is_a_main_shock_but_never_its_own(world, clock, poll, registry):
    world.quake("pt1", clock.ago(hours=5), DISASTER, mag=7)
    world.quake("after", clock.ago(hours=4), WEAK, mag=5.5)
    poll()
    world.prefer("pt1", "us1")
    world.revise("us1", time=world.events["us1"]["properties"]["time"] + 180_000)
    poll()
    assert registry.alerts.get("after", 1).estimate.outlook.aftershock_of == "pt1"
    assert not registry.alerts.get("us1", 2).estimate.outlook.aftershock


def test_an_activation_that_changes_the_result(world, clock, poll, history, registry, tmp_path):
    world.quake("italy", clock.ago(minutes=5), DISASTER)
    world.quake("japan", clock.ago(minutes=5), {"JP": {7: 1000}}, at=JAPAN)
    poll()
    registry.models.activate(import_curve(registry, tmp_path, theta=13.5))
    poll()
    assert history("italy", "cause")[1:] == ["Another version is active."]
    assert len(history("japan")) == 1


def test_with_no_outlook_the_curves_give_the_colour(world, clock, poll, sql, registry, warned):
    with sql.transaction():
        sql.execute("SET LOCAL session_replication_role = replica")  # as after an upgrade
        sql.execute("DELETE FROM model.activation WHERE kind = 'outlook'")
    world.quake("us1", clock.ago(minutes=5), DISASTER)
    poll()
    alert = registry.alerts.get("us1")
    assert (alert.alert, alert.estimate.outlook) == (alert.estimate.alert, None)
    assert alert.deaths == alert.estimate.fatality.median
    assert "no outlook is active" in warned[0]


def test_bad_events_stop_nothing_else(world, clock, poll, registry, warned):
    now = clock.ago(minutes=5)
    for id_ in ("good", "untimed", "misplaced", "undetailed", "corrupt"):
        world.quake(id_, now, WEAK)
    world.events["untimed"]["properties"]["updated"] = 1e30
    world.events["misplaced"]["geometry"]["coordinates"] = [13, 142, 10]
    world.product("corrupt", "losspager", {"json/exposures.json": b"{"})
    world.fail("eventid=undetailed", Answer(500))
    poll()
    found = {alert.event_id: alert.source for alert in registry.alerts.list().alerts}
    assert found == {"good": "pager", "undetailed": "epicentre", "corrupt": "epicentre"}
    for id_ in ("untimed", "misplaced", "undetailed", "corrupt"):
        assert any(id_ in text for text in warned)
    world.mend()
    poll()
    assert registry.alerts.get("undetailed").source == "pager"


def test_a_failed_download_keeps_the_better_alert(world, clock, poll, history):
    world.quake("us1", clock.ago(minutes=5), DISASTER)
    poll()
    world.pager("us1", WEAK)
    world.fail("/product/", Answer(503))
    poll()
    assert history("us1", "alert") == ["red"]
    world.mend()
    poll()
    assert history("us1", "alert") == ["red", "green"]


def test_a_malformed_feed_withdraws_nothing(world, clock, poll, history, registry):
    world.quake("us1", clock.ago(minutes=5), WEAK)
    poll()
    last = registry.alerts.status().last_poll
    for body in (b"", b'{"features": [{"id', b"[]", b"<html>", b'{"features": [1, null]}', b"{}"):
        world.fail("/feed/", Answer(200, body))
        with pytest.raises(ServiceError, match="the feed could not be read"):
            poll()
    status = registry.alerts.status()
    assert status.last_poll == last < status.failing_since
    assert history("us1", "status") == ["issued"]


def test_an_epicentre_is_sent_while_a_map_downloads(world, clock, new_watcher, hook, monkeypatch):
    monkeypatch.setattr("registry.alerts.watcher._GRACE_SECONDS", 0)
    arrived = threading.Event()
    world.quake("us1", clock.ago(minutes=5), None)
    shakemap(world, "us1", peak=5)
    world.intercept = lambda target: (
        None if "grid" not in target or arrived.wait(60) else Answer(503)
    )
    with new_watcher({"url": hook.url, "level": "green"}) as watcher:
        watcher.poll()
        wait_until(lambda: hook.heads == ["YELLOW ALERT"])
        arrived.set()
        watcher.finish_jobs()
    assert hook.heads == ["YELLOW ALERT", "GREEN ALERT, was yellow"]


def test_a_slow_watcher_does_not_undo_later_news(world, clock, new_watcher, poll, history):
    world.quake("us1", clock.ago(hours=2), WEAK)
    stale, arrived = next(iter(world.files)), threading.Event()
    world.intercept = lambda target: None if target != stale or arrived.wait(60) else Answer(503)
    with new_watcher() as slow:
        slow.poll()
        wait_until(lambda: world.asked(stale))
        world.pager("us1", DISASTER)
        poll()
        arrived.set()
        slow.finish_jobs()
    assert history("us1", "alert") == ["red"]


def test_a_recorded_feed(world, poll, registry, warned, shared_data):
    """The stand-in has none of its details, so each event is alerted from the feed alone."""
    recorded = (shared_data / "services/comcat/feed_significant_month_2023.geojson").read_bytes()
    world.fail("/feed/", Answer(200, recorded))
    poll()
    wanted = {
        event["id"]: (said["mag"], said["alert"])
        for event in json.loads(recorded)["features"]
        if (said := event["properties"])["mag"] >= 5 or (said["mmi"] or 0) >= 4.5
    }
    alerts = registry.alerts.list().alerts
    assert {alert.event_id: (alert.magnitude, alert.usgs_alert) for alert in alerts} == wanted != {}
    assert "the feed is over 15 minutes old" in warned[0]
