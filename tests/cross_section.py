"""A plugin for `make test-lowest`: the slow tests, and a sample of each file's other tests.

Schemathesis and Playwright are not installed there: the first needs newer libraries than we do,
and the second tests a browser. Their tests are left out.
"""

from collections import Counter

ONE_IN = 10
# Backups depend most on the version of the server.
WHOLE_FILES = ("test_backup.py",)


def pytest_ignore_collect(collection_path):
    if collection_path.match("test_*.py"):
        return "import schemathesis" in collection_path.read_text("utf-8").splitlines() or None
    return None


def pytest_collection_modifyitems(config, items):
    seen, chosen, passed_over = Counter(), [], []
    for item in items:
        sampled = seen[item.path] % ONE_IN == 0
        seen[item.path] += 1
        wanted = sampled or item.get_closest_marker("slow") or item.path.name in WHOLE_FILES
        if wanted and "chromium" not in getattr(item, "fixturenames", ()):
            chosen.append(item)
        else:
            passed_over.append(item)
    config.hook.pytest_deselected(items=passed_over)
    items[:] = chosen
