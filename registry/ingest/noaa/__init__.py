"""Put NOAA's rows into a draft, from its exports or from its service."""
