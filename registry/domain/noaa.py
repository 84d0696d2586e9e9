"""What NOAA's Significant Earthquake Database says short of a figure."""

NOAA = "noaa"
SILENCE = "noaa-silence"
"""The source of the range that an event gets when NOAA reports no deaths of it."""

Ends = tuple[float, float | None]

DEATH_CLASSES: dict[int, Ends] = {1: (1, 50), 2: (51, 100), 3: (101, 1_000), 4: (1_001, None)}
DAMAGE_CLASSES: dict[int, Ends] = {1: (0, 1e6), 2: (1e6, 5e6), 3: (5e6, 25e6), 4: (25e6, None)}
"""In USD."""
SILENT_DEATHS: Ends = (0, 9)
"""NOAA aims to list every earthquake that kills ten people."""
