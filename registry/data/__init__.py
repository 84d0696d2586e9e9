"""Bundled reference figures as CSV. SOURCES.md, beside them, gives the credits."""

from pathlib import Path

FOLDER = Path(__file__).parent
