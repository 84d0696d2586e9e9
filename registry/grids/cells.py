"""The lattice of cells, which the atlas shares."""

from registry.domain.cells import EARTH_RADIUS_KM, TIE, Bounds, Cells, cell_index, degrees_east

__all__ = ["EARTH_RADIUS_KM", "TIE", "Bounds", "Cells", "cell_index", "degrees_east"]
