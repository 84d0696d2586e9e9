"""Services that fail, and runs that are cut short or overlap."""

import random
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from threading import Barrier, Timer
from urllib.parse import parse_qsl, urlsplit

import psycopg
import pytest

from registry import Registry, SyncError
from registry.cli.feedback import ProgressDisplay
from registry.domain.services import COMCAT
from registry.ingest.sync import due
from registry.inputs.services import http
from tests.services.stand_in import NOAA, SEARCHES, WORLD_BANK, Answer, StandIn, as_json
from tests.support import spawn

WEB_PAGE = Answer(200, b"\n<!DOCTYPE html><html><body>Down for maintenance</body></html>")
BAD_REPLIES = (
    WEB_PAGE,
    WEB_PAGE._replace(status=404),
    Answer(500),
    Answer(200, b'{"features": [{"id": "us', {"Content-Length": 900}),
    Answer(200, b'{"features": [{"id": "us'),
    Answer(200, b" " * 200_000),
    Answer(200, b""),
    as_json([]),
    as_json({"error": "busy"}),
    as_json([{"message": [{"id": "120", "value": "The provided parameter value is not valid"}]}]),
)


def fill(world, count):
    for day in range(count):
        time = f"2020-{1 + day // 28:02}-{1 + day % 28:02}T04:05:06"
        world.quake(f"us{day}", time, {"IT": {7: 1000 + day}}, ids=(f"at{day}",))
        world.toll(time, deaths=day)
    world.income("ITA", 2023, 39_003.3)


def facts(url):
    """All that the catalog holds and has held."""
    with psycopg.connect(url) as connection:
        return {
            table: sorted(connection.execute(f"SELECT t::text FROM catalog.{table} t"))
            for table in ("origin", "exposure", "loss", "report", "complete_period", "gdp")
        }


@pytest.mark.parametrize("most", [3, 7])
def test_every_page_is_read(world, sync, events, most):
    world.most_matches, world.items_per_page = most, most
    fill(world, 7)
    for number in range(8):
        world.quake(f"twin{number}", "2020-01-03T09:00:00.5")
    assert sync().noaa["matched"] == 7
    assert len(events()) == 15


def test_an_event_deleted_between_two_pages_hides_no_other(world, sync, events):
    world.most_matches = 3
    fill(world, 6)
    world.intercept = lambda target: (
        world.delete("us0") if "starttime=2020-01-03" in target and "us0" in world.events else None
    )
    sync()
    assert sorted(events()) == ["us1", "us2", "us3", "us4", "us5"]


def test_a_search_with_more_matches_than_comcat_allows(world, sync, events):
    world.quake("last", "2021-01-01")
    for number in range(20_001):
        said = {"time": 1.3e12 + number * 1e3, "updated": 0, "mmi": 5, "types": ",shakemap,"}
        world.events[f"us{number}"] = {"id": f"us{number}", "properties": said}
    result = sync("comcat").sources[0]
    assert (result.listed, result.needing_rasters, list(events())) == (20_002, 20_001, ["last"])
    assert len(world.asked("starttime")) == SEARCHES + 1


def test_no_bad_reply_withdraws_anything(world, sync, url, monkeypatch):
    monkeypatch.setattr(http, "MOST_REPLY_BYTES", 100_000)
    fill(world, 2)
    sync()
    before = facts(url)
    for answer in BAD_REPLIES:
        world.fail("/", answer)
        with pytest.raises(SyncError) as raised:
            sync()
        assert all(source.failure for source in raised.value.result.sources)
    assert facts(url) == before


def test_a_bad_product_or_detail_changes_nothing_and_is_tried_again(world, sync, exposure, warned):
    fill(world, 1)
    sync("comcat")
    world.pager("us0", {"IT": {9: 9}})
    for part, answers in {"eventid": BAD_REPLIES[:5], "exposures.json": BAD_REPLIES}.items():
        for answer in answers:
            world.fail(part, answer)
            result = sync("comcat")
            assert (result.revision, result.sources[0].to_retry) == (None, ["us0"])
            assert warned.pop().endswith("it is tried again next time")
    world.mend()
    sync("comcat")
    assert exposure("us0") == {"IT": {9: 9}}


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        ({"products": {"losspager": {"error": "busy"}}}, "the losspager products are not a list"),
        ({"type": 0}, "type in the description of us0 is not text"),
        ({"time": 1_577_851_506, "updated": 1_704_067_200}, "are not in milliseconds"),
    ],
)
def test_a_detail_of_another_shape_is_not_misread(said, cause, world, sync, warned):
    fill(world, 1)
    sync("comcat")
    world.revise("us0")
    event = world.events["us0"]
    world.fail("eventid", as_json(event | {"properties": event["properties"] | said}))
    assert sync("comcat").revision is None
    assert cause in warned[0]


