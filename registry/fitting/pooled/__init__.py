"""Method `pooled`: fit all countries at once, so that they share what their events tell."""

from registry.fitting.pooled.method import fit_pooled

__all__ = ["fit_pooled"]
