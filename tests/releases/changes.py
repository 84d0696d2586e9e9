"""Each answer that differs from a release's on purpose, and why. Nothing else may differ.

An entry names the steps of `stories.py` and the places in their answers, as patterns with `*`.
It excuses another value or a missing row, and never a missing key, name, option or column.
"""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from tests.releases.comparison import GONE


@dataclass(frozen=True)
class Change:
    after: str
    """The last release that gave the old answer."""
    reason: str
    places: dict[str, list[str]]
    when_stored: bool = False
    """Whether it shows in reading what the release stored, and not only in new work."""

    def covers(self, difference):
        return difference.new is not GONE and any(
            fnmatchcase(difference.step, step) and fnmatchcase(difference.path, path)
            for step, paths in self.places.items()
            for path in paths
        )


CORRECTED = (
    Change(
        after="0.1.0",
        reason="Several curators' tables in one load count as one table. With --replace, each used "
        "to withdraw what the one before it gave.",
        places={
            "lossreg load misread/italy.csv misread/slovenia.csv --replace": ["result.*"],
            "lossreg catalog show border": ["result.*"],
        },
    ),
    Change(
        after="0.1.0",
        reason="Files of one load that give different figures for the same thing are refused. The "
        "last file used to win.",
        places={"lossreg load misread/alps.csv misread/isles.csv *": ["status"]},
    ),
    Change(
        after="0.1.0",
        reason="A PAGER product's totals never replace its split by country, and its folder gives "
        "one estimate. The totals used to wipe out the split, or to be estimated beside it.",
        places={
            "lossreg load misread/product/pager.xml *": ["result.differences*", "result.warnings"],
            "lossreg estimate misread/product": ["result(split*"],
        },
    ),
    Change(
        after="0.1.0",
        reason="Products with the same id on different days are two earthquakes: they get two "
        "estimates, and a load refuses them. The first used to be dropped.",
        places={
            "lossreg estimate misread/2005.xml misread/2014.xml *": ["result(shared)*"],
            "lossreg load misread/2005.xml misread/2014.xml *": ["status"],
        },
    ),
    Change(
        after="0.1.0",
        reason="An exposures.json with no event file takes the name of its product's folder. Every "
        "one in a folder called json used to get the id json, and could overwrite another.",
        places={"lossreg estimate misread/unnamed/json *": ["result(json)"]},
    ),
    Change(
        after="0.1.0",
        reason="A table of the UN's that holds another indicator, such as fertility, is refused. "
        "It used to be loaded as population growth.",
        places={"lossreg load misread/fertility.csv *": ["status"]},
    ),
    Change(
        after="0.1.0",
        reason="A raster of shaking is refused if its name or its values contradict what it is "
        "declared to hold. Peak acceleration could be taken for intensity.",
        places={"lossreg estimate misread/pga.tif *": ["status"]},
    ),
    Change(
        after="0.1.0",
        reason="A figure is never rounded into another alert's range. A median of 999.7 deaths "
        "used to be shown as 1,000, which is red, beside an orange alert.",
        places={"lossreg estimate --country IT --exposure 8=379146 *": ["result"]},
    ),
)
"""Wrong results that were put right."""

ORDERED = ()
"""Behaviour that was changed by decision."""
