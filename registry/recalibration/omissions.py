"""What an admin should know of the losses that a fit leaves out, or reads in a special way."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from registry.catalog.other_causes import lacks_causes
from registry.catalog.snapshot import Snapshot
from registry.display import counted
from registry.domain.kinds import DEATHS, Kind
from registry.domain.noaa import NOAA
from registry.fitting.methods import ANCHORED
from registry.training.sampling import observations
from registry.training.settings import Settings
from registry.training.training import Training

_MANY_EVENTS = 20


def warnings_on(catalog: Snapshot, training: Training, settings: Settings) -> Iterator[str]:
    kind = training.base.kind
    if settings.bins == "whole" and _has_half_steps(catalog):
        yield (
            "--bins whole rounds half steps up, so this version estimates too low on exposure in "
            "half steps or from a map, typically by a factor of two to three"
        )
    if kind.unit is not DEATHS:
        return
    if settings.other_causes == "drop" and lacks_causes(catalog) and _has_noaa_tolls(catalog):
        yield (
            "EXPO-CAT was loaded without its causes of death, so NOAA's tolls of landslides and "
            "the like stay in the fit; load EXPO-CAT again to leave them out"
        )
    if not settings.row.ranges:
        yield from _on_harmless_events(catalog, kind, training, settings)


def _has_half_steps(catalog: Snapshot) -> bool:
    exposures = (fact for event in catalog.events.values() for fact in event.exposures.values())
    return any(step % 1 for fact in exposures for step in fact.mmi)


def _has_noaa_tolls(catalog: Snapshot) -> bool:
    events = catalog.events.values()
    return any(loss.source == NOAA for event in events for loss in event.losses.values())


def _on_harmless_events(
    catalog: Snapshot, kind: Kind, training: Training, settings: Settings
) -> Iterator[str]:
    """In the years when most of them are known only by NOAA's silence."""
    if not any(event.ranges for event in catalog.events.values()):
        return
    with_ranges = observations(catalog, kind, replace(settings.selection, ranges=True))[0]
    silent = Counter(one.origin.time.year for one in with_ranges if one.silent)
    zeros = Counter(one.origin.time.year for one in training.observations if not one.loss)
    years = sorted(year for year in silent if silent[year] > zeros[year])
    missed, used = sum(silent[year] for year in years), sum(zeros[year] for year in years)
    if missed < _MANY_EVENTS:
        return
    period = f"in {years[0]}" if len(years) == 1 else f"from {years[0]} to {years[-1]}"
    remedy = "; --method anchored uses them" if kind in ANCHORED.kinds else ""
    yield (
        f"method {settings.method} takes only recorded figures, so it leaves out "
        f"{counted(missed, 'harmless event')} {period}, and keeps {used:,}. "
        f"Its estimates of small events will be too high{remedy}"
    )
