"""What is stored, who may store it, and early counts."""

import json

import pytest

from registry import DatabaseError, NotFoundError, RefusedError, Registry
from registry.alerts.documents import estimate_from
from registry.estimation.documents import as_json
from tests.alerts.support import DISASTER, NOBODY, WEAK, fill_alerts, shakemap
from tests.db.helpers import contents
from tests.support import SAMPLES, Command


def test_a_stored_alert_is_the_estimate_with_its_map(world, clock, poll, registry, tmp_path):
    world.quake("us1", clock.ago(hours=2), None)
    shakemap(world, "us1", peak=8)
    world.pager("us1", DISASTER)
    poll()
    (estimate,) = registry.estimate(event="us1", geojson=tmp_path / "map.geojson")
    stored = registry.alerts.get("us1")
    assert stored.estimate == estimate == estimate_from(json.loads(json.dumps(as_json(estimate))))
    assert stored.estimate.provenance.versions == ("fatality:1", "economic:1", "outlook:1")
    assert any("exposures.json" in name for name in stored.estimate.provenance.files)
    assert registry.alerts.geojson("us1") == (tmp_path / "map.geojson").read_text()
    assert registry.alerts.map("us1", 1).picture.startswith("data:image/")
    with pytest.raises(NotFoundError, match="no alert 2"):
        registry.alerts.get("us1", 2)


def test_a_count_gives_what_an_estimate_would(world, clock, poll, registry, lossreg):
    world.quake("us1", clock.ago(hours=20), None, mmi=None)
    poll()
    at = clock.ago(hours=1)
    (direct,) = registry.estimate(event="us1", reported_deaths=300, reported_at=at)
    mistyped = registry.alerts.report("us1", deaths=30_000)
    assert mistyped.alert == "red"
    assert registry.alerts.report("us1", deaths=300, at=at, source="Police") == mistyped
    lossreg("alerts report us1 --withdraw 1")
    counted = registry.alerts.get("us1").estimate
    assert counted.outlook.chances == pytest.approx(direct.outlook.chances)
    assert counted.provinces == direct.provinces
    lossreg("alerts report us1 --withdraw 2")
    world.revise("us1", place="Renamed")
    poll()
    history = registry.alerts.show("us1")
    assert [alert.reported_deaths for alert in history.alerts] == [None, 30_000, 300, None]
    assert history.alerts[-1].estimate.notes == history.alerts[0].estimate.notes
    assert all(count.withdrawn_at and count.entered_by for count in history.counts)


def test_refusals_store_nothing(world, clock, poll, lossreg, url):
    for id_ in ("us1", "gone"):
        world.quake(id_, clock.ago(hours=2), WEAK)
    poll()
    world.delete("gone")
    poll()
    before = contents(url)
    for line, cause in {
        "alerts report other --deaths 1": "no alert has been issued",
        "alerts report gone --deaths 1": "is withdrawn",
        "alerts report us1 --deaths -1": "--deaths is a whole number",
        "alerts report us1 --deaths 1 --at 2001-01-01": "before the earthquake",
        "alerts report us1 --deaths 1 --at 2999-01-01": "in the future",
        "alerts report us1 --withdraw 1": "no standing count",
        "alerts report us1": "give --deaths",
        "alerts list --limit -1": "--limit runs from 0",
        "watch --once --every 0": "--every",
        "watch --once --min-magnitude nan": "--min-magnitude",
        "watch --test": "needs --notify",
    }.items():
        assert cause in lossreg.refusal(line)
    assert contents(url) == before


def test_lists_are_filtered_and_paged(world, clock, poll, registry, lossreg):
    world.quake("red", clock.ago(hours=4), DISASTER)
    world.quake("green", clock.ago(hours=3), WEAK)
    world.quake("sea", clock.ago(hours=2), None, at=NOBODY, mmi=None)
    poll()

    def listed(**chosen):
        found = registry.alerts.list(**chosen)
        return found.total, [alert.event_id for alert in found.alerts]

    assert listed() == (3, ["sea", "green", "red"])
    assert listed(limit=1, offset=1) == (3, ["green"])
    assert listed(country="Italy") == (2, ["green", "red"])
    assert listed(level="yellow", country="IT") == (1, ["red"])
    assert [row["event_id"] for row in lossreg.csv("alerts list --level red")] == ["red"]
    assert [alert.event_id for alert in registry.alerts.issued(level="red")] == ["red"]


def test_the_database_drops_a_repeat_and_stamps_the_rest(registry, sql, tmp_path):
    fill_alerts(registry, sql, tmp_path)
    copy = (
        "INSERT INTO alerts.alert SELECT (jsonb_populate_record(a, %s)).* FROM alerts.alert a "
        "ORDER BY number DESC LIMIT 1 RETURNING number, issued_at >= now(), issued_by"
    )
    assert sql.execute(copy, ["{}"]).fetchall() == []
    given = {"fingerprint": "new", "number": 1, "issued_at": "2001-01-01", "issued_by": "other"}
    assert sql.execute(copy, [json.dumps(given)]).fetchall() == [(4, True, sql.info.user)]


def test_only_the_watcher_writes_alerts_and_nothing_else(world, clock, poll, url, login, hook):
    world.quake("us1", clock.ago(minutes=5), None, mmi=None)
    name, own = login(url, "lossreg_watcher")
    poll({"url": hook.url, "level": "green"}, url=own)
    watcher = Command(own)
    watcher("alerts report us1 --deaths 3")
    assert "lacks the right" in watcher.refusal("load", SAMPLES / "curator.csv")
    assert "lacks the right" in watcher.refusal("model import analytical-example")
    for role in ("lossreg_reader", "lossreg_admin"):
        other = Registry.connect(login(url, role)[1])
        history = other.alerts.show("us1")
        assert (history.counts[0].entered_by, history.deliveries[0].status) == (name, "sent")
        assert other.alerts.score().waiting == 1
        with pytest.raises(DatabaseError, match="lacks the right"):
            other.alerts.report("us1", deaths=4)
        with pytest.raises(DatabaseError, match="lacks the right"):
            other.watch()


def test_alerts_are_in_a_backup_and_never_overwritten(registry, sql, url, new_database, tmp_path):
    fill_alerts(registry, sql, tmp_path)
    registry.db.backup(tmp_path / "registry.dump")
    with pytest.raises(RefusedError, match="already holds data"):
        registry.db.restore(tmp_path / "registry.dump")
    copy = new_database()
    Registry.connect(copy).db.restore(tmp_path / "registry.dump")
    assert contents(copy) == contents(url)
