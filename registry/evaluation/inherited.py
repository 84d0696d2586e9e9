"""Where an inherited curve no longer agrees with the catalog."""

from collections.abc import Collection
from datetime import date

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection
from registry.display import listed
from registry.domain.countries import with_stand_ins
from registry.domain.models import FittedEvent, Model
from registry.domain.reference import WealthFactor
from registry.training.sampling import Selection, observations
from registry.versions.reading import fitted_events


def on_withdrawn_events(
    connection: Connection, catalog: Snapshot, model: Model
) -> dict[str, set[str]]:
    """For each country: whose losses in its curve's fit are since excluded or changed."""
    recorded = {
        (name, country, area, loss.value)
        for name, event in catalog.events.items()
        if not event.excluded
        for (country, area, measure), loss in event.losses.items()
        if measure == model.kind.measure
    }
    lists = fitted_events(connection, model)
    doubted = {
        _record(fitted)
        for events in lists.values()
        for fitted in events
        if fitted.observed is not None or fitted.low is not None
    } - recorded
    # Method anchored also fits on ranges, and on tolls that are shared between countries.
    for level in {"area" if area else "event" for _, _, area, _ in doubted}:
        selection = Selection(level=level, since=date.min, young_days=0, ranges=True)
        doubted -= {
            (one.origin.event, one.country, one.exposure.area, one.loss)
            for one in observations(catalog, model.kind, selection)[0]
        }
    return {
        code: {fitted.country or "" for fitted in events if _record(fitted) in doubted}
        for code, events in lists.items()
    }


def _record(fitted: FittedEvent) -> tuple[str, str | None, str, float | None]:
    loss = fitted.low if fitted.observed is None else fitted.observed
    return fitted.event, fitted.country, fitted.area, loss


def with_other_alpha(catalog: Snapshot, model: Model) -> set[str]:
    alphas = (
        with_stand_ins(dict(catalog.facts(WealthFactor).values())) if model.kind.of_wealth else {}
    )
    return {code for code, alpha in alphas.items() if model.countries[code].alpha != alpha}


def notes(
    connection: Connection, catalog: Snapshot, model: Model, codes: Collection[str]
) -> list[str]:
    """For countries that a calibration was asked for, and that are left with their old curves."""
    withdrawn = on_withdrawn_events(connection, catalog, model) if codes else {}
    found = {
        "Inherited curves that were fitted on losses since excluded or changed": [
            code for code in codes if withdrawn[code]
        ],
        "Inherited curves that keep the α they were fitted with, not the catalog's": sorted(
            with_other_alpha(catalog, model).intersection(codes)
        ),
    }
    remedy = "To replace them, import a version."
    return [f"{what}: {listed(where)}. {remedy}" for what, where in found.items() if where]
