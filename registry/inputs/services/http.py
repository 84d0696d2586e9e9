"""A polite HTTP client that stays on one service's host."""

import math
import os
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from typing import NamedTuple, Self
from urllib.parse import unquote, urlencode, urljoin, urlsplit, urlunsplit

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from registry.domain.services import REQUESTS_PER_MINUTE, Service
from registry.errors import FileError, InputError, ServiceError
from registry.formats.files import InputFile
from registry.inputs.deadlines import is_timeout, session_with_deadline
from registry.inputs.services.replies import (
    BusyError,
    Reply,
    SlowError,
    StatusError,
    UnavailableError,
)

MOST_REPLY_BYTES = 50_000_000
PASSING_STATUSES = frozenset({408, 429, 500, 502, 503, 504})

_CONNECT_SECONDS = 10
_MOST_REDIRECTS = 5
_CHUNK_BYTES = 65_536


class Patience(NamedTuple):
    """How long a client waits, in seconds. There is one further try for each pause."""

    reply: float
    longest_pause: float
    """If the service asks for more, it counts as down."""
    after_fault: tuple[float, ...]
    after_slow: tuple[float, ...]
    after_busy: tuple[float, ...]


PATIENT = Patience(
    reply=90,
    longest_pause=600,
    after_fault=(1, 2, 4),
    after_slow=(1,),
    after_busy=(5, 15, 40, 80, 180),
)
"""For work that nobody waits on. It outlasts the five minutes over which ComCat counts requests."""

PROMPT = Patience(reply=20, longest_pause=10, after_fault=(1, 2), after_slow=(), after_busy=(2, 5))
"""For somebody who waits for an estimate."""


class _Moved(NamedTuple):
    location: str


