"""How an estimate was made: its versions, its dispersions and all that was assumed."""

from collections.abc import Iterator

from registry.display import percent
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.outlook import EPICENTRE
from registry.estimation.results import EconomicEstimate, Estimate, GdpUsed, LossEstimate
from registry.loss.alerts import centre
from registry.reports import figures
from registry.reports.wording import country_name, people_at

UNBOUNDED = "The curves' range is not capped at the people or wealth that were shaken."
_NOTABLE_SHARE = 0.1


def how_it_was_made(estimate: Estimate) -> Iterator[str]:
    if outlook := estimate.outlook:
        basis = "modelled shaking" if outlook.basis == EPICENTRE else "a ShakeMap's exposure"
        yield (
            f"The colour and the chances of deaths come from {outlook.model}, which corrects the "
            f"curves of {outlook.fatality_model} by what followed earlier estimates from {basis}. "
            "The figures for countries and provinces are the curves' own."
        )
    for loss in estimate.losses:
        yield _on_curves(loss)
        if top := overshoot(estimate, loss):
            yield f"The top of that range is {top}. {UNBOUNDED}"
    shown = {place.name for place in figures.countries(estimate)[:3]}
    for at, code in enumerate(estimate.economic.by_country):
        if country_name(code) in shown or (at == 0 and not shown):
            used = estimate.economic.gdp[code]
            yield (
                f"GDP per capita of {country_name(code)}: ${used.usd_per_capita:,.0f} "
                f"({used.basis}). The loss there is likely to be {_gdp_share(used)} of the GDP of "
                f"{country_name(used.economy)}."
            )
    yield from (note for note in estimate.notes if note not in estimate.warnings)


def overshoot(estimate: Estimate, loss: LossEstimate) -> str | None:
    """How the range, which has no upper bound, nears all that there is to lose; if it does."""
    if loss.p90 is None or loss.small_estimate:
        return None
    exposed = {c: people_at(counts, LOWEST_INTENSITY) for c, counts in estimate.exposure.items()}
    if isinstance(loss, EconomicEstimate):
        return _beyond_wealth(loss, loss.p90, exposed)
    return _near_everybody(loss.p90, sum(exposed.values()))


def _on_curves(loss: LossEstimate) -> str:
    line = figures.one_line(loss)
    if loss.p90 is None or loss.zeta is None:
        return line
    zeta = f"ζ {loss.zeta:.2f}"
    if loss.zeta_below not in (None, loss.zeta):
        zeta = f"ζ {loss.zeta_below:.2f} below and {loss.zeta:.2f} above"
    if len(loss.by_country) > 1 and loss.zeta_country:
        zeta += f", as for {country_name(loss.zeta_country)}"
    if not loss.small_estimate:
        return f"{line} ({zeta})."
    median = centre(loss.p90, loss.zeta)
    shown = f"${median:,.0f}" if isinstance(loss, EconomicEstimate) else f"{median:.2g}"
    return (
        f"{line} That is too small for a range of its own, so its chances are those of a median "
        f"of {shown} ({zeta})."
    )


def _near_everybody(deaths: float, exposed: float) -> str | None:
    if not 0 < exposed * _NOTABLE_SHARE < deaths:
        return None
    share = "more than all" if deaths > exposed else percent(deaths / exposed)
    return f"{share} of the people at V or more"


def _beyond_wealth(loss: EconomicEstimate, usd: float, exposed: dict[str, float]) -> str | None:
    wealth = sum(
        exposed.get(c, 0) * used.usd_per_capita * used.alpha for c, used in loss.gdp.items()
    )
    if usd > wealth > 0:
        return "more than all the wealth at V or more"
    outgrown = [used.economy for used in loss.gdp.values() if used.share_high > 1]
    return f"more than the GDP of {country_name(outgrown[0])}" if outgrown else None


def _gdp_share(used: GdpUsed) -> str:
    """Beyond the whole GDP a figure says more of the range's want of a limit than of the loss."""
    ends = (percent(end) if end <= 1 else "over 100%" for end in (used.share_low, used.share_high))
    return " to ".join(dict.fromkeys(ends))
