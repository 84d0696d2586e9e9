"""Who hears what, and what is never told."""

import logging
import sys
import threading
from types import SimpleNamespace

import pytest

from registry import DatabaseError, ServiceError
from registry.alerts.outbox import Heard, is_news
from registry.alerts.targets import Rule
from tests.alerts.support import DISASTER, Hook, targets_file
from tests.db.helpers import holding, wait_until
from tests.services.stand_in import Answer
from tests.support import write

ORANGE = Rule("orange", [], tsunami=True, usgs=True)


@pytest.mark.parametrize(
    ("rule", "alerts", "told"),
    [
        (ORANGE, "green yellow orange orange red green green withdrawn", [3, 5, 6, 8]),
        (ORANGE, "yellow withdrawn", []),
        (ORANGE, "green/tsunami yellow/tsunami orange/tsunami", [1, 3]),
        (ORANGE, "green yellow/yellow yellow/pending yellow/orange yellow/orange", [3, 4]),
        (Rule("orange", [], tsunami=False, usgs=False), "yellow/tsunami yellow/red", []),
        (ORANGE._replace(countries=["JP", "TL"]), "red/tsunami red/red", []),
        (ORANGE._replace(countries=["MY"]), "red", [1]),
        (ORANGE._replace(countries=["ID"]), "red green/tsunami", [2]),
    ],
)
def test_what_is_news(rule, alerts, told):
    """The earthquake is off Sumatra, and is said to shake only Malaysia."""
    heard, numbers = [], []
    for number, words in enumerate(alerts.split(), start=1):
        colour, _, flag = words.partition("/")
        status = "withdrawn" if colour == "withdrawn" else "issued"
        said = Heard(status, colour, flag == "tsunami", None if flag == "tsunami" else flag, False)
        alert = SimpleNamespace(**said._asdict(), countries=["MY"], latitude=-3.5, longitude=100.1)
        if is_news(alert, rule, heard):
            heard.append(said)
            numbers.append(number)
    assert numbers == told


def test_two_entries_for_one_address_and_a_part_of_a_country(world, clock, poll, hook):
    world.quake("us1", clock.ago(minutes=5), None, at=(34.05, -118.25), mag=7.5, mmi=None)
    only = {"level": "yellow", "tsunami": False}
    with Hook() as other:
        poll(
            {"url": hook.url, "countries": ["usa"], **only},
            {"url": hook.url, "countries": ["US", "MX"], **only},
            {"url": other.url, "countries": ["Italy"], **only},
        )
    assert (len(hook.messages), len(other.messages)) == (1, 0)


def test_a_failed_message_is_sent_later_and_in_order(world, clock, poll, hook, registry, warned):
    target = {"url": hook.url, "level": "red", "name": "desk"}
    hook.before = lambda message: 500
    world.quake("us1", clock.ago(minutes=5), None, mag=8, mmi=None)
    poll(target)
    world.delete("us1")
    poll(target)
    assert [d.status for d in registry.alerts.show("us1").deliveries] == ["failing", "waiting"]
    assert registry.alerts.status().undelivered == 2
    assert "target 1 (desk) did not take" in warned[0]
    hook.before = lambda message: None
    poll(target)
    poll(target)
    assert [head[:9] for head in hook.heads] == ["RED ALERT", "WITHDRAWN"]
    assert registry.alerts.status().undelivered == 0


def test_a_hanging_target_delays_no_other(world, clock, new_watcher, hook):
    released = threading.Event()
    world.quake("us1", clock.ago(minutes=5), DISASTER)
    with Hook() as dead:
        dead.before = lambda message: released.wait(60) and 500
        entries = [{"url": url, "level": "green"} for url in (f"{dead.url}?rto=60", hook.url)]
        with new_watcher(*entries) as watcher:
            watcher.poll()
            wait_until(lambda: hook.messages)
            released.set()
    assert not dead.messages


