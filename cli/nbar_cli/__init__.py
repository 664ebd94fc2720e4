"""The `nbar` command."""
