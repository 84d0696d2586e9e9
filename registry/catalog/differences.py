"""Changes to facts, put as a curator reads them: which figure, from what, to what."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from registry.catalog.draft import status
from registry.catalog.fact_tables import TABLES
from registry.catalog.snapshot import Event, Snapshot
from registry.domain.facts import (
    ORIGIN_FIGURES,
    Acceptance,
    Change,
    CompletePeriod,
    Exclusion,
    ExposureFact,
    Fact,
    Hold,
    LossFact,
    Origin,
    OtherCauses,
    Report,
    ReportLink,
    Sighting,
    VagueReport,
    VanishedToll,
)
from registry.domain.noaa import SILENCE
from registry.domain.records import range_text
from registry.domain.reference import Gdp, Growth, RegionMember, WealthFactor


@dataclass(frozen=True)
class Difference:
    """One figure. `subject` is an event, a NOAA row or a country."""

    change: str
    subject: str
    figure: str
    place: str
    source: str
    old: object
    new: object


def figures_of(fact: Fact) -> dict[str, object]:
    """A fact's known figures, by name."""
    figures: dict[str, Any]
    match fact:
        case Origin():
            figures = {name: getattr(fact, name) for name in ORIGIN_FIGURES}
            figures["ids"] = " ".join(fact.source_ids)
        case ExposureFact():
            figures = {"exposure": _histogram(fact.mmi, fact.people)}
            figures["urban_exposure"] = fact.urban and _histogram(fact.mmi, fact.urban)
        case LossFact(low=None):
            figures = {fact.measure: fact.value}
        case LossFact():
            figures = {f"{fact.measure}_range": range_text(fact.low or 0, fact.high)}
        case OtherCauses():
            figures = {"other_causes": ", ".join(fact.causes)}
        case CompletePeriod():
            figures = {"NOAA's list is complete until": fact.last_day}
        case VagueReport():
            figures = {"vague row": f"{fact.first_day} to {fact.last_day}"}
        case Exclusion():
            figures = {"excluded": fact.reason}
        case Report():
            figures = dict(zip(fact._fields[1:], fact[1:], strict=True))
        case ReportLink():
            figures = {"event": fact.event or "none"}
        case Hold():
            figures = {f"held {fact.figure}": fact.reason if fact.value is None else fact.value}
        case Sighting():
            figures = {f"{fact.figure} given at": fact.given_at}
        case VanishedToll():
            figures = {"death toll": "unknown, since it has vanished"}
        case Acceptance():
            figures = {"accepted finding": fact.finding}
        case Gdp():
            figures = {f"gdp {fact.year}": fact.usd_per_capita}
        case WealthFactor():
            figures = {"alpha": fact.alpha}
        case Growth():
            figures = {f"growth {fact.from_year}-{fact.to_year}": fact.percent}
        case RegionMember():
            figures = {f"{fact.kind} region {fact.region}": fact.role}
    return {name: value for name, value in figures.items() if value not in (None, ())}


def _histogram(mmi: Sequence[float], people: Sequence[float]) -> str:
    return ", ".join(f"{step:g}={n:.12g}" for step, n in zip(mmi, people, strict=True)) or "nobody"


def place_of(fact: Fact) -> str:
    if isinstance(fact, ExposureFact | LossFact | Hold | Sighting):
        return " ".join(filter(None, (fact.country, fact.area)))
    return ""


def differences(
    changes: Iterable[Change], before: Snapshot, after: Snapshot, *, in_full: bool = False
) -> list[Difference]:
    """One line for an event or NOAA row that comes or goes, and one for each other figure.

    `in_full` also lists a new event's exposure and losses.
    """
    found: list[Difference] = []
    whole: set[str] = set()
    for change in changes:
        fact = change.fact
        if isinstance(fact, LossFact) and fact.source == SILENCE:
            continue  # there are thousands, and the counts tell of them
        if isinstance(fact, Sighting) and None in change:
            continue  # it comes and goes with a toll
        if TABLES[type(fact)].counted_as != "events":
            found += (
                _whole(change)
                if isinstance(fact, Report) and None in change
                else _by_figure(change)
            )
            continue
        event = str(fact[0])
        old, new = before.origins.get(event), after.origins.get(event)
        if old and new:
            found += _by_figure(_against_figure_in_use(change, before.events[event], after), fact)
        elif event not in whole:
            whole.add(event)
            found += _whole(Change(old, new))
        elif in_full and not isinstance(fact, Origin):
            found += _by_figure(change)
    # What is overwritten or lost comes first, with all of a subject's lines together.
    altered = {difference.subject for difference in found if difference.change != "added"}
    return sorted(found, key=lambda d: (d.subject not in altered, d.subject))


def _against_figure_in_use(change: Change, before: Event, after: Snapshot) -> Change:
    """A fact that outranks another source's is, to its users, a change of that figure."""
    fact = change.new
    if change.old is not None or fact is None:
        return change
    if isinstance(fact, Origin) and after.origins[fact.event].source == fact.source:
        return Change(before.origin, after.origins[fact.event])
    if isinstance(fact, ExposureFact | LossFact):
        now = after.events[fact.event]
        country = fact.country or now.origin.country
        if isinstance(fact, LossFact) and fact in (now.losses | now.ranges).values():
            earlier = (before.losses | before.ranges).get((country, fact.area, fact.measure))
            return Change(None if earlier and earlier.source == SILENCE else earlier, fact)
        if fact in now.exposures.values():
            return Change(before.exposures.get((country, fact.area)), fact)
    return change


def _whole(change: Change) -> list[Difference]:
    fact = change.fact
    assert isinstance(fact, Origin | Report)
    size = f"M{fact.magnitude:g}" if fact.magnitude else None
    parts = fact.time.isoformat(" ")[:16], getattr(fact, "country", None), size, fact.name
    text = " ".join(filter(None, parts))
    old, new = change.old and text, change.new and text
    figure, source = ("event", fact.source) if isinstance(fact, Origin) else ("row", "noaa")
    return [Difference(status(bool(old), bool(new)), fact[0], figure, "", source, old, new)]


def _by_figure(change: Change, fact: Fact | None = None) -> Iterator[Difference]:
    fact = fact or change.fact
    old, new = (figures_of(state) | _citation(state) if state else {} for state in change)
    subject = fact.country if isinstance(fact, RegionMember) else str(fact[0])
    source = getattr(fact, "source", "noaa" if isinstance(fact, Report) else "")
    for name in old | new:
        if old.get(name) != new.get(name):
            what = status(name in old, name in new)
            yield Difference(
                what, subject, name, place_of(fact), source, old.get(name), new.get(name)
            )


def _citation(fact: Fact) -> dict[str, object]:
    if not isinstance(fact, LossFact):
        return {}
    cited = {f"{fact.measure} source": fact.cited_source, f"{fact.measure} url": fact.url}
    return {name: text for name, text in cited.items() if text}
