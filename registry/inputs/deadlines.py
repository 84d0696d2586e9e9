"""An HTTP session in which every reply has a deadline.

The time-outs of `requests` bound only the silence between two bytes, so a server that drips
its headers or its body could hold a request for ever. Here each read of the socket is checked.
"""

import http.client
import io
import socket
import time
from functools import partial
from typing import Any

import requests
from requests.adapters import HTTPAdapter

_BYTES_PER_EXTRA_SECOND = 20_000
_MOST_EXTRA_SECONDS = 1800


def session_with_deadline(seconds: float) -> requests.Session:
    """A reply has that long, and more as its bytes come: a large file may take its time."""
    session, adapter = requests.Session(), _Adapter(seconds)
    session.mount("http://", adapter)
    session.mount("https://", adapter)
    return session


def is_timeout(error: BaseException | None) -> bool:
    """`requests` reports a time-out in the body as a broken connection."""
    while error is not None and not isinstance(error, TimeoutError | requests.Timeout):
        error = error.__context__
    return error is not None


class _Adapter(HTTPAdapter):
    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._seconds = seconds

    def get_connection_with_tls_context(self, *given: Any, **named: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*given, **named)
        pool.ConnectionCls = partial(self._connection, type(pool).ConnectionCls)
        return pool

    def _connection(self, kind: Any, **settings: Any) -> Any:
        connection = kind(**settings)
        connection.response_class = partial(_Response, seconds=self._seconds)
        return connection


class _Response(http.client.HTTPResponse):
    def __init__(self, sock: socket.socket, *given: Any, seconds: float, **named: Any) -> None:
        super().__init__(sock, *given, **named)
        self.fp = io.BufferedReader(_TimedStream(self.fp.detach(), seconds))


class _TimedStream(io.RawIOBase):
    def __init__(self, stream: Any, seconds: float) -> None:
        self._stream, self._deadline, self._received = stream, time.monotonic() + seconds, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        extra = min(self._received / _BYTES_PER_EXTRA_SECOND, _MOST_EXTRA_SECONDS)
        if time.monotonic() > self._deadline + extra:
            raise TimeoutError
        count: int = self._stream.readinto(buffer)
        self._received += count
        return count

    def close(self) -> None:
        self._stream.close()
        super().close()
