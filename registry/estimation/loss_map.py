"""An estimate's losses, cell by cell."""

from functools import partial
from pathlib import Path

from registry.arrays import Floats
from registry.errors import InputError
from registry.estimation.batch import Batch
from registry.estimation.results import EconomicEstimate, LossEstimate
from registry.exposure.loss_map import write_loss_map


def write_map(path: Path, batch: Batch, *, per_km2: bool) -> None:
    """Band 1 holds deaths and band 2 USD; each sums to its estimate."""
    if len(batch.maps) != 1 or (cells := batch.maps[0]) is None:
        raise InputError(
            "--loss-map needs exactly one input, and that a map of shaking or an epicentre"
        )
    models, estimate = {model.name: model for model in batch.models}, batch.estimates[0]

    def per_person(loss: LossEstimate, country: str, mmi: Floats) -> Floats:
        rate = models[loss.model].countries[country].curve.rate(mmi)
        if not isinstance(loss, EconomicEstimate):
            return rate
        gdp = loss.gdp.get(country)
        return rate * (gdp.usd_per_capita * gdp.alpha if gdp else 0.0)

    bands = {
        f"{unit} ({loss.model})": partial(per_person, loss)
        for unit, loss in (("deaths", estimate.fatality), ("USD", estimate.economic))
    }
    write_loss_map(path, cells, bands, per_km2=per_km2)
