"""Queues, claims and finishes a row of work. It is completed exactly once, even if its message is doubled or lost."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from datetime import datetime, timedelta
from functools import cache
from typing import Any, TypeVar
from uuid import UUID

from django.conf import settings
from django.db import connection, transaction
from django.db.models import F, Model, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from ..engine import InputError, Problem
from ..engine.core.sentence import Sentence
from ..outages import Outage
from ..statements import PreparedUpdate, update
from .broker import wake_worker
from .failures import stored_failure
from .leases import renewing
from .models import Lane, QueuedWork, Status
from .request_id import acting_for, current_request_id

Row = TypeVar("Row", bound=QueuedWork)

# The host that queued a row may run a little ahead of the worker's.
_CLOCK_SKEW = timedelta(seconds=0.25)
_AFTER_OUTAGE_S = 10

log = logging.getLogger(__name__)
_is_claimed_here = ContextVar("is_claimed_here", default=False)


class LeaseLost(Exception):
    """The row has gone to another worker, so this one's result is dropped."""


class TooSlowForLane(Exception):
    """Raised by a handler that has stored nothing. The heavy lane takes the row over."""


def after(seconds: float) -> datetime:
    return timezone.now() + timedelta(seconds=seconds)


def enqueue(row: Row, save: Callable[[Model], object] = Model.save) -> Row:
    """Saves the row in the caller's transaction, and wakes a worker once that commits."""
    row.status, row.error, row.finished_at = Status.QUEUED, None, None
    row.not_before, row.wake_at = timezone.now(), after(settings.RESEND_SECONDS)
    row.request_id = current_request_id()
    if _is_claimed_here.get() and row.lane == Lane.QUICK:
        row.status, row.attempts, row.started_at = Status.RUNNING, row.attempts + 1, row.not_before
    else:
        transaction.on_commit(lambda: wake_worker(row))
    save(row)
    return row


@contextmanager
def claiming_here() -> Iterator[None]:
    """Quick work that the block queues is stored as claimed, with no message. The caller does it after its commit.

    For a worker that queues much of it. What that leaves undone, the sweep gives to the others.
    """
    before = _is_claimed_here.set(True)
    try:
        yield
    finally:
        _is_claimed_here.reset(before)


def perform(model: type[QueuedWork], row_id: UUID | str) -> bool:
    """Claims the row and runs its handler. False if the row is finished, is not due, or another worker holds it."""
    if row := claim(model, row_id):
        _run(row)
    return row is not None


def _run(row: QueuedWork) -> None:
    with attempting(row):
        with _lease_renewed(row):
            import_string(row.handler)(row)
        _log_outcome(row)


def may_share_transaction() -> bool:
    """Whether several jobs may. Where rows are locked, holding those of several rotors and chains could deadlock."""
    return not connection.features.has_select_for_update


def perform_together(model: type[Row], row_ids: Sequence[str], handler: Callable[[list[Row]], None]) -> set[str]:
    """Returns the ids that it took. The handler does each row's work under `attempting`.

    Only first attempts are taken, so that a row which brings its worker down does not use up those of the others.
    """
    with transaction.atomic():
        rows = [row for row_id in sorted(row_ids) if (row := claim(model, row_id, is_first_attempt=True))]
    rows.sort(key=lambda row: row_ids.index(str(row.pk)))  # Locked in the order of their ids, but done in turn.
    try:
        with ExitStack() as leases:
            for row in rows:
                leases.enter_context(_lease_renewed(row))
            handler(rows)
    except BaseException:
        for row in rows:
            with suppress(LeaseLost):
                try_again(row, seconds=0)
        raise
    for row in rows:
        with acting_for(row.request_id):
            _log_outcome(row)
    return {str(row.pk) for row in rows}


def _log_outcome(row: QueuedWork) -> None:
    log.info("Attempt %d at %s %s left it %s", row.attempts, row._meta.verbose_name, row.pk, row.status)


