"""Do the mathematics of fitting models to recorded losses."""
