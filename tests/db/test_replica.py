"""A real streaming standby answers as the primary does."""

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from registry.db import service_account
from registry.db.programs import EMBEDDED_VERSION, run_client
from tests.db.helpers import ACTIVE, ask, import_curve, registry_on, wait_until
from tests.support import Command

pytestmark = pytest.mark.slow


def copy_as_standby(primary, standby):
    standby.start()
    standby.stop()
    data = standby.folder.resolve() / "data"
    data.rename(data.with_name("unused"))
    options = "--pgdata", data, "--write-recovery-conf", "--checkpoint=fast", "--no-sync"
    source = "--dbname", primary.address.url
    run_client("pg_basebackup", EMBEDDED_VERSION, primary.address, *options, *source)
    if service_account.is_root():
        for path in (data, *data.rglob("*")):
            service_account.hand_over(path)
    standby.start()


def test_standby_follows_answers_and_refuses_writes(new_server, tmp_path):
    primary, standby = new_server(tmp_path / "primary"), new_server(tmp_path / "standby")
    registry = registry_on(primary)
    registry.init()
    with psycopg.connect(primary.address.url) as connection:
        connection.execute("CREATE USER service IN ROLE lossreg_reader")
    copy_as_standby(primary, standby)
    replica = make_conninfo(standby.address.url, user="service")
    assert ask(replica, "SELECT pg_is_in_recovery()")

    registry.load("example")
    registry.models.activate(import_curve(registry, tmp_path, theta=13.5))
    wait_until(lambda: ask(replica, ACTIVE) == 2)
    views = "SELECT array_agg(viewname::text) FROM pg_views WHERE schemaname = 'api'"
    for relation in (
        *ask(replica, views),
        "parameters_at(now())",
        "loss_rate('fatality', 'IT', 8)",
        "estimate('economic', 'IT', '{8}', '{1000}', 1950)",
        "estimate('semi-empirical', 'IT', '{8}', '{1000}')",
    ):
        query = f"SELECT md5(string_agg(t::text, '' ORDER BY t::text)) FROM api.{relation} t"
        assert ask(replica, query) == ask(primary.address.url, query), relation
    with pytest.raises(psycopg.Error, match="during recovery"):
        ask(replica, "LISTEN lossreg_activated")
    (estimate,) = Command(replica).json("estimate --country IT --exposure 8=1000")
    assert estimate["fatality"]["model"] == "fatality:2"
    for line in ("model rollback fatality", "catalog revert 2", "db upgrade"):
        assert "write to the primary" in Command(standby.address.url).refusal(line)
