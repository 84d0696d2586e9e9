"""Cut a list into pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar
from urllib.parse import urlencode

from fastapi import Request

from registry.web.queries import Paged

_T = TypeVar("_T")


@dataclass(frozen=True)
class Page(Generic[_T]):
    items: Sequence[_T]
    previous: str | None = None
    next: str | None = None

    @classmethod
    def of(cls, request: Request, asked: Paged, found: Sequence[_T]) -> "Page[_T]":
        """`found` starts at the offset, and holds more than the limit if there are more."""

        def starting_at(offset: int) -> str:
            query = {name: text for name, text in request.query_params.items() if text}
            return f"{request.scope['path']}?{urlencode(query | {'offset': offset})}"

        return cls(
            items=found[: asked.limit],
            previous=starting_at(max(asked.offset - asked.limit, 0)) if asked.offset else None,
            next=starting_at(asked.offset + asked.limit) if len(found) > asked.limit else None,
        )

    @property
    def headers(self) -> dict[str, str]:
        """The links of RFC 8288."""
        addresses = {"prev": self.previous, "next": self.next}
        links = [f'<{address}>; rel="{name}"' for name, address in addresses.items() if address]
        return {"Link": ", ".join(links)} if links else {}
