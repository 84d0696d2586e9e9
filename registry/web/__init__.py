"""Offer the registry in a browser and over HTTP. Nothing here writes."""
