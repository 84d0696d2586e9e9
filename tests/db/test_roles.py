"""What each role may do, as a real login user."""

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.errors import InsufficientPrivilege, RestrictViolation

from registry import Registry
from registry.db.roles import ROLES, SERVICE_ROLES
from registry.db.tables import metadata
from tests.db.helpers import ACTIVE, NOTES, ask, contents
from tests.support import SAMPLES, Command, Server

READER, CURATOR, ADMIN = ROLES
COMMANDS = {
    READER: [
        "estimate --country IT --exposure 8=79406 --model semi-empirical --html alert.html",
        "model list",
        "model show fatality",
        "model diff fatality:1 fatality:2",
        "model history",
        "alerts list",
        "alerts score",
        "model export fatality model.json",
    ],
    CURATOR: [
        f"load {SAMPLES / 'curator.csv'}",
        "catalog status",
        "catalog log",
        "catalog show made-01",
        "catalog diff 2 3",
        "catalog check",
        "catalog export",
        "catalog exclude made-01 -m Disputed",
        "catalog include made-01",
        f"load {SAMPLES / 'gdp.csv'}",
        "catalog revert 6",
        "backtest fatality:1",
    ],
    ADMIN: [
        "calibrate fatality --country IT",
        "model activate fatality:2",
        "model rollback fatality",
        "model import analytical-example",
        "db backup registry.dump",
    ],
}


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("role", [None, *ROLES])
def test_commands_of_each_role(role, lossreg, url, login, second):
    rank = ROLES.index(role) if role else -1
    user = Command(login(url, *filter(None, [role]))[1])
    for needed, lines in COMMANDS.items():
        for line in lines:
            if ROLES.index(needed) <= rank:
                user(line)
            else:
                message = user.refusal(line)
                assert message.startswith("your database user lacks the right"), line
                assert message.endswith(f"needs the role {needed if role else READER}"), line
    for line in ("init", "db upgrade", "db restore registry.dump"):
        assert "needs the registry's owner" in user.refusal(line)


@pytest.mark.catalog("synthetic")
def test_a_curator_can_review_a_fit(lossreg, url, login):
    lossreg("calibrate fatality --country IT")
    curator = Command(login(url, CURATOR)[1])
    assert curator.json("model reproduce fatality:2")["agrees"]
    curator("model report fatality:2 report.html")


def test_reader_sees_only_api(sql, url, login):
    views = sql.execute("SELECT viewname FROM pg_views WHERE schemaname = 'api'").fetchall()
    with psycopg.connect(login(url, READER)[1], autocommit=True) as reader:
        for (view,) in views:
            query = f"SELECT count(*) FROM api.{view}"
            assert reader.execute(query).fetchone() == sql.execute(query).fetchone()
        for table in (*metadata.tables, "migration.alembic_version"):
            with pytest.raises(InsufficientPrivilege):
                reader.execute(f"TABLE {table}")


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("role", [*ROLES, *SERVICE_ROLES])
def test_no_role_can_change_history(role, url, login):
    before = contents(url)
    statements = [
        "UPDATE catalog.loss SET retired_in = 2",
        "DELETE FROM api.activations",
        "UPDATE api.active_parameters SET theta = 10",
        "INSERT INTO model.fitted_event VALUES ('fatality', 1, 'IT', 'new', NULL, '')",
    ]
    for name, table in metadata.tables.items():
        if name.startswith(NOTES):
            continue
        column = table.columns[0].name
        statements += [f"UPDATE {name} SET {column} = {column}", f"DELETE FROM {name}"]
        statements += [f"TRUNCATE {name}", f"ALTER TABLE {name} DISABLE TRIGGER USER"]
    with psycopg.connect(login(url, role)[1], autocommit=True) as user:
        for statement in statements:
            with pytest.raises((InsufficientPrivilege, RestrictViolation)):
                user.execute(statement)
    assert contents(url) == before


def test_the_author_is_who_logged_in(url, login, warned):
    name, own_url = login(url, ADMIN)
    registry = Registry.connect(
        make_conninfo(own_url, options=f"-c role={ADMIN}"), warn=warned.append
    )
    registry.load(SAMPLES / "curator.csv")
    version = registry.models.import_files("analytical-example").model
    registry.models.activate(version)
    assert registry.catalog.log()[0].created_by == name
    assert registry.models.show(version).created_by == name
    assert registry.models.history()[0].activated_by == name


def test_a_given_author_number_or_time_is_ignored(url, login):
    name, own_url = login(url, ADMIN)
    for statement in (
        "catalog.revision VALUES (99, 'load', '', '{}', NULL, '2001-01-01', 'other', true) "
        "RETURNING ARRAY[created_by, (id < 99 AND created_at >= now())::text]",
        "model.activation VALUES (99, 'fatality', 1, 'activate', '', '{}', '2001-01-01', 'other') "
        "RETURNING ARRAY[activated_by, (id < 99 AND activated_at >= now())::text]",
    ):
        assert ask(own_url, f"INSERT INTO {statement}") == [name, "true"]


@pytest.mark.usefixtures("initialised")  # so that the roles exist
def test_an_owner_who_is_no_superuser(server, new_database, login):
    url = new_database()
    owner, owner_url = login(url)
    server.execute(f"GRANT CREATE ON DATABASE {conninfo_to_dict(url)['dbname']} TO {owner}")
    assert Command(owner_url).json("init")["administrator_sql"] is None
    assert ask(login(url, READER)[1], "SELECT api.loss_rate('fatality', 'IT', 8)") > 0


def test_an_owner_who_may_not_create_roles(new_server, tmp_path):
    embedded = new_server(tmp_path)
    embedded.start()
    server = Server(embedded.address)
    server.execute("CREATE USER owner; CREATE USER service")
    for name in ("first", "copy"):
        server.execute(f"CREATE DATABASE {name} OWNER owner")
    first, copy = (Command(server.url(name, user="owner")) for name in ("first", "copy"))

    said = first("init")
    assert "may not create roles" in said.stderr
    first("load example")
    first("db backup", tmp_path / "registry.dump")
    assert f"CREATE ROLE {READER}" in copy("db restore", tmp_path / "registry.dump").stdout
    assert contents(copy.url) == contents(first.url)
    assert not ask(
        copy.url, "SELECT has_function_privilege('public', 'model.take_turn()', 'execute')"
    )

    with psycopg.connect(server.url("first")) as administrator:
        administrator.execute(said.stdout[said.stdout.index("-- ") :])
        administrator.execute(f"GRANT {READER} TO service")
    assert ask(server.url("first", user="service"), ACTIVE) == 1
    assert copy.json("db upgrade")["administrator_sql"] is None
    assert ask(server.url("copy", user="service"), ACTIVE) == 1
