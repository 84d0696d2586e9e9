"""A polite HTTP client that stays on one service's host."""

import json
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any, NamedTuple, Self
from urllib.parse import unquote, urlencode, urljoin, urlsplit, urlunsplit

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from registry.domain.services import REQUESTS_PER_MINUTE, Address, Service
from registry.errors import InputError, ServiceError
from registry.formats.files import InputFile

MOST_REPLY_BYTES = 50_000_000
PAUSES_SECONDS = (1.0, 2.0, 4.0)
"""Before the second try, the third and the last."""
TIMEOUT_SECONDS = (10.0, 120.0)
"""To connect, and between two pieces of a reply."""

_LONGEST_WAIT_SECONDS = 600
_LONGEST_REPLY_SECONDS = 900
_MOST_REDIRECTS = 5
_CHUNK_BYTES = 65_536
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class UnavailableError(ServiceError):
    """No proper answer came. The whole service may be down, or just this address."""


class StatusError(ServiceError):
    """The service has refused the request, and asking again would not help."""

    def __init__(self, url: str, status: int) -> None:
        super().__init__(f"{url}: HTTP status {status}")
        self.url, self.status = url, status


@dataclass(frozen=True)
class Reply:
    source: str
    file: InputFile
    """Named by its address."""
    read_at: datetime

    @property
    def address(self) -> Address:
        return Address(self.source, self.file.name, self.file.sha256, self.read_at)

    def json(self) -> Any:
        try:
            return json.loads(self.file.data)
        except (ValueError, RecursionError):
            raise self.file.error("the reply is not JSON, or is cut short") from None


class _Moved(NamedTuple):
    location: str


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """None: `Client` follows redirects itself, after a look at where they lead."""


class Client:
    """Proxies and certificates are those of the environment, as `requests` reads them."""

    def __init__(self, service: Service, requests_per_minute: float = REQUESTS_PER_MINUTE) -> None:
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
        self.service, self.requests = service, 0
        self._interval = 60 / requests_per_minute if requests_per_minute else 0.0
        self._not_before = 0.0
        self._session = _Session()
        self._session.headers["User-Agent"] = f"loss-registry/{version('loss-registry')} (lossreg)"
        if parts.username:
            self._session.auth = unquote(parts.username), unquote(parts.password or "")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._session.close()

    def get(self, path: str, parameters: Mapping[str, object]) -> Reply:
        return self.follow(f"{self.url}{path}?{urlencode(parameters, safe=':')}")

    def follow(self, address: str, most_bytes: int | None = None) -> Reply:
        """Read an address that a reply gave, if it is the service's own."""
        url = first = self._own(address, self.url)
        for _ in range(_MOST_REDIRECTS + 1):
            asked_at = datetime.now(UTC)
            answer = self._persist(url, most_bytes or MOST_REPLY_BYTES)
            if isinstance(answer, _Moved):
                url = self._own(answer.location, url)
            elif answer[:100].lstrip().lower().startswith((b"<!doctype html", b"<html")):
                raise UnavailableError(f"{url}: the reply is a web page, not data")
            else:
                return Reply(self.service.name, InputFile(url, answer), asked_at)
        raise ServiceError(f"{first}: more than {_MOST_REDIRECTS} redirects")

    def _own(self, address: str, base: str) -> str:
        """Rebuilt on our own scheme and host, so that no parser can read another host into it."""
        with suppress(ValueError):
            parts = urlsplit(urljoin(base, address))
            host = parts.hostname, _port(parts.scheme, parts.port)
            if parts.scheme in ("http", "https") and host == self._host and address.isprintable():
                return urlunsplit((self._scheme, self._netloc, parts.path, parts.query, ""))
        raise ServiceError(f"the address {address[:200]!r} is not on {self._netloc}; not followed")

    def _persist(self, url: str, most_bytes: int) -> bytes | _Moved:
        for pause in PAUSES_SECONDS:
            try:
                return self._ask(url, most_bytes)
            except UnavailableError:
                self._hold_off(pause)
        return self._ask(url, most_bytes)

    def _ask(self, url: str, most_bytes: int) -> bytes | _Moved:
        self._wait_for_turn(url)
        self.requests += 1
        try:
            with self._session.get(url, stream=True, timeout=TIMEOUT_SECONDS) as response:
                if response.is_redirect:
                    return _Moved(response.headers["Location"])
                if response.status_code in _PASSING_STATUSES:
                    with suppress(InvalidHeader):
                        asked = response.headers.get("Retry-After", "0")
                        self._hold_off(Retry().parse_retry_after(asked))
                    raise UnavailableError(f"{url}: HTTP status {response.status_code}")
                if response.status_code != 200:
                    raise StatusError(url, response.status_code)
                return _body(url, response, most_bytes)
        except OSError as error:
            raise UnavailableError(f"{url}: {_cause(error)}") from None

    def _hold_off(self, seconds: float) -> None:
        self._not_before = max(self._not_before, time.monotonic() + seconds)

    def _wait_for_turn(self, url: str) -> None:
        wait = self._not_before - time.monotonic()
        if wait > max(_LONGEST_WAIT_SECONDS, self._interval):
            raise UnavailableError(f"{url}: the service asks for a pause of {wait / 60:,.0f} min")
        if wait > 0:
            time.sleep(wait)
        self._hold_off(self._interval)


def _port(scheme: str, port: int | None) -> int | None:
    """None for the usual one: old products are listed under http, and served under https."""
    return None if port == {"http": 80, "https": 443}.get(scheme) else port


def _body(url: str, response: requests.Response, most_bytes: int) -> bytes:
    too_large = ServiceError(f"{url}: the reply is over the limit of {most_bytes / 1e6:g} MB")
    declared = response.headers.get("Content-Length", "")
    if declared.isdecimal() and int(declared) > most_bytes:
        raise too_large
    body, deadline = bytearray(), time.monotonic() + _LONGEST_REPLY_SECONDS
    for chunk in response.iter_content(_CHUNK_BYTES):
        body += chunk
        if len(body) > most_bytes:
            raise too_large
        if time.monotonic() > deadline:
            raise requests.Timeout
    return bytes(body)


def _cause(error: OSError) -> str:
    """The library's own text may quote a proxy's address, password and all."""
    causes = {
        requests.exceptions.SSLError: "its certificate is not trusted; see REQUESTS_CA_BUNDLE",
        requests.exceptions.ProxyError: "the proxy does not connect to it",
        requests.Timeout: "no answer in time",
        requests.exceptions.ChunkedEncodingError: "the reply is cut off",
        requests.exceptions.ContentDecodingError: "the reply is damaged",
        requests.ConnectionError: "no answer from that address",
        requests.RequestException: "the address, or the proxy's, is not valid",
    }
    return next((text for kind, text in causes.items() if isinstance(error, kind)), str(error))
