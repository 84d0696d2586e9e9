"""A registry from before Kosovo knows it after an upgrade, with no new version or revision."""

import pandas as pd
import psycopg
import pytest

from registry import Registry
from registry.db.connection import one
from tests import synthetic
from tests.db.helpers import ask
from tests.releases.releases import RELEASES
from tests.support import write

COUNTRIES = """
    SELECT jsonb_agg(
        to_jsonb(c) || jsonb_build_object('spellings', ARRAY(SELECT unnest(spellings) ORDER BY 1))
        ORDER BY code
    ) FROM catalog.country c
"""
HISTORY = """
    SELECT ARRAY[
        (SELECT count(*) FROM catalog.revision), (SELECT count(*) FROM catalog.gdp),
        (SELECT count(*) FROM model.country_curve), (SELECT count(*) FROM model.activation)
    ]
"""
DOLLARS = "SELECT median FROM api.estimate('economic', 'Kosovo', '{8}', '{100000}', 2015)"


def test_upgrade_adds_kosovo_and_the_spellings(past, new_database, url, tmp_path):
    upgraded, warned = new_database(past.initialised(RELEASES[0])), []
    history = ask(upgraded, HISTORY)
    registry = Registry.connect(upgraded, warn=warned.append)
    registry.db.upgrade()
    assert ask(upgraded, HISTORY) == history
    assert ask(upgraded, COUNTRIES) == ask(url, COUNTRIES)

    with psycopg.connect(upgraded, autocommit=True) as sql:
        with pytest.raises(psycopg.errors.RestrictViolation):
            sql.execute("UPDATE catalog.country SET stand_in = NULL")
        notices = []
        sql.add_notice_handler(lambda notice: notices.append(notice.message_primary))
        (found,) = registry.estimate(country="XK", exposure={8: 1e5}, year=2015)
        assert one(sql, DOLLARS) == pytest.approx(found.economic.median, rel=1e-9)
    assert found.economic.gdp["XK"].basis == "2015; that of RS"
    assert notices[-1] == "using the GDP of RS in 2015"
    registry.estimate_table(pd.DataFrame({"country": ["XK"], "mmi_8": 1e5}), year=2015)
    assert "no GDP for XK, so that of RS is used" in warned[-1]

    registry.load(synthetic.catalog(12, {"XK": (13.0, 0.18)}))
    assert registry.calibrate("economic", countries="XK").sources["country"] == ("XK",)
    registry.load(write(tmp_path / "gdp.csv", "country,year,gdp_per_capita\nKosovo,2015,3500"))
    assert ask(upgraded, "SELECT api.gdp_per_capita('XK', 2015)") == 3500
