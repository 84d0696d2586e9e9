"""The file that --notify names. Its addresses hold tokens, so no message here quotes one."""

import hashlib
import logging
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from registry.alerts.wording import Message
from registry.domain.countries import country_code
from registry.errors import InputError, RegistryError
from registry.formats.files import InputFile
from registry.loss.alerts import ALERTS

_KEYS = ("url", "level", "countries", "name", "tsunami", "usgs")
_NAME = re.compile(r"[\w .-]{1,60}")
_HASH_ROUNDS = 50_000
"""An address may hold a weak password, so its hash is made slow to guess at."""


class Rule(NamedTuple):
    level: str
    countries: list[str]
    tsunami: bool
    usgs: bool


@dataclass(frozen=True)
class Target:
    name: str
    """What the database and the log know it by."""
    position: int
    url: str = field(repr=False)
    rules: list[Rule] = field(default_factory=list)

    def __str__(self) -> str:
        return f"target {self.position} ({self.name})"

    def send(self, message: Message) -> bool:
        try:
            sent = _service(self.url).notify(
                title=message.title, body=message.body, body_format="text"
            )
        except Exception:  # whatever a plugin raises may quote the address
            return False
        return bool(sent)


def read_targets(path: Path) -> list[Target]:
    """Entries with one address make one target, which gets no message twice."""
    file = InputFile.read(path)
    try:
        document = tomllib.loads(file.data.decode("utf-8-sig"))
    except ValueError as error:
        where = re.search(r" \(at line \d+, column \d+\)$", str(error))
        raise file.error(f"this is not TOML in UTF-8{where[0] if where else ''}") from None
    entries = document.pop("target", None)
    if document or not entries or not isinstance(entries, list):
        raise file.error("it must hold one or more [[target]] tables, and nothing else")
    targets: dict[str, Target] = {}
    for position, entry in enumerate(entries, start=1):
        try:
            target, rule = _target(entry, position), _rule(entry)
        except _EntryError as error:
            raise file.error(f"target {position}: {error}") from None
        if any(other.name == target.name and url != target.url for url, other in targets.items()):
            raise file.error(f"target {position}: another address has the same name")
        targets.setdefault(target.url, target).rules.append(rule)
    return list(targets.values())


class _EntryError(Exception):
    pass


def _target(entry: Any, position: int) -> Target:
    if not isinstance(entry, dict):
        raise _EntryError("it must be a table")
    if unknown := [key for key in entry if key not in _KEYS]:
        named = f" {unknown[0]!r}" if _NAME.fullmatch(unknown[0]) else ""
        raise _EntryError(f"the key{named} is unknown; the keys are {', '.join(_KEYS)}")
    url, name = entry.get("url"), entry.get("name")
    if not isinstance(url, str) or len(_service(url)) != 1:
        raise _EntryError("url must be one address that Apprise takes")
    if name is None:
        name = hashlib.pbkdf2_hmac("sha256", url.encode(), b"lossreg", _HASH_ROUNDS).hex()[:12]
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise _EntryError("name must be up to 60 letters, digits, spaces, dots and hyphens")
    return Target(name, position, url)


def _rule(entry: dict[str, Any]) -> Rule:
    if (level := str(entry.get("level")).lower()) not in ALERTS:
        raise _EntryError(f"level must be one of {', '.join(ALERTS)}")
    countries = entry.get("countries", [])
    if not isinstance(countries, list) or entry.get("countries") == []:
        raise _EntryError('countries must be a list such as ["ID", "TL"], or be left out')
    codes = []
    for position, country in enumerate(map(str, countries), start=1):
        try:
            codes.append(country_code(country))
        except RegistryError as error:
            said = str(error) if _NAME.fullmatch(country) else f"country {position} is unknown"
            raise _EntryError(said) from None
    tsunami, usgs = entry.get("tsunami", True), entry.get("usgs", True)
    if not isinstance(tsunami, bool) or not isinstance(usgs, bool):
        raise _EntryError("tsunami and usgs must be true or false")
    return Rule(level, codes, tsunami, usgs)


def _service(url: str) -> Any:
    try:
        import apprise
    except ImportError:
        raise InputError("--notify needs Apprise: pip install 'loss-registry[watch]'") from None
    logging.getLogger("apprise").disabled = True  # its records quote addresses
    return apprise.Apprise(url)
