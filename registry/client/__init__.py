"""Offer the registry as the Python class `Registry`."""
