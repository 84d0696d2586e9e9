"""Handle the tables behind every tabular format."""
