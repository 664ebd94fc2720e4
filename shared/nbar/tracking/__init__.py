"""A series from its stored rows to its results. The library and the worker both use `Tracker`."""
