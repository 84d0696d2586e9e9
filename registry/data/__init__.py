"""Hold the bundled reference figures, which SOURCES.md credits."""

from pathlib import Path

FOLDER = Path(__file__).parent
