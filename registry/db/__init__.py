"""Connections, the embedded server, the schema and its upkeep."""
