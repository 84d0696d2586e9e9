"""Gather a sample from the catalog, and fit it. Nothing is written."""
