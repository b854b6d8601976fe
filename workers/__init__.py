"""The Celery app (`celery --app workers worker`), the embedded worker, and the commands that run them."""
