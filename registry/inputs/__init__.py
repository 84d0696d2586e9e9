"""Turn what a user names into records."""
