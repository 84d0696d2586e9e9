"""Provide the PostgreSQL database."""