@contextmanager
def attempting(row: QueuedWork) -> Iterator[None]:
    """Around work on a claimed row. What the block raises fails the row, or has it tried again."""
    with acting_for(row.request_id), suppress(LeaseLost):
        try:
            yield
        except InputError as error:
            fail(row, str(error), error.problems)
        except TooSlowForLane:
            again = {"attempts": row.attempts - 1, "wake_at": after(settings.RESEND_SECONDS)}
            update_held(row, **again, status=Status.QUEUED, lane=Lane.HEAVY)
            transaction.on_commit(lambda: wake_worker(row))
        except Outage as error:  # However long it lasts, it uses up no attempt.
            log.warning("%s %s has to wait: %s", row._meta.verbose_name, row.pk, error)
            try_again(row, seconds=_AFTER_OUTAGE_S, attempts=row.attempts - 1)
        except LeaseLost:
            raise
        except Exception:
            log.exception("Attempt %d at %s %s failed", row.attempts, row._meta.verbose_name, row.pk)
            end_attempt(row)


def end_attempt(row: QueuedWork, refusal: str | None = None) -> None:
    """After an attempt that broke off. With a `refusal`, no other attempt follows."""
    with suppress(LeaseLost):
        if refusal:
            fail(row, refusal)
        elif row.attempts >= row.max_attempts:
            give_up(row)
        else:
            try_again(row, seconds=2**row.attempts)


def claim(model: type[Row], row_id: UUID | str, *, is_first_attempt: bool = False) -> Row | None:
    """Takes a queued row for this worker. None if it is not due, is finished, or another worker has it."""
    now = timezone.now()
    statement = _claim_of(model, is_first_attempt)
    return statement.record(UUID(str(row_id)), now, now + _CLOCK_SKEW, after(settings.LEASE_SECONDS))


@cache
def _claim_of(model: type[QueuedWork], is_first_attempt: bool) -> PreparedUpdate:
    """One statement, so that the attempt that is read back is the one that was claimed."""

    def build(row_id: UUID, now: datetime, due_by: datetime, lease_end: datetime) -> tuple[QuerySet, dict[str, Any]]:
        due = model._default_manager.filter(pk=row_id, status=Status.QUEUED, not_before__lte=due_by)
        due = due.filter(attempts=0) if is_first_attempt else due
        return due, {"status": Status.RUNNING, "attempts": F("attempts") + 1, "started_at": now, "wake_at": lease_end}

    return PreparedUpdate(build)


@contextmanager
def finishing(row: QueuedWork, status: Status = Status.SUCCEEDED, **fields: Any) -> Iterator[None]:
    """Marks the row as finished and stores `fields`, in one transaction with whatever the block writes."""
    with transaction.atomic():
        update_held(row, **{"error": None, **fields}, status=status, finished_at=timezone.now(), wake_at=None)
        yield


def fail(row: QueuedWork, detail: str, problems: Sequence[Problem] = ()) -> None:
    """Ends the row as failed, with the reason for the user. It is not tried again."""
    with finishing(row, Status.FAILED, error=stored_failure(detail, problems)):
        if row.failure_handler:
            import_string(row.failure_handler)(row)


def give_up(row: QueuedWork) -> None:
    detail = Sentence(
        "A worker tried {count} times and could not finish this. The service's log has the cause.", count=row.attempts
    )
    fail(row, detail)


def try_again(row: QueuedWork, *, seconds: float, **fields: Any) -> None:
    due = after(seconds)
    update_held(row, **fields, status=Status.QUEUED, not_before=due, wake_at=due)


def update_held(row: QueuedWork, **fields: Any) -> None:
    """Writes to the row, for example its progress, unless the lease has gone to another worker."""
    if not update(type(row), _lease(row), **fields):
        raise LeaseLost
    for name, value in fields.items():
        setattr(row, name, value)


def held(row: QueuedWork) -> QuerySet:
    """A query that finds the row only while this worker's attempt is the latest."""
    return type(row)._default_manager.filter(**_lease(row))


def _lease(row: QueuedWork) -> dict[str, object]:
    return {"id": row.pk, "status": Status.RUNNING, "attempts": row.attempts}


def _lease_renewed(row: QueuedWork) -> AbstractContextManager[None]:
    if connection.in_atomic_block:  # Nobody else sees the row yet.
        return nullcontext()
    return renewing(lambda: held(row).update(wake_at=after(settings.LEASE_SECONDS)))
