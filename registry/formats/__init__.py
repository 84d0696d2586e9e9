"""Translate between files and records."""
