"""Kosovo answers with Serbia's curve, and says so, until a version holds one of its own."""

import pandas as pd
import pytest

from registry.data import FOLDER
from registry.db.connection import one
from tests import synthetic
from tests.support import write

EXPOSURE = {8: 100_000}
IN_SQL = "SELECT median FROM api.estimate(%s, %s, '{8}', '{100000}', 2015)"
OWN_CURVE = "kind,country,form,theta,beta,zeta\nfatality,Kosovo,lognormal,15,0.2,1.5"
BUILDINGS = "semi-empirical"
# As release 0.1.0, which had no Kosovo, stored them.
HASHES = {"fatality": "f6dc41f7cfef", "economic": "a46624c4eaf6", "semi-empirical": "fc229554eb73"}


@pytest.fixture
def notices(sql):
    heard = []
    sql.add_notice_handler(lambda notice: heard.append(notice.message_primary))
    return heard


def estimate(registry, country="XK", **given):
    (found,) = registry.estimate(country=country, exposure=EXPOSURE, year=2015, **given)
    return found


def of_stand_ins(notes):
    return [note.rstrip(".") for note in notes if "stand-in" in note]


def test_the_stand_in_is_stated_in_the_command_python_and_sql(
    registry, lossreg, warned, sql, notices
):
    kosovo, serbia = (estimate(registry, code, models=BUILDINGS) for code in ("XK", "RS"))
    assert kosovo.fatality.median == serbia.fatality.median > 0
    assert kosovo.semi_empirical.median == serbia.semi_empirical.median > 0
    wealth = kosovo.economic.gdp["XK"].usd_per_capita
    assert wealth == pytest.approx(3520.77, abs=0.01)
    assert kosovo.economic.median == pytest.approx(
        estimate(registry, "RS", gdp=wealth).economic.median
    )
    stated = of_stand_ins(kosovo.notes)
    assert not of_stand_ins(serbia.notes)
    assert "fatality:1 has no curve for Kosovo (XK), so it uses that of Serbia (RS)" in stated[1]

    for loss in kosovo.losses:
        median = one(sql, IN_SQL, loss.model.partition(":")[0], "XKX")
        assert median == pytest.approx(loss.median, rel=1e-9)
    assert sorted(of_stand_ins(notices)) == sorted(stated)

    table = registry.estimate_table(pd.DataFrame({"country": ["Kosovo"], "mmi_8": 1e5}), year=2015)
    assert table.economic_median.item() == pytest.approx(kosovo.economic.median)
    assert of_stand_ins(warned) == stated[1:]
    assert stated[1] in lossreg("estimate --country Kosovo --exposure 8=100k").stdout
    assert "stand-in: RS" in lossreg("model show fatality --country XK").stdout


def test_a_stand_in_is_neither_hashed_nor_exported(registry, lossreg, tmp_path):
    hashes = {version.kind: version.content_hash[:12] for version in registry.models.list()}
    assert {kind: hashes[kind] for kind in HASHES} == HASHES
    registry.models.export("fatality", tmp_path / "out.xml")
    assert '"XK"' not in (tmp_path / "out.xml").read_text()
    shown = lossreg("model show fatality --format csv").stdout
    assert not registry.models.import_files(write(tmp_path / "shown.csv", shown)).created


def test_the_stand_in_follows_serbia_until_kosovo_has_a_curve(registry, sql, notices, tmp_path):
    def activate(text):
        model = registry.models.import_files(write(tmp_path / "curve.csv", text)).model
        return registry.models.activate(model, force=True, message="Test").changes.countries

    moved = activate(OWN_CURVE.replace("Kosovo", "Serbia").replace("15", "14"))
    assert {change.country: change.source for change in moved} == {
        "RS": "country",
        "XK": "stand-in",
    }
    borrowed = one(sql, IN_SQL, "fatality", "RS")

    assert [change.country for change in activate(OWN_CURVE)] == ["XK"]
    own = estimate(registry)
    assert one(sql, IN_SQL, "fatality", "XK") == pytest.approx(own.fatality.median, rel=1e-9)
    assert own.fatality.median < borrowed / 2
    assert [note.split()[0] for note in of_stand_ins([*own.notes, *notices])] == ["economic:1"]
    # A whole model is the same model, whichever version is active.
    again = registry.models.import_files(FOLDER / "fatality.csv")
    assert (again.model, again.created) == ("fatality:1", False)

    registry.models.rollback("fatality")
    assert one(sql, IN_SQL, "fatality", "XK") == pytest.approx(borrowed, rel=1e-12)
    assert of_stand_ins(notices)


def test_its_events_give_kosovo_curves_of_its_own(registry, tmp_path):
    registry.load(synthetic.catalog(12, {"XK": (13.0, 0.18)}))
    assert {model.countries for model in registry.catalog.status().models} == {("XK",)}
    for kind in ("fatality", "economic", BUILDINGS):
        result = registry.calibrate(kind, countries="XK", activate=True, force=True, message="Test")
        assert result.sources["country"] == ("XK",)
        assert [change.country for change in result.changes] == ["XK"]
        assert registry.models.reproduce(kind).agrees
    assert not any(model.behind for model in registry.catalog.status().models)
    (note,) = of_stand_ins(estimate(registry, models=BUILDINGS).notes)
    assert "semi-empirical:2 has no building tables" in note
    registry.models.export("economic", tmp_path / "out.xlsx")
    assert registry.models.import_files(tmp_path / "out.xlsx").model == "economic:2"

    # Its factor was fitted with Serbia's tables, and goes when they change.
    workforce = "country,working,agriculture,industry,services\nRS,0.5,0.2,0.3,0.5"
    model = registry.models.import_files(write(tmp_path / "workforce.csv", workforce)).model
    assert [row["bias"] for row in registry.models.show(model, "XK").parameters] == [1.0]


def test_building_tables_of_its_own_replace_serbias(registry, warned, sql, notices, tmp_path):
    for path in (FOLDER / BUILDINGS).glob("*.csv"):
        header, *rows = path.read_text().splitlines()
        if albanian := [f"XK{row[2:]}" for row in rows if row.startswith("AL,")]:
            write(tmp_path / path.name, "\n".join([header, *albanian]))
    registry.models.import_files(tmp_path / "workforce.csv")
    assert "XK has no building inventory, so all the tables of RS stand in" in warned[0]
    model = registry.models.import_files(*tmp_path.glob("*.csv")).model
    registry.models.activate(model, force=True, message="Test")
    kosovo, albania = (estimate(registry, code, models=BUILDINGS) for code in ("XK", "AL"))
    assert kosovo.semi_empirical.median == albania.semi_empirical.median
    assert one(sql, IN_SQL, BUILDINGS, "XK") == pytest.approx(albania.semi_empirical.median)
    assert not [note for note in of_stand_ins([*kosovo.notes, *notices]) if BUILDINGS in note]
