"""Threads can read and write files at the same time."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from registry.formats.files import write_file
from registry.formats.table.dates import parse_time


def test_writes_to_one_path_all_succeed_and_one_wins_whole(tmp_path):
    path, plain = tmp_path / "page.html", tmp_path / "plain.html"
    texts = [f"{number} " * 50_000 for number in range(40)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda text: write_file(path, text), texts))
    assert path.read_text() in texts
    assert list(tmp_path.iterdir()) == [path]
    plain.touch()
    assert path.stat().st_mode == plain.stat().st_mode


def test_reading_times_leaves_the_warning_filters_alone():
    before = list(warnings.filters)
    with ThreadPoolExecutor(8) as pool:
        times = set(pool.map(parse_time, ["23 Apr 2010 14:30"] * 1000))
    assert times == {datetime(2010, 4, 23, 14, 30, tzinfo=UTC)}
    assert warnings.filters == before
