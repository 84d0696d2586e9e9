"""The country of an epicentre, which ComCat does not name."""

from dataclasses import replace

from registry.atlas.territory import country_at
from registry.domain.records import EventRecord, Exposure

_REACH_KM = 300


def with_nearest_country(record: EventRecord) -> EventRecord:
    """For an older product that names no country at all, as those of events at sea do."""
    if record.country or record.countries or record.latitude is None or record.longitude is None:
        return record
    country = country_at(record.latitude, record.longitude, _REACH_KM)
    if country is None:
        return record
    note = (
        f"The product names no country, so all counts as {country}, the nearest to the epicentre."
    )
    return replace(record, country=country, notes=(*record.notes, note))


def country_among_shaken(record: EventRecord) -> str | None:
    """The country that the epicentre lies in, if people there were shaken; else the hardest hit.

    A toll of the whole event counts in this country, so it has to be one with exposure.
    """
    peopled = [part for part in record.exposures if part.country and any(part.people)]
    shaken = [part for part in peopled if part.exposed] or peopled
    if len(shaken) > 1 and record.latitude is not None and record.longitude is not None:
        country = country_at(record.latitude, record.longitude)
        if any(part.country == country for part in shaken):
            return country
    return max(shaken, key=_severity).country if shaken else None


def _severity(exposure: Exposure) -> float:
    """Death rates rise about tenfold with each step of intensity."""
    return sum(n * 10**step for step, n in zip(exposure.mmi, exposure.people, strict=True))
