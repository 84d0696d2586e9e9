"""Do the mathematics of predicting losses."""
