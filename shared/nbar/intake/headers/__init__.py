"""The header of a table: where it stands, and which column and unit each of its cells means."""
