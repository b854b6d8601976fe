"""Probes for a load balancer or an orchestrator. They are open, so they say "ok" or "down" and nothing else."""

from functools import partial

from django.core.files.storage import default_storage
from django.db import connection
from django.http import HttpRequest, JsonResponse

from .deadlines import Question
from .heartbeats import PARTS, living_parts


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
    """Takes two seconds at most. What has not answered by then is down."""
    questions = (_DATABASE, _FILES, _LIVING[on_this_host])
    for question in questions:
        question.start()
    has_database, has_files, living = (question.answer() for question in questions)
    is_up = {"database": bool(has_database), "files": bool(has_files), "broker": living is not None}
    return is_up | {part: part in (living or ()) for part in PARTS}


def database_answers() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")  # A bare SELECT 1 would not touch SQLite's file.
        return cursor.fetchone() is not None


_DATABASE = Question(database_answers)
_FILES = Question(lambda: default_storage.answers())  # type: ignore[attr-defined]
_LIVING = {here: Question(partial(living_parts, on_this_host=here)) for here in (False, True)}
