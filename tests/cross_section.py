"""A plugin for `make test-lowest`: the slow tests, and a sample of each file's other tests."""

from collections import Counter

ONE_IN = 10
# Backups depend most on the version of the server.
WHOLE_FILES = ("test_backup.py",)


def pytest_collection_modifyitems(config, items):
    seen, chosen, passed_over = Counter(), [], []
    for item in items:
        sampled = seen[item.path] % ONE_IN == 0
        seen[item.path] += 1
        if sampled or item.get_closest_marker("slow") or item.path.name in WHOLE_FILES:
            chosen.append(item)
        else:
            passed_over.append(item)
    config.hook.pytest_deselected(items=passed_over)
    items[:] = chosen
