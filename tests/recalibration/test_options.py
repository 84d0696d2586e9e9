"""No option of `calibrate`, `backtest` or `model` is dropped without a word."""

import pytest

pytestmark = pytest.mark.catalog("synthetic")


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("calibrate fatality --country IT --force -m why", "--force has no effect without"),
        ("calibrate economic --country IT --other-causes keep", "--other-causes has no effect"),
        ("calibrate fatality --method pooled --min-events 4", "--min-events has no effect"),
        ("backtest fatality:1 --norm l1", "--norm has no effect without a method"),
        ("backtest fatality:1 --repeats 3", "--repeats has no effect without a method"),
        ("backtest fatality --method pooled --split 2000 --form exponential", "--form has no"),
        ("backtest fatality --method l2g --split 2000 --folds 3", "--folds has no effect with"),
    ],
)
def test_an_option_without_effect_gets_a_warning(lossreg, command, warning):
    assert warning in lossreg(command).stderr


def test_an_option_that_one_method_uses_gets_none(lossreg):
    command = "backtest fatality --method l2g --method pooled --folds 2 --norm g"
    assert "no effect" not in lossreg(command).stderr


def test_a_report_is_not_written_under_another_formats_name(lossreg, tmp_path):
    assert "cannot write .pdf" in lossreg("model report fatality x.pdf", status=1).stderr
    assert not (tmp_path / "x.pdf").exists()


def test_one_event_gives_a_difference_but_no_interval(registry, lossreg, load):
    registry.calibrate("fatality", countries="IT")
    load("event_id,time,country,mmi_8,deaths\nnew,2021-01-01,IT,90000,200")
    command = "backtest fatality:1 fatality:2 --since 2021"
    gap = lossreg.json(command)["scores"][1]["differences"]["rps"]
    assert (gap["mean"] != 0, gap["low"], gap["high"]) == (True, None, None)
    assert f"{gap['mean']:+.3f} (too few events)" in lossreg(command).stdout
