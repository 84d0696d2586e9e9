"""Watchers as processes: killed, side by side, and on a database that restarts."""

import threading

import pytest

from registry import Registry
from tests.alerts.support import DISASTER, shakemap, targets_file
from tests.db.helpers import ask, holding, output, registry_on, wait_until

pytestmark = pytest.mark.slow


def test_a_kill_at_each_step_loses_nothing(world, clock, hook, url, start, history, tmp_path):
    targets = targets_file(tmp_path / "targets.toml", {"url": hook.url, "level": "green"})
    world.quake("us1", clock.ago(minutes=5), None, mmi=None)

    def watcher():
        return start("watch", "--once", "--notify", targets, LOSSREG_DATABASE_URL=url)

    def kill(process):
        process.kill()
        process.communicate()

    def kill_at_table(table):
        with holding(url, f"LOCK alerts.{table} IN SHARE MODE") as waiting:
            process = watcher()
            waiting(process)
            kill(process)

    def kill_at_request(server, hook_name):
        process, reached, killed = watcher(), threading.Event(), threading.Event()

        def stall(request):
            if server is hook or "/product/" in request:
                reached.set()
                killed.wait(120)

        setattr(server, hook_name, stall)
        assert reached.wait(120)
        kill(process)
        killed.set()

    for table in ("sighting", "alert", "delivery"):
        kill_at_table(table)
        assert history("us1") == []
    kill_at_table("attempt")
    assert hook.heads == ["YELLOW ALERT"]
    world.pager("us1", DISASTER)
    kill_at_request(world, "intercept")
    output(watcher())
    assert history("us1", "source") == ["epicentre", "pager"]
    world.delete("us1")
    kill_at_request(hook, "before")
    output(watcher())
    assert history("us1", "status") == ["issued", "issued", "withdrawn"]
    assert list(dict.fromkeys(hook.heads)) == ["YELLOW ALERT", "RED ALERT, was yellow", "WITHDRAWN"]
    assert ask(url, "SELECT array_agg(status) FROM api.alert_deliveries") == ["sent"] * 3


def test_two_watchers_store_and_send_once(world, clock, hook, url, start, history, tmp_path):
    targets = targets_file(tmp_path / "targets.toml", {"url": hook.url, "level": "green"})
    ids = [f"us{number}" for number in range(4)]

    def both():
        with holding(url, "SELECT alerts.take_turn()"):
            pair = [
                start("watch", "--once", "--notify", targets, LOSSREG_DATABASE_URL=url)
                for _ in range(2)
            ]
            waiting = "SELECT count(*) = 2 FROM pg_stat_activity WHERE wait_event = 'advisory' "
            wait_until(lambda: ask(url, f"{waiting} AND datname = current_database()"))
        return "".join(map(output, pair))

    for id_ in ids:
        world.quake(id_, clock.ago(minutes=5), None, mmi=None)
    said = both()
    for id_ in ids:
        shakemap(world, id_, peak=5)
    said += both()
    assert [history(id_, "source") for id_ in ids] == [["epicentre", "shakemap"]] * 4
    assert len(said.splitlines()) == 8
    assert sorted(hook.heads) == ["GREEN ALERT, was yellow"] * 4 + ["YELLOW ALERT"] * 4


def test_it_outlasts_a_restart_of_the_database(world, clock, hook, new_server, tmp_path):
    server, warned, stop = new_server(tmp_path / "home"), [], threading.Event()
    registry_on(server).init()
    url = server.address.conninfo
    registry = Registry.connect(url, warn=warned.append)
    targets = targets_file(tmp_path / "targets.toml", {"url": hook.url, "level": "green"})
    watching = threading.Thread(
        target=registry.watch, kwargs={"every": 0.1, "notify": targets, "stop": stop}
    )
    watching.start()
    try:
        with holding(url, "LOCK alerts.delivery IN SHARE MODE"):
            world.quake("during", clock.ago(minutes=5), None, mmi=None)
            writing = "SELECT bool_or(NOT granted AND locktype = 'relation') FROM pg_locks"
            wait_until(lambda: ask(url, writing))
            server.stop()
        world.quake("after", clock.ago(hours=0.9), None, at=(35, 140), mag=5, mmi=None)
        wait_until(lambda: any("cannot connect" in text for text in warned))
        server.start()
        wait_until(lambda: len(hook.messages) == 2)
    finally:
        stop.set()
        watching.join()
    assert sorted((a.event_id, a.number) for a in registry.alerts.issued()) == [
        ("after", 1),
        ("during", 1),
    ]
