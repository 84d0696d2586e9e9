from dataclasses import replace

from registry.domain.countries import countries
from registry.domain.curves import Curve
from registry.domain.kinds import FATALITY
from registry.domain.models import CountryCurve, Model
from registry.reports.world_map import world_maps

# 2 deaths in a million at VI, and ten times as many at each further step.
CURVE = Curve("all", "exponential", a=1, b=11.7)
PARENT = Model("fatality:1", FATALITY, dict.fromkeys(countries(), CountryCurve(CURVE, "country")))


def test_each_country_is_coloured_by_its_rate_and_by_its_change():
    worse = CountryCurve(replace(CURVE, b=11), "country")
    rates, change = world_maps(PARENT.with_curves("fatality:2", {"XF": worse}), PARENT).maps
    by_rate, by_change = ({area.code: area for area in one.areas} for one in (rates, change))
    assert by_rate.keys() == countries().keys() - {"AQ"}
    assert by_rate["IT"].text == "Italy: 0.002 at VI, 0.02 at VII, 0.2 at VIII, 2 at IX"
    assert [rates.edges[at - 1] for at in by_rate["IT"].classes] == ["0.001", "0.01", "0.1", "1"]
    for code, between in (("XF", ["×3", "×10"]), ("WU", ["÷1.1", "×1.1"])):
        at = by_change[code].classes[-1]
        assert change.edges[at - 1 : at + 1] == between


def test_a_first_version_has_no_map_of_change():
    assert len(world_maps(PARENT, None).maps) == 1
