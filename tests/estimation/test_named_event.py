"""An event that is named by its id is shown beside what was recorded."""

from pathlib import Path

TABLE = """
    event_id,time,country,deaths,loss_usd,mmi_7,mmi_8
    one,2010-01-01T10:00Z,IT,41,2000000000,200000,50000
    two,2011-01-01T10:00Z,IT,,,1000,0
"""


def test_the_recorded_loss_is_in_every_output(lossreg, load):
    load(TABLE)
    (found,) = lossreg.json("estimate --event one")
    (typed,) = lossreg.json("estimate --country IT --exposure 7=200k,8=50k --year 2010")
    assert found["economic"]["median"] == typed["economic"]["median"]
    assert [(loss["deaths"], loss["loss_usd"]) for loss in found["recorded"]] == [(41, 2e9)]
    recorded = "41 deaths, $2 billion"
    assert recorded in lossreg("estimate --event one --html page.html").stdout
    assert recorded in Path("page.html").read_text("utf-8")
    assert recorded in lossreg.csv("estimate --event one")[0]["notes"]


def test_it_goes_with_that_event_alone(registry, load):
    load(TABLE)
    named, typed = registry.estimate(event="one", country="IT", exposure="8=100")
    assert named.recorded
    assert not typed.recorded
    assert not registry.estimate(event="two")[0].recorded
