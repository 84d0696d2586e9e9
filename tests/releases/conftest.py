"""Each release is built once, and each story is told once by it."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

from tests.releases.releases import RELEASES, build, in_history
from tests.releases.stories import STORIES, TELLINGS, lay_out_files, publish
from tests.services.world import World
from tests.support import lacking


def pytest_generate_tests(metafunc):
    if "story" in metafunc.fixturenames:
        names = [f"{release.version}-{story.name}" for release, story in TELLINGS]
        metafunc.parametrize(("release", "story"), TELLINGS, ids=names)
    elif "release" in metafunc.fixturenames:
        metafunc.parametrize("release", RELEASES, ids=lambda release: release.version)


def pytest_collection_modifyitems(items):
    """Whether a listed change is stale shows only after all the other tests."""
    items.sort(key=lambda item: item.name == "test_no_listed_change_is_stale")


@dataclass(frozen=True)
class Told:
    """What a release answered in each part of a story, and what it had stored once it was full."""

    fill: list
    read: list
    go_on: list
    template: str
    backup: Path


class Past:
    """Makes what the releases made."""

    def __init__(self, server, folders):
        self._server, self._folders = server, folders
        self.software = cache(self._build)
        self.told = cache(self._tell)
        self.initialised = cache(self._initialise)

    def new_folder(self, release):
        folder = self._folders.mktemp("files")
        lay_out_files(folder, self.software(release).source)
        if real := os.environ.get("LOSSREG_TEST_DATA"):
            (folder / "real").symlink_to(Path(real).resolve())
        return folder

    def _build(self, release):
        if not in_history(release):
            lacking(f"a git checkout whose history has the commit {release.commit[:7]}")
        return build(release, self._folders.mktemp("release"))

    def _tell(self, release, name):
        (story,) = (story for story in STORIES if story.name == name)
        folder, template = self.new_folder(release), self._server.create()
        *fill, _ = self._run(release, [*story.fill, "lossreg db backup all.dump"], folder, template)
        copy = self._server.create(template)
        answers = self._run(release, [*story.read, *story.go_on], folder, copy)
        read, go_on = answers[: len(story.read)], answers[len(story.read) :]
        return Told(fill, read, go_on, template, folder / "all.dump")

    def _initialise(self, release):
        template, steps = self._server.create(), ["lossreg init", "lossreg load example"]
        answers = self._run(release, steps, self._folders.mktemp("empty"), template)
        assert [answer["status"] for answer in answers] == [0, 0]
        return template

    def _run(self, release, steps, folder, database):
        url = self._server.url(database)
        return self.software(release).run(steps, folder, LOSSREG_DATABASE_URL=url)


@pytest.fixture(scope="session")
def past(server, tmp_path_factory, no_services):
    """While it lasts, the services' addresses lead to a stand-in."""
    with World() as world, pytest.MonkeyPatch.context() as patch:
        publish(world)
        for name, value in world.environment.items():
            patch.setenv(name, value)
        yield Past(server, tmp_path_factory)


@pytest.fixture
def released(past, release):
    """The release's software."""
    return past.software(release)


@pytest.fixture
def new_folder(past, release):
    """Makes working folders that hold the stories' files."""
    return lambda: past.new_folder(release)


@pytest.fixture
def told(past, release, story, request):
    if story.needs_real_data:
        request.getfixturevalue("shared_data")
    return past.told(release, story.name)


@pytest.fixture
def old_url(past, release, new_database):
    """A registry with the release's schema, and the example catalog."""
    return new_database(past.initialised(release))
