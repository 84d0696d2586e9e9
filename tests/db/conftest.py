"""Login users, servers of a test's own, and processes that never outlive their test."""

import uuid

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from tests.db.helpers import PASSWORD, import_curve


@pytest.fixture
def login(server):
    """Makes a login user with the given roles, and gives its name and URL."""
    made = {}

    def create(url, *roles):
        name = f"lossreg_test_{uuid.uuid4().hex[:12]}"
        server.execute(f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'")
        made[name] = url
        for role in roles:
            server.execute(f"GRANT {role} TO {name}")
        return name, make_conninfo(url, user=name, password=PASSWORD)

    yield create
    for name, url in made.items():
        # What a user owns would keep it from being dropped, unless the database went first.
        if psycopg.conninfo.conninfo_to_dict(url)["dbname"] in _databases(server):
            with psycopg.connect(url) as connection:
                connection.execute(f"REASSIGN OWNED BY {name} TO CURRENT_USER")
                connection.execute(f"DROP OWNED BY {name}")
        server.execute(f"DROP ROLE {name}")


def _databases(server):
    with psycopg.connect(server.address.conninfo) as connection:
        return {name for (name,) in connection.execute("SELECT datname FROM pg_database")}


@pytest.fixture
def second(registry, tmp_path):
    """`fatality:2`, not active, in which Italy's θ is 13.5."""
    return import_curve(registry, tmp_path, theta=13.5)
