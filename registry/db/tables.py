"""The tables, declared for Alembic: `alembic check` compares them with a migrated database.

Checks, triggers, views and functions are written only in the migrations' SQL.
"""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    PrimaryKeyConstraint,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.schema import SchemaItem

SCHEMAS = ("catalog", "model", "alerts")
metadata = MetaData()

_MOMENT = DateTime(timezone=True)
_FLOATS, _TEXTS = ARRAY(Double), ARRAY(Text)
_REVISION, _COUNTRY = "catalog.revision.id", "catalog.country.code"
_EVENT, _SOURCE = "catalog.event.id", "catalog.source.name"
_NOW = "retired_in IS NULL"


def _columns(type_: Any, names: str, references: str | None = None) -> list[Column[Any]]:
    """Columns of one type. A name that ends in ? may be null."""
    return [
        Column(
            name.rstrip("?"),
            type_,
            *([ForeignKey(references)] if references else []),
            nullable=name.endswith("?"),
            autoincrement=False,
        )
        for name in names.split()
    ]


def _table(name: str, key: str, *parts: SchemaItem | list[Column[Any]]) -> Table:
    schema, _, table = name.partition(".")
    items = [item for part in parts for item in (part if isinstance(part, list) else [part])]
    declared = Table(table, metadata, *items, schema=schema)
    if any(declared.c[column].nullable for column in key.split()):
        unique = UniqueConstraint(
            *key.split(), name=f"{table}_key", postgresql_nulls_not_distinct=True
        )
        declared.append_constraint(unique)
    else:
        declared.append_constraint(PrimaryKeyConstraint(*key.split()))
    return declared


def _unique_while(name: str, columns: str, where: str = _NOW, **options: Any) -> Index:
    return Index(name, *columns.split(), unique=True, postgresql_where=text(where), **options)


def _fact(name: str, key: str, *parts: SchemaItem | list[Column[Any]], **options: Any) -> Table:
    history = _columns(Integer, "added_in retired_in?", _REVISION)
    current = _unique_while(f"{name}_now", key, **options)
    return _table(f"catalog.{name}", f"{key} added_in", *parts, history, current)


def _refers(columns: str, table: str, to: str = "kind version") -> ForeignKeyConstraint:
    return ForeignKeyConstraint(columns.split(), [f"model.{table}.{name}" for name in to.split()])


def _of_version(name: str, key: str, *parts: SchemaItem | list[Column[Any]]) -> Table:
    owner = _refers("kind version", "version")
    return _table(f"model.{name}", f"kind version {key}", _version(), *parts, owner)


def _version() -> list[Column[Any]]:
    return _columns(Text, "kind") + _columns(Integer, "version")


def _stamp() -> list[Column[Any]]:
    author = _columns(Text, "message created_by")
    return author + _columns(_MOMENT, "created_at") + _columns(Boolean, "sealed")


def _country(name: str = "country") -> list[Column[Any]]:
    return _columns(Text, name, _COUNTRY)


def _of_event() -> list[Column[Any]]:
    return (
        _columns(Text, "event", _EVENT) + _columns(Text, "source", _SOURCE) + _country("country?")
    )


def _added() -> list[Column[Any]]:
    return _columns(Integer, "added_in", _REVISION)


