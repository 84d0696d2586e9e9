"""Turn a refusal into a page for people, or into a problem (RFC 9457) for programs."""

import logging
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import ValidationError
from starlette.exceptions import HTTPException

from registry.errors import DatabaseError, NotFoundError, RegistryError, respelled
from registry.formats.plain import plain
from registry.web.rendering import page
from registry.web.workers import BusyError

MEDIA_TYPE = "application/problem+json"
_FOR_PROGRAMS = ("/api/", "/health", "/openapi.json", "/alerts.atom")
_RETRY = {"Retry-After": "5"}
_log = logging.getLogger("uvicorn.error")


@dataclass(frozen=True)
class FieldFault:
    field: str
    detail: str


@dataclass(frozen=True)
class Problem:
    type: str
    title: str
    status: int
    detail: str
    field: str | None
    """That of the first of `errors`."""
    errors: list[FieldFault]


class HttpError(Exception):
    def __init__(
        self,
        status: int,
        detail: str,
        *,
        fields: Mapping[str, str] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.status, self.detail, self.fields, self.headers = status, detail, fields or {}, headers

    @classmethod
    def of_fields(cls, fields: Mapping[str, str], status: int = 422) -> "HttpError":
        return cls(status, "; ".join(fields.values()), fields=fields)


REFUSALS = (HttpError, HTTPException, RequestValidationError, RegistryError, BusyError)


@contextmanager
def blaming(*fields: str, missing: int = 422) -> Iterator[None]:
    """Lay a refusal on the one of `fields` that it names, or else on the first of them."""
    try:
        yield
    except DatabaseError:
        raise
    except RegistryError as error:
        named = [name for name in error.options if name in fields] or [fields[0]]
        field = named[-1] if " needs --" in str(error) else named[0]
        status = missing if isinstance(error, NotFoundError) else 422
        raise HttpError.of_fields({field: as_fields(str(error), fields)}, status) from None
    except ValidationError as error:
        raise _invalid(error.errors()) from None


def as_fields(text: str, fields: Collection[str]) -> str:
    """An option that is no field here keeps its flag, since only the command line has it."""
    return respelled(text, lambda name: name if name in fields else f"--{name.replace('_', '-')}")


async def handle(request: Request, error: Exception) -> Response:
    return refusal(request, as_http_error(error))


def as_http_error(error: Exception) -> HttpError:
    match error:
        case HttpError():
            return error
        case HTTPException():
            return HttpError(error.status_code, "there is nothing at this address")
        case RequestValidationError():
            return _invalid(error.errors())
        case BusyError():
            return HttpError(503, str(error), headers=_RETRY)
        case DatabaseError():
            _log.warning("%s", error)
            # Advice on a command is for everyone. The rest may name the server and its user.
            advice = "`lossreg " in str(error)
            detail = str(error) if advice else "the database cannot be read; the log says why"
            return HttpError(503, detail, headers=_RETRY)
        case RegistryError():
            return HttpError(404 if isinstance(error, NotFoundError) else 422, str(error))
    return HttpError(500, "the registry has a fault of its own; the log says more")


def refusal(request: Request, error: HttpError) -> Response:
    title = HTTPStatus(error.status).phrase
    if not request.scope["path"].startswith(_FOR_PROGRAMS):
        reply: Response = page(request, "error.html", error.status, title=title, error=error)
    else:
        faults = [FieldFault(*fault) for fault in error.fields.items()]
        first = faults[0].field if faults else None
        problem = Problem("about:blank", title, error.status, error.detail, first, faults)
        reply = JSONResponse(plain(problem), error.status, media_type=MEDIA_TYPE)
    reply.headers.update(error.headers or {})
    return reply


def _invalid(faults: Iterable[Mapping[str, Any]]) -> HttpError:
    fields = {}
    for fault in faults:
        name = str([part for part in fault["loc"] if isinstance(part, str)][-1])
        if fault["type"] == "value_error":
            fields[name] = str(fault["ctx"]["error"])
        elif fault["type"] == "missing":
            fields[name] = f"{name} is needed"
        elif fault["type"] == "extra_forbidden":
            fields[name] = f"there is no parameter {name!r}"
        elif fault["type"] in ("float_parsing", "int_parsing"):
            example = "such as 6.5" if fault["type"] == "float_parsing" else "and a whole one"
            fields[name] = f"{name} must be a number, {example}, not {fault['input']!r}"
        else:
            fields[name] = f"{name} {fault['msg'].partition(' ')[2]}"
    return HttpError.of_fields(fields)
