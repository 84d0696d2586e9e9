"""Method `bias`: scale a building-based model to the recorded losses."""
