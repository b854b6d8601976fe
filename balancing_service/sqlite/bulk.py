"""Memory for a while in which one connection writes much."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

_CACHE_KB = 32_000


@contextmanager
def writing_in_bulk() -> Iterator[None]:
    """Keeps the indexes, and what a savepoint may have to undo, in memory. Every connection cannot have that much."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        yield
        return
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA cache_size").fetchone()
        cursor.execute(f"PRAGMA cache_size = -{_CACHE_KB}").execute("PRAGMA temp_store = MEMORY")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA cache_size = {usual}").execute("PRAGMA temp_store = DEFAULT")
