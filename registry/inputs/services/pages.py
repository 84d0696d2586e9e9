"""Read a list that comes in numbered pages, and make sure that it is whole."""

from collections.abc import Callable
from dataclasses import dataclass

from registry.domain.services import Address
from registry.formats.markup import Fields
from registry.inputs.services.replies import Reply
from registry.progress import Progress, track


@dataclass(frozen=True)
class Page:
    reply: Reply
    items: object
    pages: int
    total: int

    def __post_init__(self) -> None:
        if self.total and not (isinstance(self.items, list) and self.items):
            cause = f"the page is empty, though the list has {self.total:,} items"
            raise self.reply.file.error(cause)


def read_pages(
    read_page: Callable[[int], Page], work: str, progress: Progress | None
) -> tuple[list[Fields], list[Address]]:
    """The items of all pages, which count from 1."""
    first = read_page(1)
    items: list[Fields] = []
    addresses = []
    for number in track(range(1, max(first.pages, 1) + 1), work, progress):
        page = first if number == 1 else read_page(number)
        file = page.reply.file
        if page.total != first.total:
            raise file.error("the list changed between two pages")
        if isinstance(page.items, list):
            items += [Fields(file, "an item", item) for item in page.items]
        addresses.append(page.reply.address)
        if len(items) > first.total:
            break
    if len(items) != first.total:
        raise first.reply.file.error(f"the pages hold {len(items):,} of {first.total:,} items")
    return items, addresses
