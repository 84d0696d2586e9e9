"""Apply model versions to exposure."""
