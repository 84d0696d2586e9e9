"""A PostgreSQL registry of earthquake loss models after the USGS PAGER method."""
