"""The sentences that open a summary and a report."""

from html import unescape

import pytest

from tests import synthetic

pytestmark = pytest.mark.catalog("synthetic")


def test_the_summary_the_json_and_the_report_open_alike(lossreg, tmp_path):
    verdict = lossreg.json("calibrate fatality --method anchored")["verdict"]
    assert verdict.startswith("fatality:2 is better than fatality:1 on 90 events of 1980 to 2019")
    summary = lossreg("calibrate fatality --method anchored --activate").stdout
    assert " ".join(summary.split()).startswith(verdict.replace("fatality:2", "fatality:3"))
    lossreg("model report fatality:2 report.html")
    assert f'</h1>\n<p id="verdict">{verdict}' in unescape((tmp_path / "report.html").read_text())


def test_a_worse_version_is_called_so_with_its_red_alerts(registry, lossreg, tmp_path):
    registry.calibrate("fatality", method="anchored", activate=True)
    path = tmp_path / "mild.csv"
    rows = [f"fatality,{code},lognormal,40,0.2,1.5" for code in synthetic.CURVES]
    path.write_text("\n".join(["kind,country,form,theta,beta,zeta", *rows]))
    mild = registry.models.import_files(path).model
    verdict = registry.models.activate(mild, force=True, message="Test").verdict
    reds = (synthetic.catalog().deaths >= 1000).sum()
    assert verdict.startswith("fatality:3 is worse than fatality:2 on 90 events")
    assert f"it misses {reds} of {reds} red alerts and gives 0 false ones" in verdict


def test_few_events_show_no_clear_difference(registry):
    verdict = registry.calibrate("fatality", method="anchored", countries="NZ").verdict
    assert "no clear difference from fatality:1, because no event could be left out" in verdict


def test_a_version_without_chances_is_compared_by_its_error(registry):
    verdict = registry.calibrate("semi-empirical", countries=list(synthetic.CURVES)).verdict
    assert "is better than semi-empirical:1 on 90 events" in verdict
    assert "judged by the error of its estimates" in verdict
