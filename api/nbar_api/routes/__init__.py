"""The API's routes. Each reads its arguments, calls the archive, and shapes the answer."""
