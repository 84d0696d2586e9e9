"""Scale people from the year of the population raster to that of the earthquake."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence

import numpy as np

from registry.arrays import Ints
from registry.display import listed
from registry.domain.countries import countries, stand_ins
from registry.domain.reference import Growth
from registry.errors import InputError

GrowthSource = Callable[[Collection[str]], Iterable[Growth]]

_MOST_YEARS_BEYOND = 100


def growth_factor(periods: Sequence[Growth], start: int, end: int) -> float:
    """exp(Σ rate) over the years between. A year outside every period takes the nearest."""
    percents = np.array([period.percent for period in periods])
    total = percents[_years_from_periods(periods, start, end).argmin(axis=1)].sum() / 100
    return math.exp(total if end > start else -total)


def growth_factors(
    codes: Collection[str | None], growth: GrowthSource, start: int, end: int
) -> tuple[dict[str, float], list[str]]:
    """The factor for each country that has rates, and notes that say what was done."""
    if start == end:
        return {}, []
    wholes = {code: countries()[code].lender or code for code in codes if code}
    rates: dict[str, list[Growth]] = {}
    for row in growth({*wholes, *wholes.values()}):
        rates.setdefault(row.country, []).append(row)
    factors, extended = {}, []
    for code, whole in wholes.items():
        if periods := rates.get(code) or rates.get(whole):
            beyond = _years_from_periods(periods, start, end).min(axis=1).max()
            if beyond > _MOST_YEARS_BEYOND:
                raise InputError(
                    f"the growth rates of {code} are too far from {start} or {end} to scale the "
                    f"population; check --population-year, or give --year {start} to leave it as is"
                )
            factors[code] = growth_factor(periods, start, end)
            extended += [code] if beyond else []

    notes = []
    if factors:
        each = listed(f"{code} ×{factor:.3f}" for code, factor in factors.items())
        notes.append(f"Population is scaled from {start} to {end} by its growth rates: {each}.")
    notes += [
        f"{code} has no growth rates of its own, so those of {stand_ins()[code]} are used."
        for code in factors
        if code in stand_ins() and code not in rates
    ]
    if extended:
        notes.append(
            f"The growth rates of {listed(extended)} do not cover all those years; "
            "the nearest period's rate is used for the rest."
        )
    if missing := [code for code in wholes if code not in factors]:
        notes.append(
            f"There are no growth rates for {listed(missing)}, so people are left as in {start}."
        )
    if None in codes:
        notes.append(f"People in no country are left as in {start}.")
    return factors, notes


def _years_from_periods(periods: Sequence[Growth], start: int, end: int) -> Ints:
    """For the step from each year to the next, how many years it lies outside each period."""
    years = np.arange(min(start, end), max(start, end))[:, None]
    firsts = np.array([period.from_year for period in periods])
    lasts = np.array([period.to_year for period in periods])
    return np.asarray(np.maximum(np.maximum(firsts - years, years + 1 - lasts), 0))