_table(
    "catalog.revision",
    "id",
    _columns(Integer, "id") + _columns(Integer, "reverts?", _REVISION),
    _columns(Text, "action") + _columns(JSONB, "counts") + _stamp(),
)
_table(
    "catalog.source_file",
    "added_in position",
    _added() + _columns(Integer, "position") + _columns(Text, "name sha256 format"),
)
_table(
    "catalog.source_address",
    "added_in position",
    _added() + _columns(Integer, "position") + _columns(Text, "source url sha256"),
    _columns(_MOMENT, "read_at"),
)
_table(
    "catalog.sync_source",
    "name",
    _columns(Text, "name url? failure?") + _columns(Date, "since? read_since? read_until?"),
    _columns(_MOMENT, "read_at?") + _columns(Integer, "revision?", _REVISION),
    _columns(Integer, "needing_rasters") + _columns(_TEXTS, "to_retry"),
)
_table(
    "catalog.sync_event",
    "id",
    _columns(Text, "id state usgs_alert?") + _columns(_TEXTS, "ids"),
    _columns(_MOMENT, "time updated read_at issued?") + _columns(Boolean, "in_search"),
    _columns(JSONB, "record? addresses") + _columns(Double, "usgs_deaths? usgs_loss_usd?"),
    _columns(Integer, "staged_in?", _REVISION),
)
_table("catalog.sync_report", "id", _columns(Text, "id report"))
_table(
    "catalog.source",
    "name",
    _columns(Text, "name") + _columns(SmallInteger, "rank"),
    UniqueConstraint("rank"),
)
_table(
    "catalog.country",
    "code",
    _columns(Text, "code alpha3 name") + _columns(SmallInteger, "numeric_code"),
    _columns(_TEXTS, "spellings") + _columns(BigInteger, "population"),
    _country("part_of? stand_in?") + _added(),
    UniqueConstraint("alpha3"),
    UniqueConstraint("numeric_code"),
)
_table("catalog.event", "id", _columns(Text, "id") + _added())
_fact(
    "origin",
    "event source",
    _of_event() + _columns(_TEXTS, "source_ids") + _columns(_MOMENT, "time issued?"),
    _columns(Double, "latitude? longitude? depth? magnitude? local_hour?")
    + _columns(Text, "name?"),
)
_fact(
    "exposure",
    "event source country area",
    _of_event() + _columns(Text, "area") + _columns(_FLOATS, "mmi people urban?"),
    postgresql_nulls_not_distinct=True,
)
_fact(
    "loss",
    "event source country area measure",
    _of_event() + _columns(Text, "area measure") + _columns(Double, "value? low? high?"),
    _columns(Text, "cited_source? url?"),
    postgresql_nulls_not_distinct=True,
)
_fact("exclusion", "event", _columns(Text, "event", _EVENT) + _columns(Text, "reason"))
_fact(
    "report",
    "id",
    _columns(Text, "id name?") + _columns(_MOMENT, "time"),
    _columns(Double, "latitude longitude magnitude?"),
    _columns(Double, "shaking_deaths? total_deaths? injuries? direct_loss? total_loss?"),
    _columns(SmallInteger, "deaths_class? total_deaths_class? damage_class?"),
)
_fact("complete_period", "first_day last_day", _columns(Date, "first_day last_day"))
_fact(
    "vague_report",
    "id",
    _columns(Text, "id") + _columns(Date, "first_day last_day"),
    _columns(Double, "latitude? longitude?"),
)
_fact(
    "other_causes",
    "event source",
    _columns(Text, "event", _EVENT) + _columns(Text, "source", _SOURCE),
    _columns(_TEXTS, "causes"),
)
_fact(
    "report_link",
    "report",
    _columns(Text, "report") + _columns(Text, "event?", _EVENT),
    _unique_while("report_link_one_per_event", "event"),
)
_fact(
    "hold",
    "subject source figure country area",
    _columns(Text, "subject source figure area doubt reason") + _country("country?"),
    _columns(Text, "event?", _EVENT) + _columns(Double, "value? in_use?"),
    _columns(JSONB, "content"),
    postgresql_nulls_not_distinct=True,
)
_fact(
    "sighting",
    "subject source figure country area",
    _columns(Text, "subject figure area") + _columns(Text, "source", _SOURCE),
    _country("country?") + _columns(_MOMENT, "given_at"),
    postgresql_nulls_not_distinct=True,
)
_fact("vanished_toll", "subject", _columns(Text, "subject"))
_fact("acceptance", "subject finding basis", _columns(Text, "subject finding basis"))
_fact(
    "gdp",
    "country year source",
    _country() + _columns(SmallInteger, "year") + _columns(Text, "source", _SOURCE),
    _columns(Double, "usd_per_capita"),
)
_fact("wealth_factor", "country", _country() + _columns(Double, "alpha"))
_fact(
    "growth",
    "country from_year",
    _country() + _columns(SmallInteger, "from_year to_year") + _columns(Double, "percent"),
)
_fact(
    "region_member",
    "kind region country",
    _columns(Text, "kind region role") + _country(),
    _unique_while("region_member_one_home", "kind country", f"{_NOW} AND role = 'member'"),
)
_table(
    "catalog.gdp_series",
    "country",
    _columns(Text, "country") + _columns(ARRAY(Integer), "years"),
    _columns(_FLOATS, "usd_per_capita"),
)

