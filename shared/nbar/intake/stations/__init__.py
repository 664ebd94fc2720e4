"""Tables of stations: reading them, and what they add to the epochs."""
