"""The examples of docs/sql.md run, as a reader."""

import os
import re
import subprocess
import sys
from threading import Timer

import psycopg
import pytest

from tests.db.helpers import PATIENCE
from tests.support import ROOT

PAGE = ROOT / "docs/sql.md"


def examples(language):
    found = re.findall(rf"^```{language}\n(.*?)^```", PAGE.read_text("utf-8"), re.M | re.S)
    assert found
    return found


@pytest.mark.catalog("synthetic")
def test_each_query_gives_rows(url, login):
    with psycopg.connect(login(url, "lossreg_reader")[1]) as reader:
        reader.read_only = True
        for query in examples("sql"):
            assert reader.execute(query).fetchall(), query


def test_every_view_and_function_is_on_the_page(sql):
    query = """
        SELECT relname FROM pg_class WHERE relnamespace = 'api'::regnamespace
        UNION SELECT proname FROM pg_proc WHERE pronamespace = 'api'::regnamespace
    """
    documented = set(re.findall(r"`api\.(\w+)", PAGE.read_text("utf-8")))
    assert documented == {name for (name,) in sql.execute(query)}


def test_the_listener_refreshes(url, login, registry, second):
    (program,) = examples("python")
    environment = os.environ | {"LOSSREG_DATABASE_URL": login(url, "lossreg_reader")[1]}
    command = [sys.executable, "-u", "-c", program]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as listener:
        watchdog = Timer(PATIENCE, listener.kill)
        watchdog.start()
        try:
            published = listener.stdout.readline()
            registry.models.activate(second)
            assert listener.stdout.readline() == "Italy: fatality:2, theta 13.5\n"
            registry.models.rollback("fatality")
            assert listener.stdout.readline() == published
        finally:
            watchdog.cancel()
            listener.kill()
