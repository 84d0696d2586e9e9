"""Effects of a load that its author may not have meant."""

from collections import Counter
from collections.abc import Iterator, Sequence

from registry.catalog.draft import Draft, SourceFile
from registry.db.connection import Connection, one
from registry.display import listed
from registry.domain.countries import countries
from registry.domain.facts import Change, is_derived, is_derived_range
from registry.domain.reference import Gdp

_YEARS_OF_A_SERIES = 10
_LOADED_IN = "SELECT max(added_in) FROM catalog.source_file WHERE sha256 = %s"


def side_effects(
    connection: Connection, draft: Draft, changes: Sequence[Change], files: Sequence[SourceFile]
) -> Iterator[str]:
    if any(None not in change for change in changes):
        for file in files:
            if revision := one(connection, _LOADED_IN, file.sha256):
                yield f"{file.name} was loaded in revision {revision}; this may undo later changes"
    withdrawn = (old for old, new in changes if old and not new and not is_derived_range(old))
    if lost := {str(old[0]) for old in withdrawn if is_derived(old)}:
        yield (
            f"NOAA's rows no longer match {listed(sorted(lost), 4)} by time and place, so their "
            "losses go; `catalog link` joins them again"
        )
    years = Counter(new.country for _, new in changes if isinstance(new, Gdp))
    if parts := {c for c in years if countries()[c].lender and years[c] < _YEARS_OF_A_SERIES}:
        for code in sorted(parts - {gdp.country for gdp in draft.base.facts(Gdp).values()}):
            yield (
                f"{code} had the GDP series of {countries()[code].lender}; from now on its own "
                "figures serve for every year, however far from them"
            )
