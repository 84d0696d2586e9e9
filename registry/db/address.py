"""Where a server is, kept so that its password cannot slip into a message."""

import re
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import quote, urlencode

from psycopg import Connection, ProgrammingError
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from registry.errors import DatabaseError

_SECRETS = ("password", "sslpassword", "oauth_client_secret")
_TLS_ONLY = ("require", "verify-ca", "verify-full")
_MALFORMED = (
    "the database URL is not of the form postgresql://user:password@host:port/database "
    "(write @, / and % in a password as %40, %2F and %25)"
)


@dataclass(frozen=True)
class Address:
    """libpq's connection parameters."""

    public: dict[str, str]
    secret: dict[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def parse(cls, url: str) -> "Address":
        """From a libpq URL or key=value string, or an SQLAlchemy URL."""
        url = re.sub(r"^postgres(ql)?\+\w+://", "postgresql://", url.strip())
        try:
            given = {key: str(value) for key, value in conninfo_to_dict(url).items()}
        except (ProgrammingError, UnicodeError):
            # libpq's own message quotes the URL.
            raise DatabaseError(_MALFORMED) from None
        # A password with a bare @ or / spills into these, and from there into messages.
        host = given.get("host", "")
        spilled = "@" in given.get("dbname", "") or ("@" in host[1:] and not host.startswith("/"))
        if spilled or not re.fullmatch(r"[\d,]*", given.get("port", "")):
            raise DatabaseError(_MALFORMED)
        secret = {key: given.pop(key) for key in _SECRETS if key in given}
        return cls(given, secret)

    def as_reached_by(self, connection: Connection[Any]) -> "Address":
        """For another program, which must encrypt if this connection does, and else need not."""
        (given,) = (option.val for option in connection.pgconn.info if option.keyword == b"sslmode")
        mode = (given or b"").decode()
        if not connection.pgconn.ssl_in_use:
            mode = "disable"
        elif mode not in _TLS_ONLY:
            mode = "require"
        return replace(self, public=self.public | {"sslmode": mode})

    @property
    def needs_tls(self) -> bool:
        return self.public.get("sslmode") in _TLS_ONLY

    @property
    def conninfo(self) -> str:
        return make_conninfo("", **self.public, **self.secret)

    @property
    def url(self) -> str:
        """A URL for psql, without the password."""
        rest = dict(self.public)
        user = f"{quote(rest.pop('user'), safe='')}@" if "user" in rest else ""
        host = ""
        if re.fullmatch(r"[\w.-]+", rest.get("host", "")):
            host = rest.pop("host") + (f":{rest.pop('port')}" if "port" in rest else "")
        database = quote(rest.pop("dbname", ""), safe="")
        query = urlencode(rest, safe="/", quote_via=quote)
        return f"postgresql://{user}{host}/{database}{'?' if query else ''}{query}"
