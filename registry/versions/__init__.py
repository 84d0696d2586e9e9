"""Store model versions."""