def test_an_address_is_in_no_log_and_no_table(world, clock, lossreg, hook, sql, caplog):
    caplog.set_level(logging.INFO)
    hook.before = lambda message: 403
    world.quake("us1", clock.ago(minutes=5), DISASTER)
    targets_file("targets.toml", {"url": hook.url, "level": "red"})
    said = lossreg("watch --once --notify targets.toml").output
    said += lossreg("watch --test --notify targets.toml", status=1).output
    rows = sql.execute("SELECT t::text, d::text FROM alerts.target t, alerts.delivery d").fetchall()
    assert "did not take" in said
    assert "FAILED" in said
    assert rows
    assert "secret" not in f"{said}{rows}{caplog.text}"


def test_a_test_message(lossreg, hook):
    targets_file("targets.toml", {"url": hook.url, "level": "red", "name": "desk"})
    assert lossreg("watch --notify targets.toml --test").stdout == "target 1 (desk): sent\n"
    assert hook.heads == ["Test of lossreg watch"]


URL = 'url = "json://127.0.0.1:9/secret"'


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('url = "nothing://secret"\nlevel = "red"', "target 1: url must be"),
        ('level = "red"', "target 1: url must be"),
        (URL, "target 1: level must be"),
        (f'{URL}\nlevel = "json://secret"', "target 1: level must be"),
        (f'{URL}\nlevel = "red"\ncountry = "ID"', "the key 'country' is unknown"),
        (f'{URL}\nlevel = "red"\ncountries = "ID"', "countries must be a list"),
        (f'{URL}\nlevel = "red"\ncountries = ["QQ"]', "QQ"),
        (f'{URL}\nlevel = "red"\ntsunami = "no"', "true or false"),
        (f'{URL}\nlevel = "red"\nname = "json://secret"', "name must be"),
        ("url = json://secret", "not TOML in UTF-8 (at line 2"),
    ],
)
def test_a_faulty_file_of_targets(lossreg, entry, cause):
    write("targets.toml", f"[[target]]\n{entry}")
    message = lossreg.refusal("watch --once --notify targets.toml")
    assert message.startswith("targets.toml: ")
    assert cause in message
    assert "secret" not in message


def test_without_apprise_only_notify_is_refused(world, lossreg, monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    write("targets.toml", f'[[target]]\n{URL}\nlevel = "red"')
    assert "pip install" in lossreg.refusal("watch --once --notify targets.toml")
    lossreg("watch --once")


def test_an_unreachable_feed_is_told_once(world, clock, poll, hook, lossreg):
    target = {"url": hook.url, "level": "red"}
    assert "No watcher has read the feed" in lossreg("alerts list").stdout
    clock.advance(minutes=-40)
    poll(target)
    world.fail("/feed/", Answer(503))
    for minutes, told in ((1, 0), (14, 0), (1, 1), (20, 1)):
        clock.advance(minutes=minutes)
        with pytest.raises(ServiceError):
            poll(target)
        assert len(hook.messages) == told
    assert "NOT WATCHING" in lossreg("alerts list").stdout
    world.mend()
    poll(target)
    poll(target)
    assert hook.heads == ["NO ALERTS", "BACK"]
    assert not lossreg.json("alerts list")["silent"]


def test_an_unreachable_database_is_told_once(clock, poll, hook, server, sql):
    target = {"url": hook.url, "level": "red"}
    server.execute(f"ALTER DATABASE {sql.info.dbname} ALLOW_CONNECTIONS false")
    for minutes, told in ((0, 0), (14, 0), (1, 1), (20, 1)):
        clock.advance(minutes=minutes)
        with pytest.raises(DatabaseError):
            poll(target)
        assert len(hook.messages) == told
    server.execute(f"ALTER DATABASE {sql.info.dbname} ALLOW_CONNECTIONS true")
    poll(target)
    poll(target)
    assert hook.heads == ["NO ALERTS", "BACK"]


def test_a_database_that_hangs_is_told_too(clock, new_watcher, hook, url, monkeypatch):
    monkeypatch.setattr("registry.alerts.watcher._STUCK_SECONDS", 0.05)
    with new_watcher({"url": hook.url, "level": "red"}) as watcher:
        polling = threading.Thread(target=watcher.poll)
        with holding(url, "SELECT alerts.take_turn()"):
            polling.start()
            wait_until(lambda: clock.advance(minutes=5) or hook.messages)
        polling.join()
        watcher.poll()
    assert hook.heads[:2] == ["NO ALERTS", "BACK"]