class Client:
    """Threads may share one, and then share its pace.

    Proxies and certificates are those of the environment, as `requests` reads them.
    """

    def __init__(
        self,
        service: Service,
        requests_per_minute: float = REQUESTS_PER_MINUTE,
        patience: Patience = PATIENT,
    ) -> None:
        given = os.environ.get(service.variable) or service.default_url
        try:
            parts = urlsplit(given.strip())
            self._host = parts.hostname, _port(parts.scheme, parts.port)
        except ValueError:
            parts = urlsplit("")
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise InputError(f"{service.variable} must be an http or https address")
        self._scheme, self._netloc = parts.scheme, parts.netloc.rpartition("@")[2]
        self.url = f"{self._scheme}://{self._netloc}{parts.path.rstrip('/')}"
        self.service, self.requests, self._patience = service, 0, patience
        self._interval = 60 / requests_per_minute if requests_per_minute else 0.0
        self._turn, self._not_before = threading.RLock(), 0.0
        self._session = session_with_deadline(patience.reply)
        # We follow redirects ourselves, after a look at where they lead.
        self._session.get_redirect_target = lambda resp: None  # type: ignore[method-assign]
        self._session.headers["User-Agent"] = f"loss-registry/{version('loss-registry')} (lossreg)"
        if parts.username:
            self._session.auth = unquote(parts.username), unquote(parts.password or "")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._session.close()

    def get(
        self,
        path: str,
        parameters: Mapping[str, object],
        *,
        check: Callable[[Reply], object] = lambda reply: reply.json,
        passing: frozenset[int] = PASSING_STATUSES,
    ) -> Reply:
        """Ask for JSON. It asks again on a `passing` status, or if `check` raises a FileError."""
        url = f"{self.url}{path}?{urlencode(parameters, safe=':')}".removesuffix("?")
        return self._persist(url, MOST_REPLY_BYTES, check, passing)

    def follow(self, address: str, most_bytes: int | None = None) -> Reply:
        """Read an address that a reply gave, if it is the service's own."""
        url = self._own(address, self.url)
        return self._persist(url, most_bytes or MOST_REPLY_BYTES, None, PASSING_STATUSES)

    def _own(self, address: str, base: str) -> str:
        """Rebuilt on our own scheme and host, so that no parser can read another host into it."""
        with suppress(ValueError):
            parts = urlsplit(urljoin(base, address))
            host = parts.hostname, _port(parts.scheme, parts.port)
            if parts.scheme in ("http", "https") and host == self._host and address.isprintable():
                return urlunsplit((self._scheme, self._netloc, parts.path, parts.query, ""))
        raise ServiceError(f"the address {address[:200]!r} is not on {self._netloc}; not followed")

    def _persist(
        self,
        url: str,
        most_bytes: int,
        check: Callable[[Reply], object] | None,
        passing: frozenset[int],
    ) -> Reply:
        after_fault = iter(self._patience.after_fault)
        pauses = {
            UnavailableError: after_fault,
            FileError: after_fault,
            SlowError: iter(self._patience.after_slow),
            BusyError: iter(self._patience.after_busy),
        }
        while True:
            try:
                reply = self._arrive(url, most_bytes, passing)
                if reply.is_web_page:
                    raise UnavailableError(f"{reply.file.name}: the reply is a web page, not data")
                if check:
                    check(reply)
                return reply
            except (UnavailableError, FileError) as error:
                if (pause := next(pauses[type(error)], None)) is None:
                    raise
                self._hold_off(pause)

    def _arrive(self, first: str, most_bytes: int, passing: frozenset[int]) -> Reply:
        url = first
        for _ in range(_MOST_REDIRECTS + 1):
            answer = self._ask(url, most_bytes, passing)
            if isinstance(answer, Reply):
                return answer
            url = self._own(answer.location, url)
        raise ServiceError(f"{first}: more than {_MOST_REDIRECTS} redirects")

    def _ask(self, url: str, most_bytes: int, passing: frozenset[int]) -> Reply | _Moved:
        self._wait_for_turn(url)
        asked_at, timeout = datetime.now(UTC), (_CONNECT_SECONDS, self._patience.reply)
        try:
            with self._session.get(url, stream=True, timeout=timeout) as response:
                status = response.status_code
                if response.is_redirect:
                    return _Moved(response.headers["Location"])
                if status in passing:
                    with suppress(InvalidHeader):
                        asked = response.headers.get("Retry-After", "0")
                        self._hold_off(Retry().parse_retry_after(asked))
                    kind = BusyError if status == 429 else UnavailableError
                    raise kind(f"{url}: HTTP status {status}")
                body = _body(url, response, most_bytes)
        except OSError as error:
            if is_timeout(error):
                raise SlowError(f"{url}: no answer in time") from None
            raise UnavailableError(f"{url}: {_cause(error)}") from None
        reply = Reply(self.service.name, InputFile(url, body), asked_at)
        if status != 200:
            raise StatusError(reply, status)
        return reply

    def _hold_off(self, seconds: float) -> None:
        with self._turn:
            self._not_before = max(self._not_before, time.monotonic() + seconds)

    def _wait_for_turn(self, url: str) -> None:
        with self._turn:
            wait = self._not_before - time.monotonic()
            if wait > max(self._patience.longest_pause, self._interval):
                minutes = math.ceil(wait / 60)
                raise BusyError(f"{url}: the service asks for a pause of {minutes:,} min")
            if wait > 0:
                time.sleep(wait)
            self._hold_off(self._interval)
            self.requests += 1


def _port(scheme: str, port: int | None) -> int | None:
    """None for the usual one: old products are listed under http, and served under https."""
    return None if port == {"http": 80, "https": 443}.get(scheme) else port


def _body(url: str, response: requests.Response, most_bytes: int) -> bytes:
    too_large = ServiceError(f"{url}: the reply is over the limit of {most_bytes / 1e6:g} MB")
    declared = response.headers.get("Content-Length", "")
    if declared.isdecimal() and int(declared) > most_bytes:
        raise too_large
    body = bytearray()
    for chunk in response.iter_content(_CHUNK_BYTES):
        body += chunk
        if len(body) > most_bytes:
            raise too_large
    return bytes(body)


def _cause(error: OSError) -> str:
    """The library's own text may quote a proxy's address, password and all."""
    causes = {
        requests.exceptions.SSLError: "its certificate is not trusted; see REQUESTS_CA_BUNDLE",
        requests.exceptions.ProxyError: "the proxy does not connect to it",
        requests.exceptions.ChunkedEncodingError: "the reply is cut off",
        requests.exceptions.ContentDecodingError: "the reply is damaged",
        requests.ConnectionError: "no answer from that address",
        requests.RequestException: "the address, or the proxy's, is not valid",
    }
    return next((text for kind, text in causes.items() if isinstance(error, kind)), str(error))
