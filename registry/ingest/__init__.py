"""Merge what sources say into a catalog revision."""
