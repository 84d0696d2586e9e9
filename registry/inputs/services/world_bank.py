"""The World Bank's API, for every country's GDP per capita."""

from datetime import UTC, datetime
from typing import NamedTuple

from registry.domain.services import Address
from registry.formats import world_bank
from registry.formats.contents import Contents
from registry.formats.markup import Fields
from registry.inputs.services.http import PASSING_STATUSES, Client
from registry.inputs.services.pages import Page, read_pages
from registry.inputs.services.replies import Reply
from registry.progress import Progress

_PATH = f"/v2/country/all/indicator/{world_bank.INDICATOR}"
_FIRST_YEAR = 1960
_ROWS_PER_PAGE = 10_000
_PASSING_STATUSES = PASSING_STATUSES | {400}
"""During an outage the Bank calls good requests bad."""


class GdpFigures(NamedTuple):
    contents: Contents
    addresses: list[Address]


def read_gdp(client: Client, warnings: list[str], progress: Progress | None) -> GdpFigures:
    """All years, since the Bank revises old ones too."""
    years = f"{_FIRST_YEAR}:{datetime.now(UTC).year}"

    def page(number: int) -> Page:
        asked = {"format": "json", "date": years, "page": number, "per_page": _ROWS_PER_PAGE}
        return _page(client.get(_PATH, asked, check=_page, passing=_PASSING_STATUSES))

    rows, addresses = read_pages(page, "Reading the World Bank's pages", progress)
    if not rows:
        warnings.append("the World Bank lists no figures; the stored ones stay")
        return GdpFigures(Contents(world_bank.LAYOUT.format), addresses)
    table = world_bank.reply_table(rows[0].file, [row.values for row in rows], warnings)
    if table is None:
        raise rows[0].file.error("the reply is not a list of figures")
    contents = world_bank.read(table)
    table.check()
    contents.skipped.update(table.skipped)
    return GdpFigures(contents, addresses)


def _page(reply: Reply) -> Page:
    match reply.json:
        case [{"message": [{"value": said}, *_]}]:  # its errors come with the status 200
            raise reply.file.error(f"the service says: {str(said)[:200]!r}")
        case [header, rows]:
            given = Fields(reply.file, "the paging", header)
            pages, total = (given.required_number(n, 0, 1e6) for n in ("pages", "total"))
            return Page(reply, rows, int(pages), int(total))
    raise reply.file.error("the reply is not a list of figures")
