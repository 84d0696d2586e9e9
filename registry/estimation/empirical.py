"""Apply empirical curves to many exposures at once."""

from collections.abc import Sequence

import numpy as np

from registry.arrays import Floats, Ints
from registry.domain.models import Model
from registry.domain.records import Exposure


def as_matrix(exposures: Sequence[Exposure]) -> tuple[Floats, Floats]:
    """The intensities that occur, and people as exposures by intensities."""
    steps = np.array([step for exposure in exposures for step in exposure.mmi], dtype=float)
    mmi, columns = np.unique(steps, return_inverse=True)
    rows = np.repeat(np.arange(len(exposures)), [len(exposure.mmi) for exposure in exposures])
    people = np.zeros((len(exposures), len(mmi)))
    np.add.at(people, (rows, columns), [n for exposure in exposures for n in exposure.people])
    return mmi, people


def factorize(codes: Sequence[str | None]) -> tuple[list[str], Ints]:
    """The distinct countries, and each row's index into them."""
    index = {code: at for at, code in enumerate(dict.fromkeys(codes))}
    return [code or "" for code in index], np.array([index[code] for code in codes], dtype=np.intp)


def people_lost(
    model: Model, countries: Sequence[str], country_of_row: Ints, mmi: Floats, people: Floats
) -> Floats:
    """Σ rate × people for each row: deaths, or the number of people whose wealth is lost."""
    rates = np.array([model.countries[code].curve.rate(mmi) for code in countries])
    return np.asarray(np.vecdot(rates.reshape(len(countries), len(mmi))[country_of_row], people))
