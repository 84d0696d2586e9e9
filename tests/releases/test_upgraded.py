"""What an upgrade leaves to the user, and what the release can still do afterwards."""

from registry import Registry
from tests.releases.checks import STORED, assert_same
from tests.releases.releases import RELEASES, TODAY
from tests.releases.stories import commands

ESTIMATE = "estimate --country IT --exposure 7=228060,8=79406 --year 1976"


def test_the_outlook_comes_with_one_command(old_url, tmp_path):
    steps = commands(f"db upgrade\n {ESTIMATE}\n model activate outlook:1\n {ESTIMATE}")
    answers = TODAY.run(steps, tmp_path, LOSSREG_DATABASE_URL=old_url)
    assert [answer["status"] for answer in answers] == [0, 0, 0, 0], answers
    (before,), (after,) = answers[1]["result"], answers[3]["result"]
    assert before["outlook"] is None
    assert after["outlook"]["model"] == "outlook:1"
    assert after["fatality"] == before["fatality"]


def test_the_release_still_reads_the_new_schema(release, released, old_url, tmp_path):
    """Release 0.1.0 refuses any schema but its own."""
    steps = commands(f"{ESTIMATE}\n model list\n model history\n model show fatality")
    old = released.run(steps, tmp_path, LOSSREG_DATABASE_URL=old_url)
    registry = Registry.connect(old_url, warn=lambda text: None)
    registry.db.upgrade()
    registry.models.activate("outlook:1")
    new = released.run(steps, tmp_path, LOSSREG_DATABASE_URL=old_url)
    assert [answer["status"] for answer in new] == [int(release == RELEASES[0])] * len(steps), new
    if release != RELEASES[0]:
        assert_same(release, old, new, STORED)
