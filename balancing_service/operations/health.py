"""Probes for a load balancer or an orchestrator. They are open, so they say "ok" or "down" and nothing else."""

from django.db import Error, connection
from django.http import HttpRequest, JsonResponse

from .heartbeats import PARTS, BrokerDown, living_parts


def healthz(request: HttpRequest) -> JsonResponse:
    """The process answers."""
    return JsonResponse({"status": "ok"})


def readyz(request: HttpRequest) -> JsonResponse:
    """A job that is sent now will be stored, solved and archived."""
    is_up = parts_up()
    status = "ok" if all(is_up.values()) else "degraded" if is_up["database"] else "unavailable"
    states = {part: "ok" if up else "down" for part, up in is_up.items()}
    return JsonResponse({"status": status, **states}, status=200 if status == "ok" else 503)


def parts_up(*, on_this_host: bool = False) -> dict[str, bool]:
    try:
        living, has_broker = living_parts(on_this_host=on_this_host), True
    except BrokerDown:
        living, has_broker = set(), False
    return {"database": _database_answers(), "broker": has_broker} | {part: part in living for part in PARTS}


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")  # A bare SELECT 1 would not touch SQLite's file.
            return cursor.fetchone() is not None
    except Error:
        return False
