"""An upgrade that is killed leaves the release's schema whole."""

import re

import pytest

from registry import Registry
from registry.db.address import Address
from registry.db.programs import run_client
from registry.db.schema import REVISIONS
from tests.db.helpers import ask, holding, wait_until

# A migration notes its revision last, so this stops it with all its other work done.
LAST_STEP = "LOCK migration.alembic_version IN SHARE MODE"
HAS_WRITTEN = "SELECT backend_xid IS NOT NULL FROM pg_stat_activity WHERE pid = %s"


def everything_in(url):
    """Its definitions, rights and rows."""
    address = Address.parse(url)
    dump = run_client("pg_dump", None, address, "--dbname", address.url)
    return re.sub(r"(?m)^\\(un)?restrict .*", "", dump)  # a key that is new each time


def test_the_release_goes_on_and_the_upgrade_can_be_repeated(
    release, released, old_url, start, tmp_path
):
    if release.schema == REVISIONS[-1]:
        pytest.skip("no migration has come since this release")
    url = old_url
    before = everything_in(url)
    with holding(url, LAST_STEP) as waiting:
        upgrade = start("db", "upgrade", LOSSREG_DATABASE_URL=url)
        backend = waiting(upgrade)
        assert ask(url, HAS_WRITTEN, backend)
        upgrade.kill()
        upgrade.communicate()
    wait_until(lambda: ask(url, HAS_WRITTEN, backend) is None)
    assert everything_in(url) == before

    steps = ["lossreg estimate example", "lossreg catalog revert 2"]
    answers = released.run(steps, tmp_path, LOSSREG_DATABASE_URL=url)
    assert [answer["status"] for answer in answers] == [0, 0]
    done = Registry.connect(url).db.upgrade()
    assert (done.before, done.after) == (release.schema, REVISIONS[-1])
    assert everything_in(url) != before
