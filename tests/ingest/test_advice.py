"""What the refusal of a known file advises is tried, and works."""

import json
import re

import pytest

from tests.services.world import World
from tests.support import SAMPLES, write

EM_DAT = "DisNo.,Disaster Type,ISO,Start Year,Total Deaths\n2020-0001-ITA,Earthquake,ITA,2020,12"


@pytest.fixture
def world(monkeypatch):
    with World() as world:
        for name, value in world.environment.items():
            monkeypatch.setenv(name, value)
        world.quake("us1")
        world.quake("us2", "2021-01-01T10:00:00", None, at=(-33.5, -70.7))
        world.toll(deaths=299)
        world.income("ITA", 2023, 39_003.3)
        yield world


def follow(lossreg, content):
    """What each command prints that the file's refusal names."""
    said = lossreg.refusal("load", write("given", content))
    blanks = {" ID": " us1", "LAT,LON": "42.7,13.2", " M": " 5"}
    printed = []
    for command in re.findall("`(.*?)`", said):
        for blank, value in blanks.items():
            command = command.replace(blank, value)
        pace = " --requests-per-minute 0" if command.startswith("sync") else ""
        printed.append(lossreg(command + pace).stdout)
    return printed


def test_an_earthquake_of_comcat_with_a_product(lossreg, world):
    estimated, synced = follow(lossreg, json.dumps(world.events["us1"]))
    assert "VIII 5,000" in estimated
    assert "Events: 1 added" in synced


def test_an_earthquake_of_comcat_without_one(lossreg, world):
    (estimated,) = follow(lossreg, json.dumps(world.events["us2"]))
    assert "Santiago, Chile" in estimated


def test_a_list_of_comcat(lossreg, world):
    synced, *estimated = follow(lossreg, "time,latitude,longitude,magType,id\n2020,1,2,mb,us1")
    assert "Events: 1 added" in synced
    assert [", Italy" in text and "People by intensity" in text for text in estimated] == [
        True,
        True,
    ]


def test_em_dat(lossreg, world, load, in_use):
    lossreg("sync comcat --requests-per-minute 0")
    synced, listed = follow(lossreg, EM_DAT)
    assert "1 matched" in synced
    assert "us1" in listed
    load("event_id,date,country,total_deaths\nus1,2020-03-01,IT,12")
    assert in_use("us1", "total_deaths") == 12


def test_another_layout_of_the_world_bank(lossreg, world):
    (synced,) = follow(lossreg, "Series Name,Series Code,Time,Italy [ITA]\nGDP,X,2023,1")
    assert "GDP figures: 1" in synced


def test_a_model(lossreg):
    assert "`model import`" in lossreg.refusal("load", SAMPLES / "model.json")
    assert "economic:2" in lossreg("model import", SAMPLES / "model.json").stdout
