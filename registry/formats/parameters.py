"""Parameters by country: in our own table, and in PAGER's fatality.xlsx and economic.xlsx."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from registry.domain.countries import countries, stand_ins
from registry.domain.curves import Curve
from registry.domain.kinds import ECONOMIC, FATALITY, KINDS, Kind
from registry.domain.models import STAND_IN, CountryCurve, Parameters, operative
from registry.errors import RefusedError
from registry.formats.reference_tables import MOST_ALPHA
from registry.formats.table.columns import Table, optional
from registry.formats.table.layouts import Layout
from registry.formats.table.sheets import Cell, Sheet, records_sheet

_ANY = (-1e300, 1e300)
_SIZE = (0, 1e300)
_RANGES = {
    "theta": (1, 999),
    "beta": (0.01, 10),
    "a": (0.001, 100),
    "b": (0, 999),
    "zeta": (0.01, 10),
    "smallest_median": (0, 0.999),
    "zeta_regression": (0, 100),
    "lilliefors_p": (0, 1),
    "bias": (1e-9, 1e9),
    **dict.fromkeys(("theta_se", "beta_se", "a_se", "b_se", "largest_loss"), _SIZE),
    **dict.fromkeys(("intercept", "slope", "objective"), _ANY),
}
_NEEDED = {"lognormal": ("theta", "beta"), "exponential": ("a", "b"), "buildings": ("bias",)}
_EXPORTED = [f.name for f in fields(Curve) if f.name in _RANGES]
_PAGER_NAMES = {
    "country": "ccode",
    "form": "fform",
    "zeta": "gnormvalue",
    "zeta_regression": "evalnormvalue",
    "objective": "calcnormvalue",
    "largest_loss": "maxobs",
    "source": "status",
    "events": "eventids",
}
_SOURCES = ("country", "region", "inherited", STAND_IN, "incountry", "ingroup")
# The other columns of `model show --format csv`, which follow from those that are read.
_DERIVED = ("version", "countryname", "nevents", "onbound", "fittedin", "standin")
_LONGEST_EVENT_LIST = 10_000_000
_LONGEST_WORKBOOK_CELL = 32_767

LAYOUT = Layout(
    "parameter table",
    required=("country", "zeta"),
    optional=("kind", "form", "alpha", "source", "region", "events", *_RANGES),
    pattern=lambda key: key if key in _DERIVED else None,
)
# PAGER's economic table has a `zeta` too, but that is the regression's.
PAGER_LAYOUT = Layout(
    "PAGER model table",
    required=("ccode", "theta", "beta", "gnormvalue"),
    optional=(*_PAGER_NAMES.values(), "alpha", "region", "smallest_median"),
    published=True,
)


def read_pager(table: Table) -> Parameters:
    for ours, theirs in _PAGER_NAMES.items():
        if theirs in table:
            table.rename(theirs, ours)
    return read(table)


def read(table: Table) -> Parameters:
    kind = _kind(table)
    codes = table.country_codes()
    curves = _curves(table, kind, codes)
    alphas = optional(table.numbers("alpha", 0.01, MOST_ALPHA, required=kind is ECONOMIC))
    regions = [name or None for name in table.labels("region", longest=100)]
    stated = table.choices("source", _SOURCES, "country")
    sources = [
        "region" if source in ("region", "ingroup") or region else "country"
        for source, region in zip(stated, regions, strict=True)
    ]
    lists = [_ids(text) for text in table.labels("events", longest=_LONGEST_EVENT_LIST)]
    kept = table.distinct(codes, list(zip(curves, alphas, strict=True)), "country")
    table.check()

    shared: dict[tuple[Curve, str], str] = {}
    of_region = {regions[row]: lists[row] for row in kept if regions[row] and lists[row]}
    entries, events = {}, {}
    for row in kept:
        code, region = codes[row], regions[row]
        events[code] = lists[row] or of_region.get(region, ())
        curve = replace(curves[row], name="", n_events=len(events[code]))
        # A region's members share one curve, as long as their figures are the same.
        name = code
        if region and (name := shared.get((curve, region), "")) == "":
            taken = region in shared.values() or region in countries()
            name = shared[curve, region] = code if taken else region
        alpha = alphas[row] if kind is ECONOMIC else None
        entries[code] = CountryCurve(replace(curve, name=name), sources[row], region, alpha)
    # `model show` lists a stand-in's curve again for the country that borrows it.
    for code in (codes[row] for row in kept if stated[row] == STAND_IN):
        lender = entries.get(stand_ins().get(code, ""))
        if lender and operative(lender) == operative(entries[code]):
            del entries[code], events[code]
    return Parameters(kind, entries, events)


def _kind(table: Table) -> Kind:
    implied = ECONOMIC if any(table.texts("alpha")) else FATALITY
    names = table.choices("kind", KINDS, default=implied.name)
    for row, name in enumerate(names):
        if name != names[0]:
            table.report(row, "kind", f"a file holds one kind, and the first row is {names[0]}")
    return KINDS.get(names[0], implied) if names else implied


def _curves(table: Table, kind: Kind, codes: Sequence[str]) -> list[Curve]:
    allowed = ("lognormal", "exponential") if kind.empirical else ("buildings",)
    forms = table.choices("form", allowed, default=allowed[0])
    columns = {name: optional(table.numbers(name, *limits)) for name, limits in _RANGES.items()}
    curves = []
    for row, form in enumerate(forms):
        given: dict[str, Any] = {n: c[row] for n, c in columns.items() if c[row] is not None}
        for owner, names in _NEEDED.items():
            for name in names:
                if (name in given) != (owner == form) and form in allowed:
                    cause = "a number is needed" if owner == form else f"a {form} curve has none"
                    table.report(row, name, cause)
        if kind.empirical and "zeta" not in given:
            table.report(row, "zeta", "a number is needed")
        curves.append(Curve(codes[row], form, **given))
    return curves


def _ids(text: str) -> tuple[str, ...]:
    """Ids between spaces or commas; in single quotes, as PAGER writes them, they may hold both."""
    found = re.findall(r"'((?:[^']|'')+)'|([^\s,']+)'?", text)
    return tuple(dict.fromkeys(quoted.replace("''", "'") or bare for quoted, bare in found))


def _records(parameters: Parameters) -> list[dict[str, Cell]]:
    return [
        {
            "kind": parameters.kind.name,
            "country": code,
            "form": entry.curve.form,
            **{name: getattr(entry.curve, name) for name in _EXPORTED},
            "alpha": entry.alpha,
            "source": entry.source,
            "region": entry.region,
            "events": ",".join(
                "'{}'".format(event.replace("'", "''")) for event in parameters.events.get(code, ())
            ),
        }
        for code, entry in sorted(parameters.countries.items())
    ]


def to_sheet(parameters: Parameters) -> Sheet:
    return records_sheet("parameters", _records(parameters))


def to_pager_records(parameters: Parameters, norm: str, *, workbook: bool) -> list[dict[str, Cell]]:
    """One record a country, under PAGER's names. It ignores `region` and `smallest_median`."""
    others = [code for code, e in parameters.countries.items() if e.curve.form != "lognormal"]
    if others:
        raise RefusedError(
            f"PAGER's code can only use the lognormal form, and {min(others)} has the "
            f"{parameters.countries[min(others)].curve.form} form; export to .csv or .json instead"
        )
    kept = ("country", "theta", "beta", *_PAGER_NAMES, "region", "smallest_median")
    records = []
    for ours in _records(parameters):
        if workbook and len(str(ours["events"])) > _LONGEST_WORKBOOK_CELL:
            raise RefusedError(
                f"the events of {ours['country']} do not fit in a workbook's cell; export to .xml"
            )
        in_group = ours["source"] == "region" or ours["region"]
        record = {_PAGER_NAMES.get(name, name): ours[name] for name in kept}
        record |= {"status": "InGroup" if in_group else "InCountry"}
        record |= {"calcnorm": norm, "evalnorm": "ZET"}
        # PAGER tells the kinds apart by whether there is an alpha.
        if parameters.kind is ECONOMIC:
            record |= {"alpha": ours["alpha"], "zeta": ours["zeta_regression"]}
        records.append(record)
    return records
