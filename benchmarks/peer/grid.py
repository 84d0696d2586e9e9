"""grid.py SHAKEMAP POPULATION YEAR COUNTRIES: print the estimate for a map of one country."""

import json
import sys

from esi_utils_pager.exposure import Exposure
from estimator import Estimator

shakemap, population, year, countries = sys.argv[1:]
# One overlay serves both kinds. The peer's EconExposure would make a second.
overlay = Exposure(population, int(year), countries)
exposure = overlay.calcExposure(shakemap)
(country,) = exposure.keys() - {"UK", "TotalExposure", "maximum_border_mmi"}
people = exposure[country].astype(float)
peer = Estimator()
wealth, _ = peer.wealth(country, overlay.getShakeGrid().getEventDict()["event_timestamp"].year)
print(json.dumps({"people": people.tolist(), **peer.estimate(country, people, wealth)}))
