"""Norms, fitting, pooling and scoring: arrays in, arrays out."""
