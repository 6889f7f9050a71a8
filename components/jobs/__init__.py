"""Tuning, maps and studies in the background: in threads here, or on Celery workers."""
