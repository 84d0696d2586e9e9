"""Every name that a release offered is still there, and its migrations are untouched."""

import re

from registry import Registry
from registry.db.schema import REVISIONS
from tests.releases.checks import STORED, assert_same
from tests.releases.releases import TODAY
from tests.releases.stories import STORIES, queries
from tests.support import ROOT

API_OBJECTS = queries("""
    SELECT concat(relname, '.', attname) AS name, attnum, format_type(atttypid, atttypmod), \
        has_table_privilege(c.oid, 'SELECT') \
        FROM pg_class c JOIN pg_attribute ON attrelid = c.oid \
        WHERE relnamespace = 'api'::regnamespace AND attnum > 0 ORDER BY 1
    SELECT proname AS name, prorettype::regtype::text, proretset, \
        pronargs - pronargdefaults AS required, has_function_privilege(oid, 'EXECUTE') \
        FROM pg_proc WHERE pronamespace = 'api'::regnamespace ORDER BY 1
    SELECT concat_ws(' ', proname, coalesce(mode, 'i'), number) AS name, argument, \
        type::regtype::text \
        FROM pg_proc, LATERAL ( \
            SELECT *, row_number() OVER (PARTITION BY mode ORDER BY ordinality) AS number \
            FROM unnest( \
                proargnames, coalesce(proallargtypes, proargtypes::oid[]), proargmodes \
            ) WITH ORDINALITY AS a (argument, type, mode) \
        ) AS a WHERE pronamespace = 'api'::regnamespace ORDER BY 1
""")


def test_commands_options_and_python_names(release, released, old_url, url, tmp_path):
    steps = ["describe commands", "describe python"]
    old = released.run(steps, tmp_path, LOSSREG_DATABASE_URL=old_url)
    assert_same(release, old, TODAY.run(steps, tmp_path, LOSSREG_DATABASE_URL=url), STORED)


def test_the_stories_use_every_command_and_option(release, released, old_url, tmp_path):
    (described,) = released.run(["describe commands"], tmp_path, LOSSREG_DATABASE_URL=old_url)
    steps = [step for story in STORIES if release in story.told_by for step in story.steps]
    words = {word for step in steps for word in step.split()}
    commands = described["result"]
    unused = {name for name in commands if not any(step.startswith(name) for step in steps)}
    assert unused == {"lossreg demo", "lossreg db shell", "lossreg db stop"}
    options = {option for command in commands.values() for option in command["options"]}
    assert options - words == {"--version"}


def test_plain_sql_keeps_working_after_an_upgrade(release, released, old_url, tmp_path):
    """A service that knows only SQL and the release's manual need not be upgraded at all."""
    manual = (released.source / "docs" / "sql.md").read_text("utf-8")
    examples = re.findall(r"^```sql\n(.*?)^```", manual, re.DOTALL | re.MULTILINE)
    steps = [*API_OBJECTS, *(f"sql {example}" for example in examples)]
    old = released.run(steps, tmp_path, LOSSREG_DATABASE_URL=old_url)
    assert examples
    assert all(answer.get("result") for answer in old), old
    Registry.connect(old_url).db.upgrade()
    assert_same(release, old, released.run(steps, tmp_path, LOSSREG_DATABASE_URL=old_url), STORED)


def test_released_migrations_are_never_edited(release, released):
    assert release.schema in REVISIONS
    for revision in REVISIONS[: REVISIONS.index(release.schema) + 1]:
        old, new = (_migration(root, revision) for root in (released.source, ROOT))
        assert old
        edited = [name for name in sorted(old | new) if old.get(name) != new.get(name)]
        assert not edited, f"{release.version} has these; put the change into a new migration"


def _migration(root, revision):
    folder = root / "migrations"
    files = [*folder.glob(f"versions/{revision}_*.py"), *folder.glob(f"sql/{revision}/*")]
    return {str(path.relative_to(root)): path.read_bytes() for path in files}
