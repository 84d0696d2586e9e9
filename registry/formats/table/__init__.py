"""The one reader and writer behind every tabular format."""
