"""Each release is built once, and each story is told once by it."""

import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.releases.releases import RELEASES, build, in_history
from tests.releases.stories import STORIES, lay_out_files
from tests.support import lacking


@pytest.fixture(scope="session", params=RELEASES, ids=lambda release: release.version)
def release(request):
    if not in_history(request.param):
        lacking(f"a git checkout whose history has the commit {request.param.commit[:7]}")
    return request.param


@pytest.fixture(scope="session")
def released(release, tmp_path_factory):
    """The release's software."""
    return build(release, tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="session", params=STORIES, ids=lambda story: story.name)
def story(request):
    if request.param.needs_real_data:
        request.getfixturevalue("shared_data")
    return request.param


@pytest.fixture(scope="session")
def new_folder(released, tmp_path_factory):
    """Makes working folders that hold the stories' files."""

    def create():
        folder = tmp_path_factory.mktemp("files")
        lay_out_files(folder, released.source)
        if real := os.environ.get("LOSSREG_TEST_DATA"):
            (folder / "real").symlink_to(Path(real).resolve())
        return folder

    return create


@dataclass(frozen=True)
class Told:
    """What a release answered in each part of a story, and what it had stored once it was full."""

    fill: list
    read: list
    go_on: list
    template: str
    backup: Path


@pytest.fixture(scope="session")
def told(released, story, server, new_folder):
    folder, template = new_folder(), server.create()
    steps = [*story.fill, "lossreg db backup filled.dump"]
    *fill, _ = released.run(steps, folder, LOSSREG_DATABASE_URL=server.url(template))
    copy = server.url(server.create(template))
    answers = released.run([*story.read, *story.go_on], folder, LOSSREG_DATABASE_URL=copy)
    read, go_on = answers[: len(story.read)], answers[len(story.read) :]
    return Told(fill, read, go_on, template, folder / "filled.dump")


@pytest.fixture(scope="session")
def initialised_by_release(released, server, new_folder):
    """A template with the release's schema, and the example catalog."""
    template = server.create()
    steps = ["lossreg init", "lossreg load example"]
    answers = released.run(steps, new_folder(), LOSSREG_DATABASE_URL=server.url(template))
    assert [answer["status"] for answer in answers] == [0, 0]
    return template
