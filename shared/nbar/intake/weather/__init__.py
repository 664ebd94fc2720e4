"""Weather logs: reading them, and bringing their readings to the epochs."""
