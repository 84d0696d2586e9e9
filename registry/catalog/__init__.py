"""Keep the catalog's revisions."""
