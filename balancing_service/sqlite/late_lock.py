"""SQLite's write lock covers the whole database, and a transaction takes it as it begins."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import connections, transaction


def would_lock_everything() -> bool:
    database = connections["default"]
    return database.vendor == "sqlite" and not database.in_atomic_block


@contextmanager
def atomic_from_first_write(on_lock: Callable[[], object]) -> Iterator[None]:
    """One transaction, which begins only with the block's first write or inner transaction, and then calls `on_lock`.

    Until then the block reads as it would outside any transaction, so it must be code that is right without one.
    """
    database: Any = connections["default"]
    is_locked = False

    def lock_if_needed(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        nonlocal is_locked
        if not is_locked and (len(database.atomic_blocks) > 1 or not sql.startswith("SELECT")):
            is_locked = True
            with transaction.mark_for_rollback_on_error():
                database._start_transaction_under_autocommit()
                on_lock()
        return execute(sql, *rest)

    with ExitStack() as stack:
        database._start_transaction_under_autocommit = lambda: None
        try:
            stack.enter_context(transaction.atomic())
        finally:
            del database._start_transaction_under_autocommit
        with database.execute_wrapper(lock_if_needed):
            yield
