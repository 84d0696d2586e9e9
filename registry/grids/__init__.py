"""Lay a map of shaking over rasters of people, to get exposure."""
