"""The public services: a client for each, that gives the same records as files do."""