def test_empty_lists_withdraw_nothing(world, sync, url, monkeypatch):
    fill(world, 3)
    sync()
    before = facts(url)
    world.items, world.gdp = [], []
    world.fail("starttime", as_json({"type": "FeatureCollection", "features": []}))
    assert sync().revision is None
    monkeypatch.setattr(due, "_MOST_MISSING", 2)
    with pytest.raises(SyncError, match="lacks 3 of the events that it listed before"):
        sync()
    assert facts(url) == before


def test_one_bad_product_warns_and_exits_0(world, lossreg, events):
    fill(world, 2)
    with StandIn() as other:
        product = world.pager("us0", {})
        product["contents"]["json/exposures.json"]["url"] = f"{other.url}/exposures.json"
        done = lossreg("sync --requests-per-minute 0")
    assert not other.requests
    assert "Warning: us0: the address" in done.stderr
    assert list(events()) == ["us1"]
    assert "To be tried again: us0." in lossreg("catalog status").stdout


def test_one_bad_event_in_the_search_does_not_hold_up_the_others(world, sync, events, warned):
    fill(world, 2)
    world.events["us0"]["properties"]["ids"] = ",us0,\0,"
    sync("comcat")
    assert list(events()) == ["us1"]
    assert "the ids of us0 are not text" in warned[0]


def test_usgs_own_estimate_is_not_worth_an_event(world, sync, events):
    fill(world, 1)
    world.fail("losses.json", Answer(404))
    assert "USGS's own estimate could not be read" in sync().notes[0]
    assert list(events()) == ["us0"]


@pytest.mark.parametrize(
    ("path", "title"), [("/fdsnws", "ComCat"), (NOAA, "NOAA"), (WORLD_BANK, "World Bank")]
)
def test_a_source_that_is_down_does_not_stop_the_others(world, lossreg, path, title):
    fill(world, 1)
    world.fail(path, Answer(503))
    done = lossreg("sync --requests-per-minute 0", status=1)
    assert f"Error: {title} could not be read: {world.url}{path}" in done.stderr
    assert "Saved as revision 2." in done.stdout
    sources = lossreg.json("catalog status")["sources"]
    assert sum(bool(source["read_at"]) for source in sources) == 2
    assert "The last run broke off" in lossreg("catalog status").stdout


@pytest.mark.parametrize("failing", ["/", "eventid"])
def test_an_outage_keeps_what_was_read(world, sync, events, failing):
    fill(world, 12)
    world.intercept = lambda target: (
        Answer(503) if failing in target and len(world.asked("eventid")) > 3 else None
    )
    with pytest.raises(SyncError, match="ComCat could not be read"):
        sync("comcat")
    assert len(events()) == 3
    world.mend()
    assert sync("comcat").sources[0].read == 9


def test_events_that_always_fail_do_not_block_the_rest(world, sync, events):
    fill(world, 6)
    world.quake("good", "2021-01-01")
    world.fail("eventid=us", Answer(500))
    with pytest.raises(SyncError):
        sync("comcat")
    assert len(sync("comcat").sources[0].to_retry) == 6
    assert list(events()) == ["good"]


def test_after_ctrl_c_it_goes_on(world, sync, url, registry):
    def interrupt(work, done, total):
        if done == 3:
            raise KeyboardInterrupt

    fill(world, 5)
    with pytest.raises(KeyboardInterrupt):
        Registry.connect(url, progress=interrupt).sync(requests_per_minute=0)
    assert registry.catalog.status().sources[0].unsaved == 3
    assert sync().counts["events"]["added"] == 5
    assert len(world.asked("eventid")) == 5


