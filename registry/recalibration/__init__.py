"""Take a version safely from the catalog to going live."""
