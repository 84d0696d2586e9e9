"""Method `anchored`: countries pool their events, and move from a reference version's curves."""
