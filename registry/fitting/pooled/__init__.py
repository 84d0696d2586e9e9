"""Method `pooled`: fit all countries at once, so that they share what their events tell."""
