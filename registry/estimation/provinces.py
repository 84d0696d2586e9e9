"""Share each country's people, deaths and dollars among its provinces."""

from collections.abc import Mapping, Sequence

import numpy as np

from registry import display
from registry.arrays import Floats
from registry.domain.areas import Area, Province
from registry.domain.countries import UNASSIGNED
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.models import Model
from registry.estimation.results import Estimate, LossEstimate
from registry.exposure.by_area import AreaExposure, whole_country
from registry.exposure.sums import nearest_step

_People = dict[Area | None, Floats]


def provinces(
    mapped: AreaExposure, estimate: Estimate, models: Sequence[Model]
) -> tuple[list[Province], list[str]]:
    """The provinces, or the user's areas, worst first; and notes on how they were made.

    The estimate gives each country's totals, and the map only says where they fall. So the two
    may have different sources, as a PAGER product and a ShakeMap.
    """
    on_map = _under_codes_of(estimate, mapped)
    found, scaled = [], False
    for country, counts in estimate.exposure.items():
        steps, totals = np.array(list(counts), dtype=float), np.array(list(counts.values()))
        parts = on_map.get(country) or {None: np.ones(mapped.steps.size)}
        at_steps = _at_steps(np.array(list(parts.values())), mapped.steps, steps)
        sums = at_steps.sum(axis=0)
        scaled |= not np.allclose(sums[totals > 0], totals[totals > 0])
        people = at_steps / sums * totals
        deaths, usd = (
            _shared(loss, models, country, steps, people)
            for loss in (estimate.fatality, estimate.economic)
        )
        found += [
            Province(
                code=area.code if area else None,
                name=area.name if area else mapped.rest,
                country=country,
                people=dict(zip(counts, people[at].tolist(), strict=True)),
                deaths=float(deaths[at]),
                loss_usd=float(usd[at]),
            )
            for at, area in enumerate(parts)
            if people[at].any()
        ]
    found.sort(key=lambda one: (-one.deaths, -one.loss_usd, -sum(one.people.values())))
    return found, [*mapped.notes, *_on_differences(estimate, on_map, mapped.steps, scaled=scaled)]


def _under_codes_of(estimate: Estimate, mapped: AreaExposure) -> dict[str, _People]:
    """Two sources may divide the United States differently."""
    found: dict[str, _People] = {}
    for code, parts in mapped.people.items():
        alike = [
            other for other in estimate.exposure if whole_country(other) == whole_country(code)
        ]
        if code not in alike and alike:
            code = alike[0]
        merged = found.setdefault(code or UNASSIGNED, {})
        for area, people in parts.items():
            merged[area] = merged.get(area, 0) + people
    return found


def _at_steps(people: Floats, own_steps: Floats, steps: Floats) -> Floats:
    """Areas by `steps`. Where the map has nobody at a step, its nearest peopled step stands in."""
    peopled = np.flatnonzero(people.any(axis=0))
    apart = np.abs(nearest_step(steps)[:, None] - own_steps[peopled])
    return people[:, peopled[apart.argmin(axis=1)]]


def _shared(
    loss: LossEstimate, models: Sequence[Model], country: str, steps: Floats, people: Floats
) -> Floats:
    """Each area's part of the country's loss. Wealth is the same throughout, so it cancels."""
    if not (total := loss.by_country.get(country)):
        return np.zeros(len(people))
    model = next(model for model in models if model.name == loss.model)
    weights = people @ model.countries[country].curve.rate(steps)
    return np.asarray(total * (weights / weights.sum()))


def _on_differences(
    estimate: Estimate, on_map: Mapping[str, _People], steps: Floats, *, scaled: bool
) -> list[str]:
    notes = []
    if scaled:
        notes.append(
            "The provinces' figures come from the map of shaking, scaled at each intensity to "
            "this estimate's totals for each country."
        )
    if unmapped := [code for code in estimate.fatality.by_country if code not in on_map]:
        notes.append(
            f"The map has nobody in {display.listed(unmapped)}, whose figures are not divided."
        )
    left_out = [
        code
        for code, parts in on_map.items()
        if code not in estimate.exposure
        and np.sum(list(parts.values()), axis=0)[steps >= LOWEST_INTENSITY].sum() >= 1
    ]
    if left_out:
        notes.append(
            f"The map also has people at intensity V or more in {display.listed(left_out)}, "
            "but the estimate's exposure has none there, so no provinces are listed for them."
        )
    return notes
