"""Alerts against the tolls that come later."""

from datetime import datetime, timedelta

import pandas as pd
import pytest

from registry.formats.plain import plain
from tests import noaa_export
from tests.alerts.support import DISASTER, WEAK
from tests.support import write

ITALY, JAPAN, CHILE = (42.7, 13.2), (35.7, 139.7), (-33.0, -71.0)


def grow_old(sql, days):
    """Move the alerts into the past, which only a superuser can."""
    with sql.transaction():
        sql.execute("SET LOCAL session_replication_role = replica")
        span = timedelta(days=days)
        sql.execute("UPDATE alerts.event SET time = time - %s", [span])
        sql.execute(
            "UPDATE alerts.alert SET time = time - %s, issued_at = issued_at - %s", [span] * 2
        )


def test_the_record_of_live_alerts(world, clock, poll, registry, sql, lossreg, tmp_path):
    struck = clock.ago(minutes=10)
    world.quake("deadly", struck, None, at=ITALY, mmi=None)
    world.quake("harmless", struck, None, at=JAPAN, mmi=None, mag=8)
    world.quake("late", clock.ago(hours=3), WEAK, at=CHILE)
    world.quake("ghost", clock.ago(hours=5), DISASTER)
    poll()
    world.pager("deadly", DISASTER, alert="pending")
    world.delete("ghost")
    poll()
    registry.alerts.report("deadly", deaths=900)
    record = registry.alerts.score()
    assert (record.events, record.waiting, record.scores) == (4, 3, [])
    assert record.left_out == {"its red alert was withdrawn": 1}
    assert 600 < record.median_delay_seconds < record.longest_delay_seconds < 900

    grow_old(sql, days=800)
    then = datetime.fromisoformat(struck) - timedelta(days=800)
    rows = [
        noaa_export.row("2000-01-01 01:01", 0, 0),
        noaa_export.row(f"{then:%Y-%m-%d %H:%M}", *ITALY, deaths=1500),
        noaa_export.row(clock.ago(days=2), 0, 0),
    ]
    registry.load(noaa_export.write(tmp_path / "noaa.tsv", rows))
    record = registry.alerts.score()
    scores = {(score.group, score.which): score for score in record.scores}
    assert record.waiting == 0
    assert {key: score.result.events for key, score in scores.items() if key[1] == "last"} == {
        ("live", "last"): 2,
        ("late", "last"): 1,
        ("count", "last"): 1,
    }
    first, last = scores["live", "first"], scores["live", "last"]
    assert plain(first.result.alarms[2]) == {
        "colour": "red",
        "deserved": 1,
        "caught": 0,
        "false_alarms": 1,
    }
    assert last.result.alarms[2].caught == 1
    assert (first.usgs_events, last.usgs_events) == (0, 1)
    assert [alarms.caught for alarms in last.usgs] == [1, 1, 0]
    assert last.usual_odds_rps == pytest.approx(3 * 0.25)
    modelled = [a for a in registry.alerts.show("deadly").alerts if a.reported_deaths is None]
    said = [modelled[-1], registry.alerts.get("harmless")]
    hit, miss = ([a.estimate.outlook.chances[n] for n in ("1", "100", "1000")] for a in said)
    errors = [(1 - chance) ** 2 for chance in hit] + [chance**2 for chance in miss]
    assert last.result.rps == pytest.approx(sum(errors) / 2)
    assert sum(group.events for group in last.reliability) == 6
    assert plain(registry.alerts.show("deadly").toll) == {"low": 1500, "high": 1500, "final": True}
    assert "0 caught, 1 missed, 1 false" in lossreg("alerts score").stdout
    assert len(lossreg.csv("alerts score")) == 6


def test_a_curators_early_toll_is_scored_apart(world, clock, poll, registry, load, lossreg):
    struck = clock.ago(minutes=10)
    for id_, place in (("pt1", ITALY), ("other", JAPAN)):
        world.quake(id_, struck, None, at=place, mmi=None)
    poll()
    world.prefer("pt1", "us1")
    poll()
    load(f"event_id,time,country,mmi_8,deaths\nus1,{struck},IT,90000,120")
    record = registry.alerts.score()
    assert record.waiting == 1
    assert {(score.group, score.result.events) for score in record.scores} == {("early toll", 1)}
    assert "Recorded deaths from shaking, so far: 120." in lossreg("alerts show pt1").stdout


def test_a_replay_is_marked_once_and_tells_nobody(poll, registry, hook, sql, tmp_path):
    poll({"url": hook.url, "level": "green"})
    table = write(
        tmp_path / "quakes.csv",
        """
        time,latitude,longitude,depth,mag
        2009-04-06T01:32:39Z,42.33,13.33,9,6.3
        2009-04-07T17:47:37Z,42.28,13.46,15,5.5
        """,
    )
    main, after = registry.alerts.replay(table)
    assert (main.timing, main.event_id) == ("replay", "20090406T013239_42.3_13.3")
    assert registry.alerts.get(after.event_id).estimate.outlook.aftershock_of == main.event_id
    assert registry.alerts.map(main.event_id)
    assert registry.alerts.replay(table) == []
    assert sql.execute("TABLE api.alert_deliveries").fetchall() == []


@pytest.mark.slow
def test_a_replay_scores_as_the_backtest_does(registry, shared_data):
    """On the larger of the list's earthquakes, since all of it takes two minutes."""
    quakes = pd.read_csv(shared_data / "comcat/m5-2013-2015.csv").query("mag >= 6")
    registry.load(shared_data / "noaa/earthquakes-2025-10-29.tsv")
    registry.alerts.replay(quakes)
    backtest = registry.backtest("outlook:1", earthquakes=quakes)
    theirs = {
        score.model: score.result
        for score in backtest.scores
        if (score.basis, score.stratum) == ("epicentre", "all")
    }
    ours, expected = registry.alerts.score().scores[0], theirs["outlook:1"]
    assert ours.result.events == expected.events > 400
    assert ours.result.alarms == expected.alarms
    assert ours.result.rps == pytest.approx(expected.rps, rel=1e-9)
    assert plain(ours.result.counts) == [pytest.approx(plain(count)) for count in expected.counts]
    assert ours.usual_odds_rps == pytest.approx(theirs["usual odds"].rps)
