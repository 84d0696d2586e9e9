"""The figures and ranges that follow from NOAA's rows. Each change works them out afresh."""

from collections.abc import Iterator

from registry.catalog.draft import Draft
from registry.catalog.fact_tables import key_of
from registry.catalog.report_matching import Matching, match_reports
from registry.catalog.silence import silent_events
from registry.domain.facts import LossFact, Report, is_derived
from registry.domain.noaa import DAMAGE_CLASSES, DEATH_CLASSES, NOAA, SILENCE, SILENT_DEATHS
from registry.domain.records import MEASURES


def derive_losses(draft: Draft) -> Matching:
    """Make NOAA's losses in the draft those of the reports that now match, and of its silence."""
    catalog = draft.result()
    matching, reports = match_reports(catalog), catalog.facts(Report)
    losses = [
        loss
        for report, event in matching.events.items()
        for loss in reported_losses(reports[report,], event)
    ]
    losses += [
        LossFact(event, SILENCE, None, "", "shaking_deaths", None, *SILENT_DEATHS)
        for event in silent_events(catalog, matching)
    ]
    wanted = {key_of(loss): loss for loss in losses}
    for key, loss in list(draft.facts(LossFact).items()):
        if is_derived(loss) and key not in wanted:
            draft.drop(loss)
    for loss in wanted.values():
        draft.put(loss)
    return matching


def reported_losses(report: Report, event: str) -> Iterator[LossFact]:
    ranges = {
        "shaking_deaths": DEATH_CLASSES.get(report.deaths_class or 0),
        "direct_loss": DAMAGE_CLASSES.get(report.damage_class or 0),
    }
    for measure in MEASURES:
        if (value := getattr(report, measure)) is not None:
            yield LossFact(event, NOAA, None, "", measure, value)
        elif ends := ranges.get(measure):
            yield LossFact(event, NOAA, None, "", measure, None, *ends)
