"""Put a load's GDP, α, growth rates and regions into a draft, whatever the order of its files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from registry.catalog.draft import Draft
from registry.catalog.fact_tables import key_of
from registry.display import listed
from registry.domain.reference import Gdp, Growth, RegionMember, WealthFactor
from registry.errors import Problem
from registry.formats import un_growth
from registry.formats.contents import Contents

_Figure = Gdp | WealthFactor | Growth | RegionMember


def take_figures(
    draft: Draft,
    parts: Iterable[tuple[str, Contents]],
    warnings: list[str],
    problems: list[Problem],
) -> None:
    """`parts` come with the names of their files."""
    given: dict[object, tuple[str, _Figure]] = {}
    rates, averages = defaultdict[str, set[Growth]](set), set[Growth]()
    for file, part in parts:
        for figure in part.figures:
            for claim in _claims(figure):
                first_file, first = given.setdefault(claim, (file, figure))
                if first != figure:
                    rival = "another row" if first_file == file else "another file of this load"
                    problems.append(
                        Problem(file, f"{rival} gives other figures for {figure.country}")
                    )
            if isinstance(figure, Growth):
                rates[figure.country].add(figure)
                if part.format == un_growth.LAYOUT.format and _years(figure) > 1:
                    averages.add(figure)
            elif isinstance(figure, RegionMember):
                _put_member(draft, figure)
            else:
                draft.put(figure)
    if rates and (kept := _put_rates(draft, rates, averages)):
        warnings.append(
            f"the catalog's yearly growth rates of {listed(kept, 4)} stay, "
            "since the UN's averages over several years are coarser"
        )


def _claims(figure: _Figure) -> list[object]:
    """What a figure settles, so that no other of the load may settle it otherwise."""
    if isinstance(figure, Growth):
        return [(Growth, figure.country, figure.from_year, figure.to_year)]
    if isinstance(figure, RegionMember) and figure.role == "member":
        return [(RegionMember, key_of(figure)), (RegionMember, figure.kind, figure.country)]
    return [(type(figure), key_of(figure))]


def _put_member(draft: Draft, member: RegionMember) -> None:
    if member.role == "removed":
        draft.drop(member)
        return
    if member.role == "member":
        # A country is a member of one region, so joining another is a move.
        for other in list(draft.facts(RegionMember).values()):
            if other._replace(region=member.region) == member:
                draft.drop(other)
    draft.put(member)


def _put_rates(draft: Draft, rates: dict[str, set[Growth]], averages: set[Growth]) -> list[str]:
    """A new rate takes its own years, and older ones keep the rest of theirs.

    Gives the countries whose yearly rates stay in place of `averages`.
    """
    stored, kept = defaultdict[str, set[Growth]](set), set[str]()
    for rate in draft.facts(Growth).values():
        stored[rate.country].add(rate)
    for country, new in rates.items():
        before = _by_year(stored[country])
        now = before | _by_year(new)
        for year, old in before.items():
            if now[year] in averages and _years(old) == 1 and old.percent != now[year].percent:
                now[year] = old
                kept.add(country)
        periods = _periods(now)
        for rate in sorted(stored[country] - periods):
            draft.drop(rate)
        for rate in sorted(periods - (stored[country] - new)):
            draft.put(rate)
    return sorted(kept)


def _by_year(rates: Iterable[Growth]) -> dict[int, Growth]:
    """Where periods overlap, the shortest holds."""
    ordered: Sequence[Growth] = sorted(rates, key=lambda rate: (-_years(rate), rate))
    return {year: rate for rate in ordered for year in range(rate.from_year, rate.to_year)}


def _periods(by_year: dict[int, Growth]) -> set[Growth]:
    runs = ((rate, list(years)) for rate, years in groupby(sorted(by_year), by_year.__getitem__))
    return {rate._replace(from_year=years[0], to_year=years[-1] + 1) for rate, years in runs}


def _years(rate: Growth) -> int:
    return rate.to_year - rate.from_year
