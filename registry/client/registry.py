"""The entry point of the Python interface. Each method imports the heavy modules it needs."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self, Unpack

from registry.client.context import (
    Context,
    Input,
    InputOptions,
    When,
    as_date,
    inputs,
    several,
)
from registry.client.fit_options import FitOptions, as_settings
from registry.db.connection import Database
from registry.domain.countries import country_code
from registry.domain.kinds import kind_named
from registry.errors import FileError, InputError, Problem
from registry.estimation.request import Counts, Request, typed_record
from registry.estimation.results import BatchError, Estimate
from registry.formats.files import protect_inputs
from registry.progress import Progress

if TYPE_CHECKING:
    from pandas import DataFrame

    from registry.client.catalog import Catalog
    from registry.client.models import Models
    from registry.client.operations import Operations, Setup
    from registry.ingest.loading import LoadResult
    from registry.recalibration.calibrating import CalibrationResult
    from registry.recalibration.scorecard import Backtest


class Registry:
    """A registry. Each call is its own transaction, so one object can serve many threads."""

    def __init__(self, context: Context) -> None:
        self._context = context

    @classmethod
    def connect(
        cls,
        url: str | None = None,
        *,
        progress: Progress | None = None,
        warn: Callable[[str], None] | None = None,
    ) -> Self:
        """To `url`, or else to LOSSREG_DATABASE_URL, or else to the embedded server.

        `progress(work, done, total)` follows long calls. `warn(text)` takes the warnings that
        would otherwise be issued as `RegistryWarning`.
        """
        database = Database.find(url)
        if database.embedded is None:
            database.connect().close()
        return cls(Context(database, progress, warn))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        """Nothing is held open between calls."""

    def __repr__(self) -> str:
        return f"<Registry {self._context.database.address.url}>"

    @cached_property
    def catalog(self) -> "Catalog":
        from registry.client.catalog import Catalog

        return Catalog(self._context)

    @cached_property
    def models(self) -> "Models":
        from registry.client.models import Models

        return Models(self._context)

    @cached_property
    def db(self) -> "Operations":
        from registry.client.operations import Operations

        return Operations(self._context)

    def init(self) -> "Setup":
        """Create or upgrade the schema, with the reference figures and published parameters."""
        from registry.client.operations import initialise

        return initialise(self._context.database)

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
                *(reader, inputs(sources, gathered), gathered),
                message=message,
                dry_run=dry_run,
                replace=replace,
                matches=matches or {},
                progress=self._context.progress,
            )

    def calibrate(
        self,
        kind: str,
        *,
        method: str | None = None,
        activate: bool = False,
        force: bool = False,
        message: str = "",
        **settings: Unpack[FitOptions],
    ) -> "CalibrationResult":
        """Fit and store a new version. It is stored even if `activate` ends in a GateError."""
        from registry.recalibration.activation import GateError
        from registry.recalibration.calibrating import calibrate

        result = calibrate(
            *(self._context.database, kind_named(kind), as_settings(method, settings)),
            message=message,
            activate=activate,
            force=force,
            progress=self._context.progress,
        )
        if result.activation and not result.activation.activated:
            raise GateError(result.activation, result)
        if result.activation and result.activation.objections and not force:
            with self._context.warnings() as gathered:
                gathered.append(
                    f"as a first calibration, {result.model} went live although "
                    f"{'; and '.join(result.activation.objections)}. Review it, or go back with "
                    f"`lossreg model rollback {kind}`"
                )
        return result

    def backtest(
        self,
        *targets: str,
        methods: str | Sequence[str] = (),
        folds: int = 10,
        repeats: int = 1,
        seed: int = 0,
        split: When | None = None,
        unseen: bool = False,
        buildings: Mapping[str, float] | None = None,
        **settings: Unpack[FitOptions],
    ) -> "Backtest":
        """Score versions on the catalog, and a kind's methods on held-out events."""
        from registry.recalibration.backtesting import Holdout, backtest

        return backtest(
            self._context.database,
            targets,
            settings=as_settings(None, settings),
            holdout=Holdout(folds, repeats, seed, as_date(split)),
            methods=several(methods),
            unseen_only=unseen,
            mix=buildings,
            progress=self._context.progress,
        )

    def estimate(
        self,
        *sources: Input,
        country: str | None = None,
        exposure: Counts | Mapping[str, Counts] | None = None,
        year: int | None = None,
        gdp: float | None = None,
        models: str | Sequence[str] = (),
        urban_share: float | None = None,
        local_hour: float | None = None,
        buildings: Mapping[str, float] | None = None,
        indoors: float | None = None,
        html: Path | str | None = None,
        loss_map: Path | str | None = None,
        per_km2: bool = False,
        **options: Unpack[InputOptions],
    ) -> list[Estimate]:
        """One estimate for each event. If only some fail, the BatchError holds the others."""
        from registry.estimation.batch import estimate_all

        if not sources and exposure is None:
            raise InputError("give a file, or a country and an exposure")
        if per_km2 and not loss_map:
            raise InputError("--per-km2 has no use without --loss-map")
        country = None if country is None else country_code(country)
        assumptions = urban_share, local_hour, buildings or {}, indoors
        request = Request(several(models), country, year, gdp, *assumptions)
        typed = [] if exposure is None else [typed_record(exposure, country)]
        with self._context.warnings() as gathered:
            found, reader = inputs(sources, gathered), self._context.reader(options, country, year)
            protect_inputs(
                [html, loss_map], [*(file.path for file in found), *reader.grids.rasters]
            )
            batch = estimate_all(
                *(reader, [*found, *typed], request, gathered),
                keep_maps=bool(html or loss_map),
                progress=self._context.progress,
            )
        if len(batch.failures) == 1 and not batch.estimates:
            (failure,) = batch.failures
            raise FileError(failure) if isinstance(failure, Problem) else failure
        if loss_map and batch.estimates:
            from registry.estimation.loss_map import write_map

            write_map(Path(loss_map), batch, per_km2=per_km2)
        if html and batch.estimates:
            from registry.reports.alert_page import write_alert_page

            write_alert_page(Path(html), self._context.database, batch)
        if batch.failures:
            raise BatchError(list(map(str, batch.failures)), batch.estimates)
        return batch.estimates

    def estimate_table(
        self,
        events: "DataFrame",
        *,
        year: int | None = None,
        gdp: float | None = None,
        models: str | Sequence[str] = (),
    ) -> "DataFrame":
        """Deaths and dollars for a large table in the curator's layout, one row for each event."""
        from registry.estimation.frame import estimate_frame

        request = Request(several(models), year=year, gdp=gdp)
        with self._context.warnings() as gathered:
            return estimate_frame(self._context.database, events, request, gathered)
