"""Keep the catalog current from the public services."""
