"""A model version in memory."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from registry.domain.building_tables import BuildingTables
from registry.domain.countries import country_name, name_and_code, stand_ins
from registry.domain.curves import Curve
from registry.domain.kinds import ANALYTICAL, SEMI_EMPIRICAL, Kind

STAND_IN = "stand-in"
"""The source of a curve that a country borrows from its stand-in. It is never stored."""


@dataclass(frozen=True)
class CountryCurve:
    """What a version holds for one country."""

    curve: Curve
    source: str
    """`country`, `region`, `inherited` from the parent version, or STAND_IN."""
    region: str | None = None
    alpha: float | None = None
    fitted_in: int | None = None
    """The version that first held the curve; None until it is stored."""


@dataclass(frozen=True)
class Parameters:
    """A model as files hold it. It need not cover every country."""

    kind: Kind
    countries: Mapping[str, CountryCurve]
    events: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each country, the ids of the events that its curve was fitted on."""
    tables: BuildingTables = field(default_factory=BuildingTables)


OPERATIVE = ("form", "theta", "beta", "a", "b", "bias", "zeta", "smallest_median")
"""The fields of a curve that reach an estimate."""

UNCALIBRATED = CountryCurve(Curve("uncalibrated", "buildings", bias=1.0), "country")
"""A building-based model as its tables give it."""


@dataclass(frozen=True)
class Version:
    """Where a version came from."""

    model: str
    kind: str
    version: int
    active: bool
    method: str
    catalog_revision: int | None
    created_at: datetime
    created_by: str
    message: str
    parent: int | None
    settings: dict[str, Any]
    software: str
    content_hash: str
    tables_from: int | None

    def provenance(self) -> dict[str, str]:
        """In words, by heading."""
        settings = {name: value for name, value in self.settings.items() if value}
        files = [f"{f['name']} (SHA-256 {f['sha256'][:12]})" for f in settings.pop("files", ())]
        settings.pop("method", None)
        settings.pop("fingerprints", None)
        chosen = (
            f"{name} {' '.join(map(str, value)) if isinstance(value, list) else value}"
            for name, value in settings.items()
        )
        author = f" by {self.created_by}" if self.created_by else ""
        described = {
            "Message": self.message,
            "Method": self.method,
            "Settings": ", ".join(chosen),
            "Files": ", ".join(files),
            "Catalog revision": self.catalog_revision,
            "Parent": self.parent and f"{self.kind}:{self.parent}",
            "Created": f"{self.created_at:%Y-%m-%d %H:%M:%S} UTC{author}",
            "Software": f"loss-registry {self.software}",
            "Content hash": self.content_hash,
        }
        return {heading: str(text) for heading, text in described.items() if text}


class FittedEvent(NamedTuple):
    """Losses are in deaths or USD. Published and imported curves know only the id."""

    curve: str
    event: str
    country: str | None = None
    area: str = ""
    observed: float | None = None
    estimated: float | None = None
    influence: float | None = None
    low: float | None = None
    high: float | None = None
    """The ends of a loss that is known only as a range, in place of `observed`."""


@dataclass(frozen=True, eq=False)
class Model:
    """Parameters for every country, stored or not."""

    name: str
    kind: Kind
    countries: Mapping[str, CountryCurve]
    tables: BuildingTables = field(default_factory=BuildingTables)

    @property
    def own(self) -> dict[str, CountryCurve]:
        """`countries` without those that a stand-in answers for: what a version stores."""
        return {code: entry for code, entry in self.countries.items() if entry.source != STAND_IN}

    def with_curves(self, name: str, new: Mapping[str, CountryCurve]) -> "Model":
        """A child of this model, in which all other countries inherit."""
        inherited = {c: replace(e, source="inherited") for c, e in self.own.items()}
        own = inherited | dict(new)
        lent = {
            code: replace(own[other], source=STAND_IN)
            for code, other in stand_ins().items()
            if other in own and code not in own
        }
        return Model(name, self.kind, own | lent, self.tables)

    def stand_in_notes(self, codes: Iterable[str | None]) -> list[str]:
        """What an estimate for these countries must say of the stand-ins that answer for them."""
        if self.kind is ANALYTICAL:
            return []  # it is the same in every country
        notes = []
        for code in sorted(stand_ins().keys() & set(codes)):
            if self.kind is SEMI_EMPIRICAL and self.tables.serving(code) != code:
                lacking, lent = "building tables", "those"
            elif self.countries[code].source == STAND_IN:
                lacking, lent = "curve", "that"
            else:
                continue
            notes.append(
                f"{self.name} has no {lacking} for {name_and_code(code)}, so it uses {lent} of "
                f"{name_and_code(stand_ins()[code])} as a stand-in."
            )
        return notes

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of all that reaches an estimate, whichever file or fit it came from."""
        curves = {code: operative(entry) for code, entry in self.countries.items()}
        # A curve that the stand-in would give anyway adds nothing, so a new country alters no hash.
        implied = {
            code for code, other in stand_ins().items() if curves.get(code) == curves.get(other)
        }
        curves = {code: figures for code, figures in curves.items() if code not in implied}
        tables = [
            sorted(map(json.dumps, getattr(self.tables, f.name))) for f in fields(self.tables)
        ]
        content = json.dumps([self.kind.name, curves, tables], sort_keys=True)
        return hashlib.sha256(content.encode()).hexdigest()

    def rows(self) -> list[dict[str, Any]]:
        """One for each country, with every figure of its curve."""
        return [
            {
                "country": code,
                "country_name": country_name(code),
                **{k: v for k, v in vars(entry.curve).items() if k not in ("name", "prior")},
                "alpha": entry.alpha,
                "source": entry.source,
                "region": entry.region,
                "fitted_in": entry.fitted_in,
                "stand_in": stand_ins().get(code) if entry.source == STAND_IN else None,
            }
            for code, entry in sorted(self.countries.items())
        ]


def operative(entry: CountryCurve) -> dict[str, Any]:
    return {name: getattr(entry.curve, name) for name in OPERATIVE} | {"alpha": entry.alpha}
