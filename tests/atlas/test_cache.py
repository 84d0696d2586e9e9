from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from registry.atlas.cache import fingerprint, prepared
from registry.errors import RegistryWarning


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("LOSSREG_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def preparations():
    return []


@pytest.fixture
def total(preparations):
    def prepare():
        preparations.append(1)
        return {"numbers": np.arange(100_001), "ones": np.ones(2)}

    return lambda key="first": prepared(key, ["numbers", "ones"], prepare)["numbers"].sum()


def test_each_key_is_prepared_once(total, preparations):
    assert {total(), total(), total("second"), total()} == {5_000_050_000}
    assert len(preparations) == 2


@pytest.mark.parametrize("kept", [0, 20, 5_000])
def test_a_file_cut_short_is_prepared_again(total, preparations, folder, kept):
    total()
    path = folder / "first/numbers.npy"
    path.write_bytes(path.read_bytes()[:kept])
    assert {total(), total()} == {5_000_050_000}
    assert len(preparations) == 2


def test_runs_at_the_same_time_agree_and_leave_nothing_behind(total, folder):
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(total, ["first"] * 32)) == {5_000_050_000}
    assert {path.name for path in (folder / "first").iterdir()} == {"numbers.npy", "ones.npy"}


def test_a_folder_that_cannot_be_written_costs_only_time(total, folder):
    folder.write_text("a file in the way")
    with pytest.warns(RegistryWarning, match="set LOSSREG_CACHE"):
        assert total() == 5_000_050_000


def test_a_home_that_does_not_exist_costs_only_time(total, monkeypatch):
    monkeypatch.setenv("LOSSREG_CACHE", "~nobody-of-this-name/cache")
    with pytest.warns(RegistryWarning, match="set LOSSREG_CACHE"):
        assert total() == 5_000_050_000


def test_the_fingerprint_follows_the_content(tmp_path):
    path = tmp_path / "data"
    path.write_text("one")
    before = fingerprint(path)
    path.write_text("two")
    assert fingerprint(path) != before
