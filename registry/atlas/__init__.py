"""The world as the registry knows it without a file: borders, towns and people."""
