"""The methods of `Registry` that bring figures into the catalog."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Unpack

from registry.client.context import (
    Context,
    Input,
    InputOptions,
    inputs,
)
from registry.domain.countries import country_code
from registry.errors import InputError
from registry.inputs.locations import without_companions

if TYPE_CHECKING:
    from registry.ingest.loading import LoadResult


class Loading:
    _context: Context

    def load(
        self,
        *sources: Input,
        message: str = "",
        dry_run: bool = False,
        replace: bool = False,
        country: str | None = None,
        matches: Mapping[str, str] | None = None,
        **options: Unpack[InputOptions],
    ) -> "LoadResult":
        """Load all sources as one revision, or nothing. `matches` is `--match`, as a mapping."""
        from registry.ingest.loading import load

        if not sources:
            raise InputError("name at least one file to load")
        reader = self._context.reader(options, country and country_code(country), None)
        with self._context.warnings() as gathered:
            return load(
                self._context.database,
                reader,
                without_companions(inputs(sources, gathered), gathered),
                gathered,
                message=message,
                dry_run=dry_run,
                replace=replace,
                matches=matches or {},
                progress=self._context.progress,
            )
