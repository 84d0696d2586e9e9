"""The scheduled job meets the mistakes that real sources make, and none of them goes live."""

from datetime import UTC, datetime, timedelta

import pytest

from registry.catalog.snapshot import Snapshot
from registry.catalog.young_tolls import unsettled_reports

TURKEY = {"time": "2023-02-06T01:17:34", "at": (37.2, 37.0)}
MOROCCO = {"time": "2023-09-08T22:11:01", "at": (31.1, -8.4)}
IN_TURKEY = {"TR": {6: 9_000_000, 7: 4_000_000, 8: 1_500_000, 9: 700_000}}
IN_MOROCCO = {"MA": {6: 2_000_000, 7: 500_000, 8: 150_000}}
ROW = "noaa-20230206011734"
LIVE = """
    SELECT figure
    FROM unnest('{fatality,economic}'::text[]) AS kind, unnest('{TR,MA,SY,IT}'::text[]) AS country,
        api.estimate(kind, country, '{7,8}', '{200000,50000}') AS estimate,
        unnest(ARRAY[api.loss_rate(kind, country, 8), estimate.median]) AS figure
"""


class Job:
    """It has run once on clean data, with four Turkish earthquakes."""

    def __init__(self, world, lossreg, sql):
        self._lossreg, self._sql = lossreg, sql
        world.toll("2022-01-01T01:01:01", at=(0, 0))
        world.toll("2024-12-01T01:01:01", at=(0, 0))
        world.income("TUR", 2022, 10_675)
        world.income("TUR", 2023, 13_375)
        world.quake("turkey", exposure=IN_TURKEY, **TURKEY)
        self.turkey = world.toll(
            deaths=56_697, injuries=119_200, damageMillionsDollars=42_900, **TURKEY
        )
        for month, deaths in enumerate((41, 117, 604), start=1):
            smaller = {"time": f"2022-0{month}-11T01:01:01", "at": (38.4, 39.1)}
            world.quake(f"tr{month}", exposure={"TR": {7: 300_000, 8: deaths * 100}}, **smaller)
            world.toll(deaths=deaths, damageMillionsDollars=deaths, **smaller)
        self.run()
        self.clean = self.live()

    def run(self):
        synced = self._lossreg.json("sync --requests-per-minute=0")
        for kind in ("fatality", "economic"):
            self._lossreg("calibrate --unattended", kind)
        return synced

    def live(self):
        return [figure for (figure,) in self._sql.execute(LIVE)]

    def holds(self, *expected):
        """One run holds these and moves nothing, and the next has nothing to add."""
        assert [(f["figure"], f["check"]) for f in self.run()["held"]] == list(expected)
        assert self.live() == pytest.approx(self.clean, rel=0.1)
        again = self._lossreg.json("sync --requests-per-minute=0")
        assert (again["revision"], again["held"]) == (None, [])


@pytest.fixture
def job(world, lossreg, sql):
    return Job(world, lossreg, sql)


def test_a_toll_with_three_more_zeros(job, world, sync, registry, events):
    world.quake("morocco", exposure=IN_MOROCCO, **MOROCCO)
    item = world.toll(deaths=2_946_000, **MOROCCO)
    job.holds(("shaking_deaths", "implausible"))
    assert (events()["morocco"].deaths, events()["morocco"].deaths_range) == (None, None)
    item["deaths"] = 2_946
    sync()
    assert (registry.catalog.held(), events()["morocco"].deaths) == ([], 2_946)


def test_five_billion_people(job, world, sync, registry, exposure):
    world.pager("turkey", {"TR": {9: 5_000_000_000}})
    job.holds(("exposure", "implausible"))
    assert exposure("turkey") == IN_TURKEY
    world.pager("turkey", {"TR": {9: 500_000}})
    sync()
    assert (registry.catalog.held(), exposure("turkey")) == ([], {"TR": {9: 500_000}})


def test_gdp_in_thousands(job, world):
    world.gdp[-1]["value"] = 13.375
    job.holds(("gdp 2023", "implausible"))


def test_items_without_their_deaths(job, registry, events, sql):
    del job.turkey["deaths"], job.turkey["injuries"]
    job.holds(("shaking_deaths", "vanished"))
    assert events()["turkey"].deaths == 56_697
    registry.catalog.accept("turkey")
    assert (events()["turkey"].deaths, events()["turkey"].deaths_range) == (None, None)
    assert unsettled_reports(Snapshot.at(sql), 30) == {ROW: "vanished"}


def test_a_row_that_is_unlinked(job, registry, events):
    registry.catalog.link(ROW, None)
    job.holds()
    assert (events()["turkey"].deaths, events()["turkey"].deaths_range) == (None, None)


def test_the_same_earthquake_under_a_second_id(job, world, registry, events):
    world.quake("twin", "2023-02-06T01:17:40", IN_TURKEY, at=TURKEY["at"])
    job.holds(("event", "likely-duplicate"))
    assert (events()["turkey"].deaths, events()["twin"].deaths_range) == (56_697, None)
    world.merge("twin", into="turkey")
    job.holds()
    assert registry.catalog.held() == []


def test_a_count_after_twenty_minutes(job, world, sync, registry, events):
    now = {"time": f"{datetime.now(UTC) - timedelta(minutes=20):%FT%T}", "at": (31.1, -8.4)}
    world.quake("young", exposure={"MA": IN_TURKEY["TR"]}, **now)
    item = world.toll(deaths=35, **now)
    job.holds()
    assert [f.event_id for f in registry.catalog.check(checks="provisional-toll")] == ["young"]
    item["deaths"] = 56_697
    assert (sync().held, events()["young"].deaths) == ((), 56_697)


def test_a_first_list_that_has_lost_its_deaths(world, sync, events, warned):
    world.quake("turkey", exposure=IN_TURKEY, **TURKEY)
    world.toll(**TURKEY)
    for year in range(2008, 2026):
        world.toll(f"{year}-01-01T01:01:01", at=(0, 0))
        world.toll(f"{year}-07-01T01:01:01", at=(0, 0))
    sync()
    assert "the list seems to have lost them" in " ".join(warned)
    assert events()["turkey"].deaths_range is None
