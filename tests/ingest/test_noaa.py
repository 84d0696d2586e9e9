import pytest

from registry import NotFoundError
from tests.support import SAMPLES

EXPOCAT, NOAA = SAMPLES / "expocat.csv", SAMPLES / "noaa.tsv"
VALLE_FINTA, ACROSS_180 = "198403141020", "200110222310"


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("name", ["noaa.tsv", "noaa-signif.txt"])
def test_rows_match_by_time_and_place_in_either_order(registry, in_use, name, order):
    for path in (EXPOCAT, SAMPLES / name)[::order]:
        result = registry.load(path)
    assert result.noaa == {"matched": 2, "ambiguous": 0, "unmatched": 1}
    assert [in_use(event, "loss_usd") for event in (VALLE_FINTA, ACROSS_180)] == [120.5e6, 1.5e6]


def test_it_says_what_became_of_the_rows(lossreg):
    printed = lossreg("load", EXPOCAT, NOAA).stdout
    assert "2 matched, 0 ambiguous, 1 unmatched" in printed
    assert f"Skipped 2 rows: no full date and time (in {NOAA})." in printed


def test_a_curator_outranks_expocat_which_outranks_noaa(registry, load, in_use):
    registry.load(EXPOCAT, NOAA)
    assert in_use(VALLE_FINTA, "deaths") == 85
    load(f"event_id,time,country,deaths\n{VALLE_FINTA},1984-03-14,IT,87")
    deaths = [f for f in registry.catalog.show(VALLE_FINTA) if f.figure == "shaking_deaths"]
    assert {(f.source, f.value, f.in_use) for f in deaths} == {
        ("curator", 87, True),
        ("expocat-csv", 85, False),
        ("noaa", 88, False),
    }


def test_two_candidates_are_listed_until_a_curator_links_one(registry, lossreg, load, in_use):
    rows = "a,1984-03-14T10:20:30,IT,41.7,14,1\nb,1984-03-14T10:21:00,IT,41.7,14,1"
    load(f"event_id,time,country,latitude,longitude,mmi_7\n{rows}")
    assert "a, b" in lossreg("load", NOAA).stdout
    assert [in_use(event, "loss_usd") for event in "ab"] == [None, None]
    (row,) = (f.event_id for f in registry.catalog.check() if f.check == "ambiguous-noaa-row")
    lossreg("catalog link", row, "b")
    assert [in_use(event, "loss_usd") for event in "ab"] == [None, 120.5e6]
    lossreg("catalog link", row, "none")
    assert in_use("b", "loss_usd") is None
    with pytest.raises(NotFoundError):
        registry.catalog.link("noaa-0", "a")


def test_a_revised_figure_is_a_change_and_the_old_one_stays_readable(registry, tmp_path):
    registry.load(EXPOCAT, NOAA)
    revised = tmp_path / "revised.tsv"
    revised.write_text(NOAA.read_text().replace("420\t120.5", "420\t300"))
    changes = {(d.subject, d.old, d.new) for d in registry.load(revised).differences}
    assert (VALLE_FINTA, 120.5e6, 300e6) in changes
    assert registry.catalog.events(revision=2).loss_usd[0] == 120.5e6


def test_reverting_the_events_leaves_the_rows_for_later(registry, in_use):
    registry.load(NOAA)
    registry.catalog.revert(registry.load(EXPOCAT).revision)
    assert registry.catalog.status().noaa["unmatched"] == 3
    registry.load(EXPOCAT)
    assert in_use(VALLE_FINTA, "loss_usd") == 120.5e6
