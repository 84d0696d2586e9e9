"""Each answer that differs from a release's on purpose, and why. Nothing else may differ.

An entry names the steps of `stories.py` and the places in their answers, as patterns with `*`.
It excuses another value or a missing row, and never a missing key, name, option or column.
Keys that are countries or intensities count as rows. Additions need no entry, and neither do
refusals that became answers. A failing test prints the steps and places that lack an entry.
"""

from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from tests.releases.comparison import GONE


@dataclass(frozen=True)
class Change:
    releases: tuple[str, ...]
    """Those that gave the old answer."""
    reason: str
    places: dict[str, list[str]]
    when_stored: bool = False
    """Whether it shows in reading what the release stored, and not only in new work."""
    undone_by: dict[str, str] = field(default_factory=dict)
    """Steps, and the option with which each must still give the old answer."""

    def covers(self, difference):
        return difference.new is not GONE and any(
            fnmatchcase(difference.step, step) and fnmatchcase(difference.path, path)
            for step, paths in self.places.items()
            for path in paths
        )


CORRECTED = (
    Change(
        releases=("0.1.0",),
        reason="Several curators' tables in one load count as one table. With --replace, each used "
        "to withdraw what the one before it gave.",
        places={'python len(registry.catalog.show("border"))': ["result"]},
    ),
    Change(
        releases=("0.1.0",),
        reason="Files of one load that give different figures for the same thing are refused. The "
        "last file used to win.",
        places={"lossreg load misread/alps.csv misread/isles.csv *": ["status"]},
    ),
    Change(
        releases=("0.1.0",),
        reason="A PAGER product's totals never replace its split by country, and its folder gives "
        "one estimate. The totals used to wipe out the split, or to be estimated beside it.",
        places={
            "lossreg load misread/product/pager.xml *": ["result.differences*", "result.warnings"],
            "lossreg estimate misread/product": ["result(split*"],
        },
    ),
    Change(
        releases=("0.1.0",),
        reason="Products with the same id on different days are two earthquakes: they get two "
        "estimates, and a load refuses them. The first used to be dropped.",
        places={
            "lossreg estimate misread/2005.xml misread/2014.xml *": ["result(shared)*"],
            "lossreg load misread/2005.xml misread/2014.xml *": ["status"],
        },
    ),
    Change(
        releases=("0.1.0",),
        reason="An exposures.json with no event file takes the name of its product's folder. Every "
        "one in a folder called json used to get the id json, and could overwrite another.",
        places={"lossreg estimate misread/unnamed/json *": ["result(json)"]},
    ),
    Change(
        releases=("0.1.0",),
        reason="A table of the UN's that holds another indicator, such as fertility, is refused. "
        "It used to be loaded as population growth.",
        places={"lossreg load misread/fertility.csv *": ["status"]},
    ),
    Change(
        releases=("0.1.0",),
        reason="A growth rate replaces only its own years. It used to remove the whole of each "
        "period that it touched.",
        places={
            "lossreg load misread/one-year.csv *": ["result.counts.growth_rates.added"],
            "lossreg catalog diff 2 18": ["result(order)"],
        },
    ),
    Change(
        releases=("0.1.0",),
        reason="A raster of shaking is refused if its name or its values contradict what it is "
        "declared to hold. Peak acceleration could be taken for intensity.",
        places={"lossreg estimate misread/pga.tif *": ["status"]},
    ),
    Change(
        releases=("0.1.0",),
        reason="A figure is never rounded into another alert's range. A median of 999.7 deaths "
        "used to be shown as 1,000, which is red, beside an orange alert.",
        places={"lossreg estimate --country IT --exposure 8=379146 *": ["result"]},
    ),
    Change(
        releases=("0.1.0",),
        reason="USGS lists some events by their local date, such as Haiti's of 2010. They used to "
        "pass for events that the published curves had not seen.",
        places={
            "lossreg backtest fatality:1 fatality:3 --unseen --format table": ["result"],
            "*catalog?status*": ["result.models(fatality:7).countries"],
        },
        when_stored=True,
    ),
    Change(
        releases=("0.1.0",),
        reason="A placeholder such as n/a or n/r is refused as a country. It used to be read as "
        "the code with those letters, such as Namibia's NA.",
        places={
            "lossreg estimate --country n/a *": ["status"],
            "sql SELECT api.country_code('n/a')": ["status"],
        },
    ),
)
"""Wrong results that were put right."""

ORDERED = (
    Change(
        releases=("0.1.0", "0.2.0"),
        reason="The schema is 0003.",
        places={
            "lossreg init": ["result.schema"],
            "python registry.init()": ["result.schema"],
            "*db?upgrade*": ["result.before", "result.after"],
            "sql SELECT * FROM api.schema_version": ["result(000?)"],
        },
        when_stored=True,
    ),
    Change(
        releases=("0.1.0",),
        reason="A new fit ends at the same minimum, but its last digits differ, and so does its "
        "hash. Countries whose rates move alike may be listed in another order. Stored versions, "
        "and those that `init` makes, keep their hashes.",
        places={"*": ["*.content_hash"], "lossreg calibrate *": ["result.changes(order)"]},
    ),
    Change(
        releases=("0.1.0",),
        reason="Kosovo is a country, XK. A new registry holds its GDP, and new fits cover it.",
        places={
            "*catalog?log*": [
                "result(1).counts?gdp?added",
                "result(1).files",
                "result(1).files(gdp.csv).sha256",
            ],
            "lossreg load real/usgs-models/API_NY.*": [
                "result.counts.gdp.unchanged",
                "result.skipped.a group of countries*",
            ],
        },
    ),
    Change(
        releases=("0.1.0",),
        reason="NOAA's classes of deaths and damage are kept. The first NOAA file that is loaded "
        "after an upgrade adds them to the stored rows, which count as changed.",
        places={
            "lossreg load wealth.csv noaa-signif.txt": ["result.counts.noaa_rows.*changed"],
            "lossreg load real/noaa/*2025-04-19.tsv": ["result.counts.noaa_rows.*changed"],
        },
    ),
    Change(
        releases=("0.1.0",),
        reason="A first calibration with --activate implies --hold-back, so countries whose rates "
        "would move too far keep their curves, and the rest is activated.",
        places={
            "lossreg calibrate economic --method pooled --activate": [
                "result.sources.*",
                "result.changes(??)",
                "result.activation.changes.countries(??)",
                "result.activation.objections",
            ]
        },
    ),
    Change(
        releases=("0.1.0",),
        reason="The gate, which judges a version before it is activated, also looks at intensity "
        "9, at events held out from both versions, and at red alerts that would be lost.",
        places={"*activate*": ["*.notes", "*.objections"], "*history*": ["*.overridden"]},
        when_stored=True,
    ),
    Change(
        releases=("0.1.0",),
        reason="New fits leave out a toll of NOAA's where EXPO-CAT blames another cause than "
        "shaking, such as a landslide.",
        places={},
        undone_by={
            "lossreg calibrate fatality": "--other-causes keep",
            "lossreg calibrate fatality --method pooled": "--other-causes keep",
            "lossreg calibrate semi-empirical": "--other-causes keep",
        },
    ),
)
"""Behaviour that was changed by decision."""
