"""The catalog's state, and where the active versions have fallen behind it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from registry.catalog.report_matching import match_reports
from registry.catalog.snapshot import Snapshot
from registry.catalog.sources import SourceStatus, source_statuses
from registry.db.connection import Connection
from registry.domain.countries import with_stand_ins
from registry.domain.facts import Observation, Report
from registry.domain.kinds import FATALITY, Kind, kind_named
from registry.domain.models import STAND_IN, Model, Version
from registry.domain.outlook import EPICENTRE
from registry.domain.reference import WealthFactor
from registry.estimation.hindcast import Hindcasts
from registry.evaluation import inherited
from registry.fitting.methods import methods_of
from registry.training.fitted_on import FittedOn
from registry.training.sampling import Selection, geography, observations
from registry.training.settings import Settings
from registry.versions.outlooks import active_outlook
from registry.versions.reading import ADD_OUTLOOK, find_version, lineage, list_versions, read_model


@dataclass(frozen=True)
class Staleness:
    model: str
    catalog_revision: int | None
    behind: bool
    countries: tuple[str, ...]
    """Whose own observations or region differ from what their last calibration saw."""
    through_regions: tuple[str, ...]
    """Others, whose regional curve those countries feed."""
    held_back: tuple[str, ...] = ()
    """Whose last calibration was kept from going live, and awaits review."""


@dataclass(frozen=True)
class Status:
    revision: int
    events: int
    with_exposure: int
    with_deaths: int
    """Of those with exposure, as `with_loss_usd` is."""
    with_loss_usd: int
    excluded: int
    noaa: dict[str, int]
    models: tuple[Staleness, ...]
    sources: tuple[SourceStatus, ...] = ()
    notes: tuple[str, ...] = ()


def status(connection: Connection) -> Status:
    catalog = Snapshot.at(connection)
    events = catalog.events.values()
    exposed = [event for event in events if event.exposures]
    recorded = Counter(measure for event in exposed for measure in {key[2] for key in event.losses})
    reports = [report.id for report in catalog.facts(Report).values()]
    versions = list_versions(connection)
    calibrated = [v for v in versions if v.active and methods_of(kind_named(v.kind))]
    models = [read_model(connection, version) for version in calibrated]
    return Status(
        catalog.revision,
        len(events),
        len(exposed),
        recorded["shaking_deaths"],
        recorded["direct_loss"],
        sum(bool(event.excluded) for event in events),
        match_reports(catalog).tally(reports),
        tuple(
            _staleness(connection, catalog, model, lineage(versions, model.name))
            for model in models
        ),
        tuple(source_statuses(connection).values()),
        tuple(_on_outlook(connection)),
    )


def _on_outlook(connection: Connection) -> Iterator[str]:
    if (outlook := active_outlook(connection)) is None:
        yield f"No outlook is active, so alerts follow the curves alone; {ADD_OUTLOOK}."
        return
    active = find_version(connection, FATALITY.name).model
    for name, basis in outlook.bases.items():
        if basis.fatality_model != active:
            lists = " --earthquakes FILE" if name == EPICENTRE else ""
            yield (
                f"On the {name} basis {outlook.name} goes on using {basis.fatality_model}, though "
                f"{active} is active; `calibrate outlook{lists}` refits it."
            )


def _staleness(
    connection: Connection, now: Snapshot, model: Model, ancestry: Sequence[Version]
) -> Staleness:
    @cache
    def inputs(revision: int, selection: Selection) -> dict[str, list[object]]:
        catalog = now if revision == now.revision else Snapshot.at(connection, revision)
        return _inputs(catalog, model.kind, selection)

    current = observations(now, model.kind, Selection())[0]
    seen = FittedOn(connection, model).by_any_curve(current)
    unseen = {event.country for event, was in zip(current, seen, strict=True) if not was}
    withdrawn = inherited.on_withdrawn_events(connection, now, model)
    stale = inherited.with_other_alpha(now, model) | {c for c in withdrawn if c in withdrawn[c]}
    held_back = []
    for code, entry in model.countries.items():
        # The last version to look at this country, whether or not it found enough to fit.
        fitted_in = ancestry[-1].version if entry.source == STAND_IN else entry.fitted_in
        last = next(v for v in ancestry if v.version == fitted_in or _calibrated(v, code))
        if last.catalog_revision is None:
            changed = code in unseen
        else:
            selection = Settings.from_json(last.settings).selection
            changed = (
                inputs(last.catalog_revision, selection)[code]
                != inputs(now.revision, selection)[code]
            )
        if changed:
            stale.add(code)
        if code in last.settings.get("held_back", ()):
            held_back.append(code)
    feeders = geography(now, model.kind).feeders
    fed = {
        c for c, e in model.countries.items() if stale & feeders.get(e.region or "", frozenset())
    }
    return Staleness(
        model=model.name,
        catalog_revision=ancestry[0].catalog_revision,
        behind=bool(stale),
        countries=tuple(sorted(stale)),
        through_regions=tuple(sorted(fed - stale)),
        held_back=tuple(sorted(held_back)),
    )


def _calibrated(version: Version, country: str) -> bool:
    return version.catalog_revision is not None and country in (
        version.settings["countries"] or [country]
    )


def _inputs(catalog: Snapshot, kind: Kind, selection: Selection) -> dict[str, list[object]]:
    """All that a fit takes from each country."""
    inputs = defaultdict[str, list[object]](list)
    events: list[Observation] = observations(catalog, kind, selection)[0]
    for event in events:
        for code in event.countries:
            inputs[code].append((event.origin.event, event.exposures, event.loss, event.high))
    if kind.of_wealth:
        alphas = with_stand_ins(dict(catalog.facts(WealthFactor).values()))
        wealth = Hindcasts(events, catalog.gdp).wealth_per_person(alphas).tolist()
        owners = (code for event in events for code in event.countries)
        for code, per_person in zip(owners, wealth, strict=True):
            inputs[code].append(per_person)
    places = geography(catalog, kind)
    for region, codes in sorted(places.feeders.items()):
        for code in codes:
            inputs[code].append((region, places.fallback.get(code) == region))
    return inputs
