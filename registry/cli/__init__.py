"""Offer the registry as the command `lossreg`."""
