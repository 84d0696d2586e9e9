"""Choose among several PAGER products, or several maps of shaking, of one earthquake."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from registry.domain.facts import Origin
from registry.domain.proximity import SAME_PLACE_DEGREES, degrees_apart, has_clock_time
from registry.domain.records import EventRecord
from registry.formats import pager_products, shakemap

PRODUCT_SOURCES = (pager_products.SOURCE, shakemap.SOURCE)
# Agencies revise an origin time by seconds.
_MOST_REVISION = timedelta(minutes=5)


def are_two_earthquakes(one: EventRecord, other: EventRecord | Origin) -> bool:
    """Whether two products only share an id, as those of a network that counts from 1 do."""
    if one.time and other.time:
        timed = has_clock_time(one.time) and has_clock_time(other.time)
        if abs(one.time - other.time) > (_MOST_REVISION if timed else timedelta(days=1)):
            return True
    return (degrees_apart(one, other) or 0) > SAME_PLACE_DEGREES


def preferred(products: Sequence[EventRecord]) -> list[EventRecord]:
    """The latest of one earthquake's products, in the finest of its forms.

    Several are left where nothing tells which is later. They keep their order.
    """
    last = max((product.issued for product in products if product.issued), default=None)
    latest = [product for product in products if product.issued in (None, last)]
    chosen: list[EventRecord] = []
    for product in latest:
        finer = [other for other in products if _is_coarser_form(product, other)]
        repeats = product.issued and any(is_repeat(product, other) for other in chosen)
        if repeats or any(other in latest for other in finer):
            continue
        # Only pager.xml names the epicentre's country.
        same = [other for other in products if other.issued and other.issued == product.issued]
        country = next(filter(None, (form.country for form in (product, *same))), None)
        form = max(finer, key=_detail, default=product)
        chosen.append(replace(product, country=country, exposures=form.exposures, notes=form.notes))
    return chosen


def is_repeat(one: EventRecord, other: EventRecord) -> bool:
    return one.issued == other.issued and _people(one) == _people(other)


def _is_coarser_form(one: EventRecord, other: EventRecord) -> bool:
    """Forms of one product share their time of issue, or one is just the sum of the other."""
    if one.issued and one.issued == other.issued:
        return _detail(one) < _detail(other)
    return not one.countries and bool(other.countries) and _totals(one) == _totals(other)


def _detail(product: EventRecord) -> tuple[int, bool]:
    """No country, one, or a split by country; and then whether it has USGS's economic exposure."""
    wealth = any(part.wealth_per_person for part in product.exposures)
    return min(len(product.countries), 2), wealth


def _people(product: EventRecord) -> dict[tuple[str | None, float], float]:
    return {
        (part.country, step): count
        for part in product.exposures
        for step, count in zip(part.mmi, part.people, strict=True)
        if count
    }


def _totals(product: EventRecord) -> Counter[float]:
    totals = Counter[float]()
    for (_, step), count in _people(product).items():
        totals[step] += round(count)
    return totals
