import os
import shutil
import subprocess

import pytest

_QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture
def browser(tmp_path):
    """Opens a page in headless Chromium with the given options, and gives what that printed."""
    program = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if program is None:
        pytest.skip("needs Chromium or Chrome on the PATH")
    sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []

    def open_page(name, *options):
        profile, address = f"--user-data-dir={tmp_path / 'profile'}", f"{tmp_path.as_uri()}/{name}"
        command = [program, *_QUIET.split(), *sandbox, profile, *options, address]
        return subprocess.run(
            command, capture_output=True, text=True, check=True, timeout=120
        ).stdout

    return open_page
