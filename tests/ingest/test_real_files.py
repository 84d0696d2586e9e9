import pytest

from registry import Registry

pytestmark = [pytest.mark.slow, pytest.mark.catalog("expocat")]


def test_noaa_gives_the_same_losses_in_either_order(
    registry, new_database, initialised, shared_data
):
    noaa = shared_data / "noaa/earthquakes-2025-10-29.tsv"
    result = registry.load(noaa)
    other = Registry.connect(new_database(initialised), warn=print)
    other.load(noaa)
    other.load(shared_data / "expocat/EXPO_CAT_2007_12.csv")
    assert other.catalog.events().equals(registry.catalog.events())

    # The reference counts the rows with two candidate events too; we leave those to a curator.
    assert result.noaa["matched"] + result.noaa["ambiguous"] == 1_065
    (valparaiso,) = (row for row in result.ambiguous if row.loss_usd)
    assert registry.catalog.status().with_loss_usd == 292
    registry.catalog.link(valparaiso.report, "198503032247")
    assert registry.catalog.status().with_loss_usd == 293


def test_octobers_export_revises_aprils(registry, shared_data):
    april = registry.load(shared_data / "noaa/earthquakes-2025-04-19.tsv")
    october = registry.load(shared_data / "noaa/earthquakes-2025-10-29.tsv")
    assert october.counts["noaa_rows"]["changed"] > 0
    change = next(d for d in october.differences if d.change == "changed" and d.subject[0] != "n")
    past = {(f.figure, f.value, f.retired_in) for f in registry.catalog.show(change.subject)}
    assert {
        (change.figure, change.old, april.revision + 1),
        (change.figure, change.new, None),
    } <= past


def test_both_expocat_files_leave_no_event_twice_and_check_finds_bam(registry, in_use, shared_data):
    def duplicates():
        return {f.event_id for f in registry.catalog.check() if f.check == "likely-duplicate"}

    within_the_csv = duplicates()
    result = registry.load(shared_data / "expocat/expocat.xlsx")
    assert result.counts["events"]["added"] == 0
    assert duplicates() == within_the_csv
    assert in_use("196002292340", "deaths") == 13_100
    bam = [finding for finding in registry.catalog.check() if finding.event_id == "200312260156"]
    assert any("expocat-workbook" in finding.detail for finding in bam)


def test_the_whole_catalog_survives_an_export(registry, new_database, initialised, tmp_path):
    registry.catalog.export(tmp_path / "all.csv")
    other = Registry.connect(new_database(initialised), warn=print)
    other.load(tmp_path / "all.csv")
    assert other.catalog.events().equals(registry.catalog.events())
