"""Deaths and dollars from the peer, by the shortest way through its interface."""

from esi_utils_pager.econexposure import GDP
from esi_utils_pager.emploss import EmpiricalLoss


class Estimator:
    def __init__(self):
        self.fatality = EmpiricalLoss.fromDefaultFatality()
        self.economic = EmpiricalLoss.fromDefaultEconomic()
        self.gdp = GDP.fromDefault()

    def wealth(self, country, year):
        """USD for each person, and whether the peer has a GDP series for the country."""
        gdp, found = self.gdp.getGDP(country, year)
        return float(gdp) * self.economic.getModel(country).alpha, found is not None

    def estimate(self, country, people, wealth):
        """`people` is at intensities 1 to 10. The peer changes it in place."""
        dollars = people * wealth
        return {
            "fatality": _forecast(self.fatality, country, people),
            "economic": _forecast(self.economic, country, dollars),
        }


def _forecast(model, country, exposure):
    losses = model.getLosses({country: exposure})
    # Without the total, which the peer would count as one more country.
    zeta = model.getCombinedG({country: losses[country]})
    probabilities = list(model.getProbabilities(losses, zeta).values())
    return {"median": losses[country], "zeta": zeta, "probabilities": probabilities}
