"""Measure the registry beside USGS's code and plain baselines: `python -m benchmarks [ROW...]`."""
