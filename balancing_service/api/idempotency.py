"""Doing a write once, however often it is sent."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils import timezone

from ..conflicts import Conflict
from ..engine import InputError
from ..sqlite.late_lock import atomic_from_first_write, would_lock_everything
from .models import IdempotentRequest

KEPT_FOR = timedelta(days=30)
# The start of a key that never expires: a phone without signal may repeat its write after any time.
LASTING = "field:"


def once(
    user: AbstractBaseUser, key: str, request: object, write: Callable[[], Any], *, locks_late: bool = False
) -> Any:
    """Writes once for each key. The answer of `write` is kept in its transaction, and a repeat gets that answer.

    `request` is JSON-like data that tells this request from another. A refused write keeps nothing, not even the key.
    `locks_late` is for a `write` that opens its own transaction: nobody waits while it checks input or stores a file.
    """
    if not (0 < len(key) <= 255 and key.isprintable()):
        raise InputError("An Idempotency-Key is 1 to 255 printable characters.")
    fingerprint = hashlib.sha256(json.dumps(request, sort_keys=True, default=str).encode()).hexdigest()
    keep = _keep_afterwards if locks_late and would_lock_everything() else _keep_beforehand
    record = keep({"user_id": user.pk, "key": key}, fingerprint, write)
    if record.fingerprint != fingerprint:
        raise Conflict("This Idempotency-Key was already used for a different request. Use a new key.")
    return record.answer


@transaction.atomic
def _keep_beforehand(identity: dict[str, Any], fingerprint: str, write: Callable[[], Any]) -> IdempotentRequest:
    # A twin that is still in flight holds the unique key, so this waits for its outcome.
    record, is_first = IdempotentRequest.objects.get_or_create(**identity, defaults={"fingerprint": fingerprint})
    if is_first:
        record.answer = write()
        record.save(update_fields=["answer"])
    return record


def _keep_afterwards(identity: dict[str, Any], fingerprint: str, write: Callable[[], Any]) -> IdempotentRequest:
    kept = IdempotentRequest.objects.filter(**identity)

    def give_way_to_twin() -> None:
        if kept.exists():
            raise Conflict("A twin of this request came first.")  # Like any refusal, it makes `write` clean up.

    if earlier := kept.first():
        return earlier
    try:
        with atomic_from_first_write(give_way_to_twin):
            return IdempotentRequest.objects.create(**identity, fingerprint=fingerprint, answer=write())
    except Exception:
        if twin := kept.first():
            return twin
        raise


def forget_old_keys() -> None:
    IdempotentRequest.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).exclude(key__startswith=LASTING).delete()
