"""What a service answers, and the ways in which it fails to."""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from registry.domain.services import Address
from registry.errors import ServiceError
from registry.formats.files import InputFile

DAMAGED = "\N{REPLACEMENT CHARACTER}"
_WEB_PAGE = re.compile(rb"<(!doctype html|html|head|body|title|h1)[\s>]", re.IGNORECASE)


class UnavailableError(ServiceError):
    """No proper answer came. The whole service may be down, or just this address."""


class SlowError(UnavailableError):
    """The answer did not come in time."""


class BusyError(UnavailableError):
    """The service wants fewer requests, so asking for something else would not help."""


@dataclass(frozen=True)
class Reply:
    source: str
    file: InputFile
    """Named by its address."""
    read_at: datetime

    @property
    def address(self) -> Address:
        return Address(self.source, self.file.name, self.file.sha256, self.read_at)

    @property
    def is_web_page(self) -> bool:
        """Such a reply is a gateway's or a proxy's, and says nothing of the service's data."""
        start = self.file.data[:1000].lstrip(b"\xef\xbb\xbf \t\r\n")
        return start.startswith(b"<") and bool(_WEB_PAGE.search(start))

    @cached_property
    def json(self) -> Any:
        """Half a character, which no database or terminal takes, becomes DAMAGED."""
        text = self.file.data.decode("utf-8-sig", errors="replace")
        try:
            if re.search(r"\\u[dD][89a-fA-F]", text):
                unescaped = json.dumps(json.loads(text), ensure_ascii=False)
                text = re.sub("[\ud800-\udfff]", DAMAGED, unescaped)
            return json.loads(text)
        except (ValueError, RecursionError):
            raise self.file.error("the reply is not JSON, or is cut short") from None


class StatusError(ServiceError):
    """The service has refused the request, and asking again would not help."""

    def __init__(self, reply: Reply, status: int) -> None:
        page = ", on a web page" if reply.is_web_page else ""
        super().__init__(f"{reply.file.name}: HTTP status {status}{page}")
        self.reply, self.status = reply, status
