"""The append-only catalog of earthquakes and reference figures."""
