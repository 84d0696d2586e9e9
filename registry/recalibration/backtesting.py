"""Score versions on the catalog's events, and methods on events held out from their fits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from registry.catalog.reference import GdpSeries
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection, Database
from registry.display import counted
from registry.domain.countries import country_code
from registry.domain.facts import Observation
from registry.domain.kinds import ANALYTICAL, Kind, kind_named
from registry.domain.models import Model
from registry.errors import InputError, RefusedError
from registry.estimation.hindcast import assumptions, forecasts, hindcast
from registry.progress import Progress, track
from registry.recalibration.fitted_on import FittedOn
from registry.recalibration.sampling import observations
from registry.recalibration.scorecard import Backtest, Entrant, scorecard
from registry.recalibration.settings import Settings
from registry.recalibration.training import Training
from registry.versions.reading import active_number, read_model


@dataclass(frozen=True)
class Holdout:
    """How methods are tested: by `repeats` draws of `folds`, or by fitting before `split`."""

    folds: int = 10
    repeats: int = 1
    seed: int = 0
    split: date | None = None

    def __post_init__(self) -> None:
        if self.folds < 2 or self.repeats < 1 or self.seed < 0:
            raise InputError("a backtest needs at least 2 folds, 1 repeat and a seed of 0 or more")

    def __str__(self) -> str:
        if self.split:
            return f"fitted before {self.split}, scored from then on"
        return f"{counted(self.repeats, 'draw')} of {self.folds} folds, from seed {self.seed}"

    def held_out(self, events: Sequence[Observation]) -> Iterator[tuple[int, set[str]]]:
        """Each draw's sets of events. All countries and areas of an event go together."""
        if self.split:
            yield 0, {e.origin.event for e in events if e.origin.time.date() >= self.split}
            return
        ids = np.array(sorted({event.origin.event for event in events}))
        for draw in range(self.repeats):
            fold_of = np.random.default_rng(self.seed + draw).permutation(len(ids)) % self.folds
            for fold in range(min(self.folds, len(ids))):
                yield draw, set(ids[fold_of == fold].tolist())


@dataclass(frozen=True)
class _Contender:
    """A stored version; or a method, with the published version to inherit from."""

    name: str
    model: Model
    fitted_on: FittedOn
    method: Settings | None = None
    training: Training | None = None


def backtest(
    database: Database,
    targets: Sequence[str],
    *,
    settings: Settings,
    holdout: Holdout,
    methods: Sequence[str] = (),
    unseen_only: bool = False,
    mix: Mapping[str, float] | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """A bare kind stands for its active version and all its methods, or just the `methods`."""
    kinds = [kind_named(target.partition(":")[0]) for target in targets]
    if len({kind.measure for kind in kinds}) != 1:
        raise InputError("name versions or kinds that estimate the same thing: deaths, or dollars")
    if unknown := set(methods) - {method for kind in kinds for method in kind.methods}:
        raise InputError(f"{min(unknown)} is not a method of {kinds[0].name}")
    if mix and ANALYTICAL not in kinds:
        raise InputError("--buildings has no use without an analytical version")
    settings = replace(settings, countries=tuple(map(country_code, settings.countries)))
    with database.reading() as connection:
        catalog = Snapshot.at(connection)
        contenders = {
            contender.name: contender
            for target, kind in zip(targets, kinds, strict=True)
            for contender in _contenders(connection, catalog, target, kind, methods, settings)
        }
        events, gdp = observations(catalog, kinds[0], settings.selection)[0], catalog.gdp
    scored = [
        event
        for event in events
        if (not settings.countries or event.country in settings.countries)
        and (not holdout.split or event.origin.time.date() >= holdout.split)
    ]
    for contender in contenders.values():
        if unseen_only and not contender.method:
            seen = contender.fitted_on.by_any_curve(scored)
            scored = [event for event, was in zip(scored, seen, strict=True) if not was]
    if not scored:
        raise RefusedError(
            "there is nothing to score: no such event has exposure and a recorded loss"
        )
    entrants = [
        _cross_validate(c, list(holdout.held_out(events)), scored, gdp, progress)
        if c.method
        else _score_version(c, scored, gdp, mix)
        for c in sorted(contenders.values(), key=lambda c: bool(c.method))
    ]
    notes = dict.fromkeys(n for c in contenders.values() for n in assumptions(c.model, scored))
    scheme = str(holdout) if any(c.method for c in contenders.values()) else None
    return scorecard(kinds[0], catalog.revision, scheme, scored, entrants, list(notes))


def _contenders(
    connection: Connection,
    catalog: Snapshot,
    target: str,
    kind: Kind,
    methods: Sequence[str],
    settings: Settings,
) -> Iterator[_Contender]:
    named = [method for method in methods if method in kind.methods]
    if ":" in target or not named:
        model = read_model(connection, target)
        yield _Contender(model.name, model, FittedOn(connection, model))
    tested = named or (kind.methods if ":" not in target and not methods else ())
    if tested:
        # A later version's curves were fitted on the very events that are about to be held out.
        base = read_model(connection, f"{kind.name}:1")
        if not kind.empirical and active_number(connection, kind.name) != 1:
            base = replace(base, tables=read_model(connection, kind.name).tables)
        training, seen = Training.gather(catalog, base, settings), FittedOn(connection, base)
        for method in tested:
            chosen = settings.without_unused(method).checked(kind)
            yield _Contender(f"{kind.name} {method}", base, seen, chosen, training)


def _score_version(
    contender: _Contender,
    scored: Sequence[Observation],
    gdp: GdpSeries,
    mix: Mapping[str, float] | None,
) -> Entrant:
    estimated = hindcast(contender.model, scored, gdp, mix)
    spread = forecasts(contender.model, scored, estimated)
    figures = np.array([[estimated], [spread.median], [spread.zeta]])
    return Entrant(contender.name, False, figures, contender.fitted_on.by_any_curve(scored))


def _cross_validate(
    contender: _Contender,
    folds: Sequence[tuple[int, set[str]]],
    scored: Sequence[Observation],
    gdp: GdpSeries,
    progress: Progress | None,
) -> Entrant:
    training, settings = contender.training, contender.method
    assert training is not None
    assert settings is not None
    figures = np.full((3, folds[-1][0] + 1, len(scored)), np.nan)
    seen = np.zeros(len(scored), dtype=bool)
    for draw, held_out in track(folds, f"Testing {contender.name}", progress):
        rows = [row for row, event in enumerate(scored) if event.origin.event in held_out]
        if not (events := [scored[row] for row in rows]):
            continue
        rest = training.only(set(training.sample.event.tolist()) - held_out)
        if not rest.observations:
            raise RefusedError("no events are left to fit on once the scored ones are held out")
        needed = replace(settings, countries=tuple({event.country for event in events}))
        curves = rest.curves(rest.fit(needed, errors=False))
        model = contender.model.with_curves(contender.name, curves)
        estimated = hindcast(model, events, gdp)
        spread = forecasts(model, events, estimated)
        figures[:, draw, rows] = estimated, spread.median, spread.zeta
        seen[rows] |= [
            e.country not in curves and contender.fitted_on.by_own_curve(e) for e in events
        ]
    return Entrant(contender.name, True, figures, seen)