_table(
    "model.version",
    "kind version",
    _version() + _columns(Integer, "parent? tables_from?"),
    _columns(Integer, "catalog_revision?", _REVISION),
    _columns(Text, "method software content_hash") + _columns(JSONB, "settings") + _stamp(),
    _refers("kind parent", "version"),
    _refers("kind tables_from", "version"),
)
_CURVE_FIGURES = (
    "theta? beta? a? b? bias? zeta? smallest_median zeta_regression? theta_se? beta_se? objective?"
)
_of_version(
    "curve",
    "name",
    _columns(Text, "name form prior?") + _columns(Double, _CURVE_FIGURES),
    _columns(Double, "intercept? slope? a_se? b_se? largest_loss? lilliefors_p?"),
    _columns(Integer, "n_events") + _columns(Boolean, "on_bound"),
    _refers("kind version prior", "curve", "kind version name"),
)
_of_version(
    "country_curve",
    "country",
    _country() + _columns(Integer, "fitted_in") + _columns(Text, "curve source region?"),
    _columns(Double, "alpha?"),
    _refers("kind fitted_in curve", "curve", "kind version name"),
)
_table(
    "model.fitted_event",
    "kind version curve event country area",
    _version() + _columns(Text, "curve event area") + _country("country?"),
    _columns(Double, "observed? estimated? influence? low? high?"),
    _refers("kind version curve", "curve", "kind version name"),
)
_of_version(
    "outlook_basis",
    "basis",
    _columns(Text, "basis"),
    Column("fatality_kind", Text, nullable=False, server_default="fatality"),
    _columns(Date, "first_day last_day"),
    _columns(Integer, "fitted_in fatality_version earthquakes"),
    _columns(Double, "intercept small_slope large_slope people_slope sigma threshold"),
    _columns(Double, "aftershock_drop aftershock_damping"),
    _refers("kind fitted_in basis", "outlook_basis", "kind version basis"),
    _refers("fatality_kind fatality_version", "version"),
)
_of_version(
    "outlook_line", "name", _columns(Text, "name"), _columns(Double, "intercept slope sigma")
)
_table(
    "model.outlook_case",
    "kind version basis number",
    _version() + _columns(Text, "basis event_id") + _columns(Integer, "number"),
    _columns(_MOMENT, "time") + _columns(Double, "magnitude? low high?") + _country("country?"),
    _columns(JSONB, "exposures") + _columns(Boolean, "aftershock"),
    _refers("kind version basis", "outlook_basis", "kind version basis"),
)
_table(
    "model.activation",
    "id",
    _columns(Integer, "id") + _version() + _columns(Text, "action message activated_by"),
    _columns(_TEXTS, "overridden") + _columns(_MOMENT, "activated_at"),
    _refers("kind version", "version"),
    Index("activation_latest", "kind", "id"),
)
_table(
    "model.active_parameter",
    "country kind",
    _version() + _columns(Text, "country country_name form source region?"),
    _columns(Double, f"{_CURVE_FIGURES} alpha?") + _columns(Integer, "n_events"),
)
_table(
    "model.active_rate",
    "spelling kind",
    _version() + _columns(Text, "spelling country") + _columns(_FLOATS, "rates"),
    _columns(Double, "zeta smallest_median alpha?"),
)
_of_version(
    "inventory",
    "country setting occupancy building_type",
    _country() + _columns(Text, "setting occupancy building_type") + _columns(Double, "share"),
)
_of_version(
    "workforce", "country", _country() + _columns(Double, "working agriculture industry services")
)
_of_version(
    "occupancy",
    "setting period occupancy",
    _columns(Text, "setting period occupancy"),
    _columns(Double, "not_working agriculture industry services"),
)
_of_version(
    "damage_rate",
    "country building_type grade",
    _country() + _columns(Text, "building_type grade") + _columns(_FLOATS, "rates formula?"),
)
_of_version(
    "casualty_rate",
    "country building_type grade",
    _country() + _columns(Text, "building_type grade"),
    _columns(Double, "deaths_day deaths_night injuries_day? injuries_night?"),
)
_of_version(
    "building_type",
    "building_type code_level",
    _columns(Text, "building_type code_level"),
    _columns(Double, "dy ay du au elastic_damping kappa_short kappa_moderate kappa_long"),
    _columns(_FLOATS, "medians betas death_rates injury_rates?"),
    _columns(Double, "collapse_fraction?"),
)


