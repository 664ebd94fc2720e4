"""The rows under a header as a table: first as text, then as typed columns."""
