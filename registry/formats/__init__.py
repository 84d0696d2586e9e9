"""File formats: bytes to records and back. No database."""
