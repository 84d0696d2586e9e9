"""Refuse what no route should see, and give every reply its security headers."""

from collections import Counter
from urllib.parse import parse_qsl

from fastapi import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from registry.web.problems import HttpError, refusal
from registry.web.rendering import POLICY

_LONGEST_ADDRESS = 2_000
_MOST_HEADER_BYTES = 16_000
_REPEATABLE = {"model"}
_POLICY_HEADER = b"content-security-policy"
_HEADERS = {
    _POLICY_HEADER: POLICY.encode(),
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"same-origin",
    b"cache-control": b"no-cache",
}


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = {name for name, _ in message["headers"]}
                missing = (header for header in _HEADERS.items() if header[0] not in own)
                message["headers"] = [*message["headers"], *missing]
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
        elif fault := _fault(scope):
            await refusal(Request(scope), fault)(scope, receive, send_with_headers)
        else:
            # The server leaves out the body of a reply to HEAD.
            await self._app({**scope, "method": "GET"}, receive, send_with_headers)


def _fault(scope: Scope) -> HttpError | None:
    headers, query = dict(scope["headers"]), scope["query_string"]
    if len(scope["raw_path"]) + len(query) > _LONGEST_ADDRESS:
        return HttpError(414, f"an address has at most {_LONGEST_ADDRESS:,} characters")
    if sum(len(name) + len(value) for name, value in scope["headers"]) > _MOST_HEADER_BYTES:
        return HttpError(431, f"the headers have at most {_MOST_HEADER_BYTES:,} bytes")
    if scope["method"] not in ("GET", "HEAD"):
        allowed = {"Allow": "GET, HEAD", "Connection": "close"}
        return HttpError(405, "nothing can be changed here; use GET", headers=allowed)
    if headers.get(b"content-length", b"0") != b"0" or b"transfer-encoding" in headers:
        return HttpError(413, "a request has no body here", headers={"Connection": "close"})
    if "\0" in scope["path"]:
        return HttpError(404, "there is nothing at this address")
    return _fault_in_query(query.decode(errors="replace")) if query else None


def _fault_in_query(query: str) -> HttpError | None:
    pairs = parse_qsl(query)
    counts = Counter(name for name, _ in pairs)
    for name, value in pairs:
        if "\0" in value:
            return HttpError.of_fields({name: f"{name} holds a NUL character"})
        if counts[name] > 1 and name not in _REPEATABLE:
            return HttpError.of_fields({name: f"{name} is given more than once"})
    return None
