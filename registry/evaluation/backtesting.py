"""Score versions on the catalog's events, and methods on events held out from their fits."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from registry.catalog.reference import GdpSeries
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection, Database
from registry.display import counted
from registry.domain.countries import country_code
from registry.domain.facts import Observation
from registry.domain.kinds import ANALYTICAL, Kind, kind_of
from registry.domain.models import Model
from registry.errors import InputError, RefusedError
from registry.estimation.hindcast import Hindcasts, assumptions
from registry.evaluation.scorecard import Backtest, Entrant, scorecard
from registry.fitting.methods import METHODS, methods_of
from registry.progress import Progress, renamed
from registry.training.anchors import read_anchor, with_anchor_named
from registry.training.fitted_on import FittedOn
from registry.training.sampling import observations
from registry.training.settings import Settings, without_effect
from registry.training.training import Fold, Training
from registry.versions.reading import active_number, find_version, read_model

_RANGES_LEFT_OUT = (
    "Losses that are known only as ranges are not scored. Events with a figure are mostly the "
    "harmful ones, which favours estimates that are too high; --ranges scores them all."
)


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

    def without_effect(self, methods: Collection[str]) -> list[str]:
        """Warnings on the settings of a cross-validation that does not take place."""
        if methods and not self.split:
            return []
        where = "with --split" if self.split else "without a method"
        names = [n for n in ("folds", "repeats", "seed") if getattr(self, n) != getattr(Holdout, n)]
        return [f"--{name} has no effect {where}" for name in names]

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

    @property
    def foreknowledge(self) -> FittedOn | None:
        """What it has seen, whichever events are held out."""
        if self.training is None:
            return self.fitted_on
        return self.training.anchor.fitted_on if self.training.anchor else None


def backtest(
    database: Database,
    targets: Sequence[str],
    *,
    settings: Settings,
    holdout: Holdout,
    methods: Sequence[str] = (),
    unseen_only: bool = False,
    ranges: bool | None = None,
    mix: Mapping[str, float] | None = None,
    progress: Progress | None = None,
    list_events: bool = False,
    given: Collection[str] = (),
    warn: Callable[[str], None] | None = None,
    read_before: Snapshot | None = None,
) -> Backtest:
    """A bare kind stands for its active version and all its methods, or just the `methods`.

    Unless `ranges` says otherwise, they are scored if method `anchored` is named, or made a target.
    `given` names the settings that the caller chose, so that those without effect get a warning.
    A catalog that was `read_before` is not read again, if it is still the latest.
    """
    kinds = [kind_of(target) for target in targets]
    if len({kind.measure for kind in kinds}) != 1:
        raise InputError("name versions or kinds that estimate the same thing: deaths, or dollars")
    if unknown := set(methods) - {method for kind in kinds for method in methods_of(kind)}:
        raise InputError(f"{min(unknown)} is not a method of {kinds[0].name}")
    if mix and ANALYTICAL not in kinds:
        raise InputError("--buildings has no use without an analytical version")
    settings = replace(settings, countries=tuple(map(country_code, settings.countries)))
    with database.reading() as connection:
        catalog = (
            read_before.brought_up_to_date(connection) if read_before else Snapshot.at(connection)
        )
        contenders = {
            contender.name: contender
            for target, kind in zip(targets, kinds, strict=True)
            for contender in _contenders(connection, catalog, target, kind, methods, settings)
        }
        if settings.anchor and not any(
            c.training and c.training.anchor for c in contenders.values()
        ):
            raise InputError("--anchor has no use without method anchored")
        tested = sorted({c.method.row.name for c in contenders.values() if c.method})
        if warn:
            for text in without_effect(given, kinds[0], tested) + holdout.without_effect(tested):
                warn(text)
        if ranges is None:
            made_by = (
                find_version(connection, c.name) for c in contenders.values() if not c.method
            )
            named = {*methods, *(version.method for version in made_by)}
            ranges = any(METHODS[name].ranges for name in named & METHODS.keys())
        # Only fits leave out tolls of other causes, so that all are scored on the same events.
        selection = replace(settings.selection, other_causes="keep", ranges=ranges)
        events, gdp = observations(catalog, kinds[0], selection)[0], catalog.gdp
        measures = {key[2] for event in catalog.events.values() for key in event.ranges}
    asked = [e for e in events if not settings.countries or e.country in settings.countries]
    start = holdout.split or date.min
    scored = [event for event in asked if event.origin.time.date() >= start]
    for contender in contenders.values():
        if unseen_only and contender.foreknowledge:
            seen = contender.foreknowledge.by_any_curve(scored)
            scored = [event for event, was in zip(scored, seen, strict=True) if not was]
    if not scored:
        raise RefusedError(
            "there is nothing to score: no such event has exposure and a recorded loss"
        )
    entrants = [
        _cross_validate(c, _folds(holdout, events, c), scored, gdp, progress)
        if c.method
        else _score_version(c, scored, gdp, mix)
        for c in sorted(contenders.values(), key=lambda c: bool(c.method))
    ]
    notes = dict.fromkeys(n for c in contenders.values() for n in assumptions(c.model, scored))
    if not ranges and kinds[0].measure in measures:
        notes[_RANGES_LEFT_OUT] = None
    scheme = str(holdout) if any(c.method for c in contenders.values()) else None
    return scorecard(
        kinds[0],
        catalog.revision,
        scheme,
        scored,
        entrants,
        list(notes),
        earlier=[event for event in asked if event.origin.time.date() < start],
        list_events=list_events,
    )


def _contenders(
    connection: Connection,
    catalog: Snapshot,
    target: str,
    kind: Kind,
    methods: Sequence[str],
    settings: Settings,
) -> Iterator[_Contender]:
    named = [method for method in methods if method in methods_of(kind)]
    if ":" in target or not named:
        model = read_model(connection, target)
        yield _Contender(model.name, model, FittedOn(connection, model))
    tested = named or (methods_of(kind) if ":" not in target and not methods else ())
    if tested:
        # A later version's curves were fitted on the very events that are about to be held out.
        base = read_model(connection, f"{kind.name}:1")
        if not kind.empirical and active_number(connection, kind.name) != 1:
            base = replace(base, tables=read_model(connection, kind.name).tables)
        seen = FittedOn(connection, base)
        for method in tested:
            chosen = settings.without_unused(method).checked(kind)
            chosen = with_anchor_named(connection, kind, chosen)
            training = Training.gather(catalog, base, chosen, read_anchor(connection, chosen))
            yield _Contender(f"{kind.name} {method}", base, seen, chosen, training)


def _folds(
    holdout: Holdout, events: Sequence[Observation], contender: _Contender
) -> list[tuple[int, set[str]]]:
    """A method may be fitted on more than is scored, and after a split it may see none of that."""
    unscored = contender.training.observations if contender.training and holdout.split else ()
    return list(holdout.held_out([*events, *unscored]))


def _score_version(
    contender: _Contender,
    scored: Sequence[Observation],
    gdp: GdpSeries,
    mix: Mapping[str, float] | None,
) -> Entrant:
    figures = np.array(Hindcasts(scored, gdp).predictions(contender.model, mix))[:, None]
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
    draws, rows_of, wanted = [], [], []
    for draw, held_out in folds:
        if rows := [row for row, event in enumerate(scored) if event.origin.event in held_out]:
            if not len(training.rows_without(held_out)):
                raise RefusedError(
                    "no events are left to fit on once the scored ones are held out, "
                    f"for {contender.name}"
                )
            draws.append(draw)
            rows_of.append(rows)
            wanted.append(Fold(held_out, {code for row in rows for code in scored[row].countries}))
    refits = training.fit_folds(settings, wanted, renamed(progress, f"Testing {contender.name}"))

    figures = np.full((3, folds[-1][0] + 1, len(scored)), np.nan)
    seen, by_base = np.zeros(len(scored), dtype=bool), contender.fitted_on.by_country(scored)
    if contender.foreknowledge:
        seen |= contender.foreknowledge.by_any_curve(scored)
    for draw, rows, curves in zip(draws, rows_of, refits, strict=True):
        model = contender.model.with_curves(contender.name, curves)
        figures[:, draw, rows] = Hindcasts([scored[row] for row in rows], gdp).predictions(model)
        for row in rows:
            seen[row] |= any(by_base[c][row] for c in scored[row].countries if c not in curves)
    return Entrant(contender.name, True, figures, seen)