def test_killed_at_random_points_it_ends_the_same(world, sync, url, new_database, initialised):
    fill(world, 20)
    sync()
    whole = len(world.requests) - SEARCHES
    killed, chance = new_database(initialised), random.Random(14)
    world.requests.clear()
    # The last is killed about when it commits, which is just after its last request.
    for last in (*(SEARCHES + chance.randrange(1, whole // 3) for _ in range(3)), None):
        run = spawn("sync", "--requests-per-minute", 0, LOSSREG_DATABASE_URL=killed)
        start = len(world.requests)

        def kill(target, run=run, start=start, last=last):
            if len(world.requests) - start == last or WORLD_BANK in target:
                Timer(chance.uniform(0, 0.005 if last else 0.05), run.kill).start()

        world.intercept = kill
        run.communicate()
        assert run.returncode == -9
    world.mend()
    Registry.connect(killed).sync(requests_per_minute=0)
    assert facts(killed) == facts(url)
    assert len(world.asked("eventid")) <= 20 + 3


def test_no_lock_is_held_while_it_waits_on_the_network(world, sync, sql):
    held = []
    query = """
        SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid)
        WHERE datname = current_database() AND pid <> pg_backend_pid()
            AND backend_type = 'client backend'
    """
    fill(world, 2)
    world.intercept = lambda target: held.extend(sql.execute(query).fetchone())
    sync()
    assert held == [0] * (SEARCHES + 8)


def test_two_runs_at_once(world, sync, url, new_database, initialised):
    fill(world, 10)
    both = Barrier(2, timeout=60)

    def meet(target):
        if WORLD_BANK in target or "starttime" in target:
            both.wait()

    world.intercept = meet
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(sync) for _ in range(2)]
    assert {run.result().revision for run in runs} == {2, None}
    world.mend()
    alone = new_database(initialised)
    Registry.connect(alone).sync(requests_per_minute=0)
    assert facts(url) == facts(alone)


def test_a_slow_run_does_not_undo_a_later_one(world, sync, events, exposure):
    def overtake(target):
        if WORLD_BANK in target:
            world.mend()
            world.pager("us0", {"IT": {9: 9}})
            world.items[0]["deaths"] = 50
            sync()

    fill(world, 1)
    world.intercept = overtake
    assert sync().revision is None
    assert (exposure("us0"), events()["us0"].deaths) == ({"IT": {9: 9}}, 50)


def test_a_log_tells_the_time_left(monkeypatch, capsys):
    display = ProgressDisplay()
    for now, done in ((0, 0), (120, 100)):
        with monkeypatch.context() as patch:
            patch.setattr("time.monotonic", lambda now=now: now)
            display("Reading", done, 9_000)
    assert "Reading: 100 of 9,000, about 2 h 58 min left" in capsys.readouterr().err


def days_searched(target):
    asked = dict(parse_qsl(urlsplit(target).query))
    if "minmmi" not in asked:
        return 0
    end = asked.get("endtime", date.today().isoformat())
    return (date.fromisoformat(end[:10]) - date.fromisoformat(asked["starttime"][:10])).days


@pytest.mark.parametrize(
    "answer", [WEB_PAGE._replace(status=504), Answer(500), Answer(200, b'{"features": [{"id": "us')]
)
def test_a_search_that_fails_is_halved(world, sync, events, answer):
    fill(world, 3)
    world.quake("at-the-seam", "2020-07-02T00:00:00")
    world.quake("today", datetime.now(UTC).isoformat())
    world.intercept = lambda target: answer if days_searched(target) > 100 else None
    assert sync("comcat", since=2019).sources[0].listed == len(events()) == 5
    tried = sorted(set(map(days_searched, world.requests)), reverse=True)
    assert tried[0] > 1000 > 366 == tried[1]


def test_a_search_that_never_works_is_given_up(world, sync):
    world.fail("minmmi", Answer(504))
    with pytest.raises(SyncError, match="HTTP status 504"):
        sync("comcat")
    assert len(world.requests) < 30


def test_a_search_with_no_match_may_have_no_list(world, sync):
    world.fail("minmmi", as_json({"type": "FeatureCollection", "metadata": {"count": 0}}))
    assert sync("comcat").sources[0].listed == 0


@pytest.mark.parametrize(
    "answer",
    [Answer(400), WEB_PAGE, WEB_PAGE._replace(status=400), Answer(200, b"Busy"), *BAD_REPLIES[-3:]],
)
def test_the_world_bank_is_asked_again(world, sync, answer):
    world.income("ITA", 2023, 39_003.3)
    world.fail(WORLD_BANK, answer, times=3)
    assert sync("world-bank").sources[0].listed == 1


@pytest.mark.parametrize(
    "body", [b"<html>This rule was deleted</html>", b"<!-- -->\n<h1>Deleted</h1>", b"Conflict", b""]
)
def test_only_comcats_own_409_is_a_deletion(world, sync, events, body):
    fill(world, 1)
    sync("comcat")
    world.revise("us0")
    world.fail("eventid", Answer(409, body))
    assert sync("comcat").sources[0].to_retry == ["us0"]
    world.fail("minmmi", Answer(409, body))
    with pytest.raises(SyncError, match="HTTP status 409"):
        sync("comcat")
    assert list(events()) == ["us0"]


@pytest.mark.parametrize("half", [rb"\ud83d", rb"\uDE00", b"\xc3", b"\xed\xa0\xbd"])
def test_half_a_character_blocks_nothing(world, sync, events, warned, half):
    fill(world, 2)
    world.items[1]["locationName"] = "A TOWN HALF"
    world.revise("us0", place="Near HALF")

    def damage(target):
        answer = world.serve(target)
        return answer._replace(body=answer.body.replace(b"HALF", half))

    world.intercept = damage
    sync()
    assert (events()["us0"].name[:6], events()["us1"].deaths) == ("Near \ufffd", 1)
    assert warned[0].startswith("NOAA's item 2: its name has a damaged character")


def test_no_test_can_reach_a_real_service():
    with http.Client(COMCAT) as client:
        assert client.url.startswith("http://127.0.0.1:")
