"""The report on one version."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.domain.countries import countries
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import FittedEvent, Model, Version
from registry.errors import RefusedError
from registry.estimation.hindcast import hindcast
from registry.evaluation.backtesting import Holdout, backtest
from registry.evaluation.scorecard import Backtest
from registry.progress import Progress
from registry.recalibration.movers import review
from registry.reports import cards, charts, scores
from registry.reports.pages import render
from registry.reports.reliability import reliability_plots
from registry.reports.world_map import world_maps
from registry.training.sampling import Selection, observations
from registry.training.settings import Settings
from registry.versions.reading import find_version, fitted_events, read_model


def model_page(
    database: Database, name: str, progress: Progress | None, *, authors: bool = True
) -> str:
    """Without `authors`, the page does not say who made the version."""
    with database.reading() as connection:
        version = find_version(connection, name)
        catalog = Snapshot.at(connection, version.catalog_revision)
        model = read_model(connection, version)
        parent = (
            read_model(connection, f"{version.kind}:{version.parent}") if version.parent else None
        )
        fitted = fitted_events(connection, model)
        events = {} if model.kind is ANALYTICAL else _plotted(catalog, model, fitted)
        reviewed = review(connection, version.model, progress, catalog=catalog)
    names = reviewed.names
    own = list(dict.fromkeys(e for code in events for e in events[code] if e.country == code))
    shown = (
        cards.building_cards(model, parent)
        if model.kind is ANALYTICAL
        else cards.curve_cards(model, parent, events, names)
    )
    tested = _backtest(database, catalog, version, model, parent, progress)
    return render(
        "model.html",
        version=version if authors else replace(version, created_by=""),
        model=model,
        parent=parent,
        overall=own and cards.loss_chart(model.kind, own, names),
        cards=shown,
        card_of={code: at for at, card in enumerate(shown) for code in card.codes},
        changes={change.country: change for change in reviewed.changes},
        verdict=reviewed.verdict,
        breaches=reviewed.breaches,
        moved_by=reviewed.moved_by,
        backtest=tested,
        reliability=(
            None
            if isinstance(tested, str)
            else reliability_plots(tested, parent.name if parent else None)
        ),
        recorded=partial(cards.recorded, model.kind),
        names=names,
        countries=countries(),
        label=cards.label,
        scores=scores,
        frame=charts,
        world=world_maps(model, parent),
    )


def _plotted(
    catalog: Snapshot, model: Model, fitted_on: Mapping[str, Sequence[FittedEvent]]
) -> dict[str, list[FittedEvent]]:
    """The figures that each curve was fitted on; or, where only ids are known, the catalog's."""
    seen = observations(catalog, model.kind, Selection())[0]
    hindcasts = defaultdict(list)
    for o, estimate in zip(seen, hindcast(model, seen, catalog.gdp).tolist(), strict=True):
        if not math.isnan(estimate):
            hindcasts[o.country].append(
                FittedEvent("", o.origin.event, o.country, "", o.loss, estimate)
            )
    return {
        code: [
            e
            for e in fitted
            if e.observed is not None and (model.kind.empirical or e.country == code)
        ]
        or hindcasts[code]
        for code, fitted in fitted_on.items()
    }


def _backtest(
    database: Database,
    catalog: Snapshot,
    version: Version,
    model: Model,
    parent: Model | None,
    progress: Progress | None,
) -> Backtest | str:
    """The version beside its parent, and its method on held-out events; or why there is none."""
    if model.kind is ANALYTICAL:
        return "The analytical model is scored for a mix of buildings: see lossreg backtest."
    fitted = version.catalog_revision is not None
    settings = Settings.from_json(version.settings) if fitted else Settings()
    try:
        return backtest(
            database,
            [m.name for m in (parent, model) if m],
            settings=replace(settings, method=None, held_back=()),
            holdout=Holdout(),
            methods=[version.method] if fitted else [],
            progress=progress,
            read_before=catalog,
        )
    except RefusedError as error:
        return f"No backtest, as {error}."
