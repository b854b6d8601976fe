"""The service may run under a role that has rights to rows only, as postgres-roles.sql makes it."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management.base import CommandError
from django.db import ProgrammingError
from django.db.migrations.exceptions import MigrationSchemaMissing

_INSUFFICIENT_PRIVILEGE = "42501"


@contextmanager
def as_owner() -> Iterator[None]:
    """Around a command that changes tables or triggers."""
    try:
        yield
    except (ProgrammingError, MigrationSchemaMissing) as error:
        refusal = error if isinstance(error, ProgrammingError) else error.__context__
        if getattr(getattr(refusal, "__cause__", None), "sqlstate", None) != _INSUFFICIENT_PRIVILEGE:
            raise
        raise CommandError(
            f"The database's tables must be changed, and this role may not ({str(refusal).splitlines()[0]})."
            " Run migrate, restore or rebuild_tables with their owner's DATABASE_URL."
            " With Compose: docker compose run --rm migrate balancing-service COMMAND"
        ) from None
