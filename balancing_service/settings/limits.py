"""The time and memory that one piece of work may take: docs/limits.md."""

from . import environment

# Less would not let a child process start.
WORK_MEMORY_MB = max(250.0, environment.number("BALANCING_WORK_MEMORY_MB", 2048))
WORK_SECONDS = max(5.0, environment.number("BALANCING_WORK_SECONDS", 1800))

# `serve --processes` turns this on. Requests are then counted in Redis.
SHARES_RATE_LIMITS = False
