"""The client's manners, and the addresses that it will not follow."""

import gzip
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from registry import InputError, ServiceError
from registry.domain.services import COMCAT
from registry.inputs import download
from registry.inputs.services import http
from registry.inputs.services.http import Client
from tests.services.stand_in import Answer, StandIn


@pytest.fixture
def client(world):
    world.files["/a"] = b"data"
    with Client(COMCAT, requests_per_minute=0) as client:
        yield client


def test_requests_are_paced_by_default(client, slept):
    for _ in range(3):
        client.follow("/a")
    assert not slept
    with Client(COMCAT) as paced:
        for _ in range(101):
            paced.follow("/a")
    assert slept == pytest.approx([0.75] * 100)


def test_retries_are_bounded_and_back_off(world, client, slept):
    world.fail("/a", Answer(503))
    with pytest.raises(ServiceError, match="/a: HTTP status 503"):
        client.follow("/a")
    assert (len(world.requests), slept) == (4, [1, 2, 4])


def test_a_refusal_is_not_retried(world, client):
    with pytest.raises(ServiceError, match="HTTP status 404"):
        client.follow("/b")
    assert len(world.requests) == 1


@pytest.mark.parametrize(("asked", "pause"), [("30", 30), ("soon", 5), (timedelta(minutes=2), 120)])
def test_retry_after_is_honoured(world, client, slept, asked, pause):
    if isinstance(asked, timedelta):
        asked = format_datetime(datetime.now(UTC) + asked, usegmt=True)
    world.fail("/a", Answer(429, headers={"Retry-After": asked}), times=1)
    assert client.follow("/a").file.data == b"data"
    assert slept == [pytest.approx(pause, rel=0.1)]


def test_a_very_long_pause_is_neither_sat_out_nor_ignored(world, client, slept):
    world.fail("/a", Answer(503, headers={"Retry-After": "7200"}), times=1)
    for _ in range(2):
        with pytest.raises(ServiceError, match="asks for a pause of 120 min"):
            client.follow("/a")
    assert (len(world.requests), slept) == (1, [])


def test_a_busy_service_is_given_over_five_minutes(world, client, slept):
    world.fail("/a", Answer(429))
    with pytest.raises(ServiceError, match="HTTP status 429"):
        client.follow("/a")
    assert 300 < sum(slept) < 600


def test_threads_share_one_pace(world, slept):
    world.files["/a"] = b"data"
    with Client(COMCAT, requests_per_minute=60) as client, ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(client.follow, ["/a"] * 40))
    assert {reply.file.data for reply in replies} == {b"data"}
    assert (client.requests, slept) == (40, [1] * 39)


@pytest.mark.parametrize("drip", [None, "headers", "body"])
def test_a_silent_or_dripping_server_meets_a_deadline(world, drip):
    def silence():
        world.stopped.wait()

    world.intercept = lambda target: Answer(drip=drip) if drip else silence()
    hasty = Client(COMCAT, patience=http.PATIENT._replace(reply=0.1))
    with hasty, pytest.raises(ServiceError, match="no answer in time"):
        hasty.follow("/a")
    assert hasty.requests == 2


@pytest.mark.parametrize(("drip", "cause"), [("headers", "no answer"), ("body", "too slowly")])
def test_a_download_meets_one_too(world, monkeypatch, drip, cause):
    monkeypatch.setattr(download, "_TIMEOUT_SECONDS", 0.2)
    world.answer = lambda target, headers: Answer(drip=drip)
    with pytest.raises(InputError, match=cause):
        download.download(f"{world.url}/a.csv", "a.csv")


def test_a_cut_off_reply_is_asked_for_again(world, client):
    world.fail("/a", Answer(200, b"da", {"Content-Length": 4}), times=1)
    assert client.follow("/a").file.data == b"data"


@pytest.mark.parametrize(
    "answer",
    [
        Answer(200, b"x" * 2000),
        Answer(200, b"x" * 2000, {"Content-Length": None}),
        Answer(200, gzip.compress(b"x" * 2000), {"Content-Encoding": "gzip"}),
    ],
)
def test_an_oversized_reply(world, client, answer):
    world.fail("/a", answer)
    with pytest.raises(ServiceError, match="over the limit"):
        client.follow("/a", most_bytes=1000)


def test_redirects_are_followed_on_the_same_host_only(world, client):
    world.fail("/old", Answer(302, headers={"Location": "/a"}))
    assert client.follow("/old").file.name == f"{world.url}/a"
    world.fail("/old", Answer(302, headers={"Location": "/old"}))
    with pytest.raises(ServiceError, match="more than 5 redirects"):
        client.follow("/old")
    with StandIn() as other:
        world.fail("/old", Answer(302, headers={"Location": f"{other.url}/a"}))
        with pytest.raises(ServiceError, match="not followed"):
            client.follow("/old")
    assert not other.requests


def test_other_addresses_are_not_followed(world, client, tmp_path):
    (tmp_path / "a").write_text("data")
    own = world.url.removeprefix("http://")
    with StandIn() as other:
        theirs = other.url.removeprefix("http://")
        for address in (
            f"http://{theirs}/a",
            f"//{theirs}/a",
            f"http://{own}@{theirs}/a",
            f"ftp://{own}/a",
            (tmp_path / "a").as_uri(),
            "http://[",
        ):
            with pytest.raises(ServiceError, match="not followed"):
                client.follow(address)
    assert other.requests == world.requests == []


def test_the_proxy_of_the_environment_is_used(world, client, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with StandIn() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        proxy.files["/a"] = b"by proxy"
        assert client.follow("/a").file.data == b"by proxy"
    assert proxy.requests == [f"{world.url}/a"]


def test_a_password_in_the_address_is_not_shown(world, monkeypatch):
    world.files["/a"] = b"{}"
    monkeypatch.setenv(COMCAT.variable, world.url.replace("//", "//me:secret@") + "/")
    with Client(COMCAT) as client:
        assert client.get("/a", {"b": 1}).address.url == f"{world.url}/a?b=1"


@pytest.mark.parametrize("address", ["127.0.0.1", "file:///srv", "http://me:se/cret@127.0.0.1"])
def test_a_bad_address_is_refused(address, monkeypatch):
    monkeypatch.setenv(COMCAT.variable, address)
    with pytest.raises(InputError, match=r"^LOSSREG_COMCAT_URL must be an http or https address$"):
        Client(COMCAT)
