"""Method `pooled`: countries borrow strength from their regions, and regions from the world."""

from registry.calibration.pooled.method import fit_pooled

__all__ = ["fit_pooled"]
