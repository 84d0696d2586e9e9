"""A page's form: what was typed into it, and what is wrong with that."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

from fastapi import Request

from registry.web.problems import HttpError, blaming
from registry.web.queries import Query

_Q = TypeVar("_Q", bound=Query)


class Form(Generic[_Q]):
    """Parameters that are no fields are passed over, since mail and chat add some to links."""

    def __init__(self, request: Request, query: type[_Q]) -> None:
        self._query = query
        given = request.query_params.items()
        self.typed = {name: text for name, text in given if name in query.model_fields and text}
        self.errors: dict[str, str] = {}

    @property
    def status(self) -> int:
        return 422 if self.errors else 200

    def read(self) -> _Q:
        return self._query.model_validate(self.typed)

    @contextmanager
    def catching(self) -> Iterator[None]:
        """A refusal within ends the block, and is kept to be shown beside its field."""
        try:
            with blaming(*self._query.model_fields):
                yield
        except HttpError as error:
            self.errors = dict(error.fields)
