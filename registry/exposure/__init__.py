"""Turn a map of shaking into exposure."""
