"""Each answer that differs from a release's on purpose, and why. Nothing else may differ.

An entry names the steps of `stories.py` and the places in their answers, as patterns with `*`.
It excuses another value or a missing row, and never a missing key, name, option or column.
Keys that are countries, intensities or the tables that a load touched count as rows. Additions
need no entry, and neither do refusals that became answers. A failing test prints the steps and
places that lack an entry.
"""

import math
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
    within: float | None = None
    """If given, it excuses only numbers, and only where they moved by no more than this share."""

    def covers(self, difference):
        if self.within is not None and not _near(difference.old, difference.new, self.within):
            return False
        return difference.new is not GONE and any(
            fnmatchcase(difference.step, step) and fnmatchcase(difference.path, path)
            for step, paths in self.places.items()
            for path in paths
        )


def _near(old, new, share):
    return {type(old), type(new)} <= {int, float} and math.isclose(old, new, rel_tol=share)


_BOTH = ("0.1.0", "0.2.0")
_EPICENTRES = "*estimate*epicent*"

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
    Change(
        releases=_BOTH,
        reason="A difference between scores that rests on fewer than five events has no interval. "
        "The bootstrap's meant nothing there.",
        places={
            "*backtest*": ["*.differences.missed_red.low", "*.differences.missed_red.high"],
            "lossreg backtest * --unseen --until 2009 *": ["*_low", "*_high"],
        },
        when_stored=True,
    ),
    Change(
        releases=("0.2.0",),
        reason="An epicentre is modelled on a fixed raster of people, in which no town has a "
        "province's population. In a case as plain as L'Aquila, the results barely move.",
        places={
            _EPICENTRES: [
                *("*median", "*p10", "*p90", "*.probabilities(?)", "*_p_*", "*.by_country.IT"),
                "*.gdp.IT.share_*",
                "*.towns(*).mmi",
            ]
        },
        when_stored=True,
        within=0.08,
    ),
    Change(
        releases=("0.2.0",),
        reason="On that raster, and with the map's edge interpolated, small counts of people move "
        "further, and another village may be among the most shaken.",
        places={
            _EPICENTRES: ["*.exposure.??.*", "*.by_country.HR", "*.gdp.HR.share_*", "*Cipriano)"]
        },
        when_stored=True,
    ),
    Change(
        releases=("0.2.0",),
        reason="A toll that is withdrawn becomes unknown. NOAA's silence used to make it 0 to 9.",
        places={"lossreg load curator.csv --replace": ["result.counts.noaa_ranges"]},
    ),
)
"""Wrong results that were put right."""

ORDERED = (
    Change(
        releases=_BOTH,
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
    Change(
        releases=("0.2.0",),
        reason="The bundled towns have coordinates with four decimals, which is within 10 metres.",
        places={"*estimate*": ["*.towns(*).latitude", "*.towns(*).longitude", "*.towns(*).mmi"]},
        when_stored=True,
        within=1e-4,
    ),
    Change(
        releases=_BOTH,
        reason="An estimate's text opens with a brief, and rounds to two digits. A backtest's text "
        "leads with the events that were estimated to be deadly. JSON and CSV keep every figure.",
        places={
            "lossreg estimate --country IT --exposure 6=* --format table": ["result"],
            "lossreg estimate --country NA * --format table": ["result"],
            "lossreg backtest * --format table": ["result"],
        },
        when_stored=True,
    ),
    Change(
        releases=("0.2.0",),
        reason="An anchored fit leaves out aftershocks, and raises a curve only as far as strong "
        "shaking was seen.",
        places={},
        undone_by=dict.fromkeys(
            [
                "lossreg backtest fatality --folds 2",
                "lossreg backtest fatality --method anchored --split 2005 --no-ranges",
                "lossreg calibrate fatality --method anchored",
                "lossreg calibrate fatality --method anchored --activate --force -m Forced",
                "lossreg calibrate fatality --method anchored --anchor fatality:1 "
                "--other-causes keep",
                "lossreg calibrate economic --method anchored",
            ],
            "--extrapolation free --aftershocks keep",
        ),
    ),
    Change(
        releases=_BOTH,
        reason="`init` activates outlook:1 too, so a new registry's later activations have higher "
        "ids. `model history` shows that they are otherwise the same.",
        places={"sql SELECT * FROM api.activations *": ["result(*[0-9])"]},
    ),
    Change(
        releases=("0.1.0",),
        reason="A source's fivefold change of a toll is held until a curator accepts it. NOAA's "
        "two lists give 2,000 and 86 deaths for one earthquake of 1902.",
        places={"lossreg load real/noaa/*-04-19.tsv": ["*.differences(* noaa-19020213093930)"]},
    ),
    Change(
        releases=("0.2.0",),
        reason="`sync` makes 80 requests a minute, not 100, to stay well below ComCat's limit.",
        places={"describe *": ["*.--requests-per-minute.default", "*.requests_per_minute"]},
        when_stored=True,
    ),
)
"""Behaviour that was changed by decision."""
