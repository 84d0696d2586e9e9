"""Method `l2g`: fit each country or region by itself, as USGS does."""
