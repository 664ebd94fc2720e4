"""The Celery worker that computes revisions, and the sweep that keeps it from losing any."""
