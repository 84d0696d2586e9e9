"""Read the public services into the same records that files give."""