def _to_alert(columns: str) -> ForeignKeyConstraint:
    return ForeignKeyConstraint(columns.split(), ["alerts.alert.event", "alerts.alert.number"])


def _numbered(name: str, *parts: SchemaItem | list[Column[Any]]) -> Table:
    stamp = _columns(Integer, "id") + _columns(_MOMENT, "created_at") + _columns(Text, "created_by")
    return _table(f"alerts.{name}", "id", stamp, *parts)


_table(
    "alerts.drawing",
    "sha256",
    _columns(Text, "sha256") + _columns(JSON, "map") + _columns(LargeBinary, "geojson"),
)
_table(
    "alerts.alert",
    "event number",
    _columns(Text, "event issued_by status cause merged_into? timing fingerprint source"),
    _columns(Text, "usgs_alert? alert deaths_alert name?") + _columns(Boolean, "tsunami"),
    _columns(Integer, "number reported_deaths?") + _columns(_TEXTS, "countries versions"),
    _columns(_MOMENT, "issued_at read_at product_issued_at? time") + _columns(_FLOATS, "chances"),
    _columns(Double, "latitude longitude magnitude? deaths deaths_p10? deaths_p90? loss_usd"),
    _columns(JSON, "estimate") + _columns(Text, "drawing?", "alerts.drawing.sha256"),
    Index("alert_by_issue", "issued_at"),
)
_table(
    "alerts.event",
    "id",
    _columns(Text, "id alert") + _columns(Integer, "latest") + _columns(_MOMENT, "time"),
    _columns(_TEXTS, "countries"),
    _to_alert("id latest"),
    Index("event_by_time", "time", "id"),
)
_table(
    "alerts.event_id",
    "id",
    _columns(Text, "id") + _columns(Text, "event", "alerts.event.id"),
    Index("event_id_by_event", "event"),
)
_numbered(
    "count",
    _columns(Text, "event", "alerts.event.id") + _columns(Integer, "deaths"),
    _columns(_MOMENT, "reported_at") + _columns(Text, "source"),
    Index("count_by_event", "event"),
)
_numbered(
    "count_withdrawal",
    _columns(Integer, "count", "alerts.count.id"),
    UniqueConstraint("count", name="count_withdrawn_once"),
)
_table(
    "alerts.target",
    "name",
    _columns(Text, "name") + _columns(JSONB, "rules") + _columns(_MOMENT, "seen_at"),
)
_numbered(
    "delivery",
    _columns(Text, "target", "alerts.target.name") + _columns(Text, "event? title body"),
    _columns(Integer, "number?") + _columns(Boolean, "muted"),
    _to_alert("event number"),
    UniqueConstraint("event", "number", "target", name="delivery_once"),
)
_table(
    "alerts.attempt",
    "delivery sent",
    _columns(Integer, "delivery", "alerts.delivery.id") + _columns(Boolean, "sent"),
    Column("at", _MOMENT, nullable=False, server_default=text("clock_timestamp()")),
)
_table(
    "alerts.watch",
    "only_row",
    _columns(Boolean, "only_row failure_told") + _columns(Text, "failure?"),
    _columns(_MOMENT, "first_poll? last_poll? failing_since?") + _columns(_TEXTS, "versions?"),
)
_table(
    "alerts.sighting",
    "id",
    _columns(Text, "id listing inputs?") + _columns(_MOMENT, "time listed_at due_at?"),
)
