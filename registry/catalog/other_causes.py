"""Events whose deaths EXPO-CAT blames on a landslide or the like, while NOAA counts them in."""

from registry.catalog.snapshot import Snapshot
from registry.domain.facts import LossFact, OtherCauses

_EXPOCAT = ("expocat-csv", "expocat-workbook")


def blamed_on_other_causes(catalog: Snapshot) -> set[str]:
    """Those for which EXPO-CAT gives a total, no shaking deaths, and another cause."""
    return _with_causes(catalog) & _with_only_a_total(catalog)


def lacks_causes(catalog: Snapshot) -> bool:
    """Whether EXPO-CAT was loaded by a release that did not keep the causes."""
    return not _with_causes(catalog) and bool(_with_only_a_total(catalog))


def _with_causes(catalog: Snapshot) -> set[str]:
    return {fact.event for fact in catalog.facts(OtherCauses).values() if fact.source in _EXPOCAT}


def _with_only_a_total(catalog: Snapshot) -> set[str]:
    losses = [loss for loss in catalog.facts(LossFact).values() if loss.source in _EXPOCAT]
    totals = {loss.event for loss in losses if loss.measure == "total_deaths"}
    return totals - {loss.event for loss in losses if loss.measure == "shaking_deaths"}
