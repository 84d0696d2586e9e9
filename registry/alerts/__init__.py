"""Issue alerts without being asked, keep them, send them and score them."""
