"""Measurements of accuracy and speed: `./run bench`."""
