"""What a release stored opens whole, and today's code answers as the release did."""

import pytest

from registry import Registry
from registry.db.schema import REVISIONS
from tests.db.helpers import ask, contents
from tests.releases.checks import REDONE, STORED, as_before, assert_same, stale_changes
from tests.releases.releases import TODAY
from tests.releases.stories import STORIES, TELLINGS

STORED_WORK = """
    SELECT ARRAY[
        (SELECT jsonb_agg(jsonb_build_array(kind, version, content_hash) ORDER BY kind, version)
         FROM api.versions),
        (SELECT jsonb_agg(jsonb_build_array(kind, version, action) ORDER BY id)
         FROM api.activations)
    ]
"""

_EXPORT = "lossreg catalog export --revision"

_compared = []
"""One item for each time that a story was compared: as stored, as it goes on, and done anew."""


def test_the_release_refused_only_what_the_story_says(told):
    for answer in (*told.fill, *told.read, *told.go_on):
        assert bool(answer["status"]) == answer["step"].endswith(" refused"), answer


def test_what_it_stored_opens_whole(release, story, told, server, new_database, new_folder):
    url = new_database(told.template)
    registry = Registry.connect(url, warn=lambda text: None)
    done = registry.db.upgrade()
    assert (done.before, done.after) == (release.schema, REVISIONS[-1])
    assert not registry.catalog.held()
    assert ask(url, STORED_WORK) == ask(server.url(told.template), STORED_WORK)

    read = TODAY.run(as_before(release, story.read), new_folder(), LOSSREG_DATABASE_URL=url)
    _compared.append(story)
    assert_same(release, told.read, read, STORED)
    # Stricter than the comparison, to which more rows are no difference and changes can be listed.
    for old, new in zip(told.read, read, strict=True):
        if old["step"].startswith(_EXPORT):
            assert new["result"] == old["result"], old["step"]
    assert [name for name in story.fitted if not registry.models.reproduce(name).agrees] == []


def test_its_backup_holds_the_same(release, story, told, new_database):
    """Row for row, so all that is shown of the upgraded registry holds for the restored one."""
    upgraded, restored = new_database(told.template), new_database()
    Registry.connect(upgraded).db.upgrade()
    done = Registry.connect(restored).db.restore(told.backup)
    assert (done.before, done.after) == (release.schema, REVISIONS[-1])
    assert contents(restored) == contents(upgraded)
    assert ask(restored, STORED_WORK) == ask(upgraded, STORED_WORK)
    Registry.connect(restored, warn=lambda text: None).load("example")


def test_work_goes_on_after_an_upgrade(release, story, told, new_database, new_folder):
    url = new_database(told.template)
    Registry.connect(url).db.upgrade()
    answers = TODAY.run(as_before(release, story.go_on), new_folder(), LOSSREG_DATABASE_URL=url)
    _compared.append(story)
    assert_same(release, told.go_on, answers, REDONE)


def test_a_new_registry_is_filled_alike(release, story, told, new_database, new_folder):
    """The answers that follow from what it holds were compared on the upgraded one."""
    read = [answer for answer in told.read if answer["step"] in story.holdings]
    steps = as_before(release, [*story.fill, *story.holdings])
    answers = TODAY.run(steps, new_folder(), LOSSREG_DATABASE_URL=new_database())
    _compared.append(story)
    assert_same(release, [*told.fill, *read], answers, REDONE)


def test_its_embedded_registry_opens(release, released, new_folder, new_server, tmp_path):
    """The release leaves its server running, and today's code takes that over."""
    home, folder = str(new_server(tmp_path / "home").home), new_folder()
    reading = ["lossreg catalog export", "lossreg db stop", "lossreg db stop", "lossreg db url"]
    old = released.run(
        ["lossreg init", "lossreg load example", *reading], folder, LOSSREG_HOME=home
    )
    upgrade, *new = TODAY.run(["lossreg db upgrade", *reading], folder, LOSSREG_HOME=home)
    assert upgrade["result"]["before"] == release.schema
    assert_same(release, old[2:], new, STORED)
    assert new[-1]["result"]["url"] == old[-1]["result"]["url"]


def test_no_listed_change_is_stale():
    """An entry that excuses nothing today would hide a later fault. This test comes last."""
    if len(_compared) < 3 * len(TELLINGS):
        pytest.skip("needs the tests above to have run on every story, in the same process")
    steps = [step for story in STORIES for step in story.steps]
    assert not stale_changes(steps), "take these out of changes.py"
