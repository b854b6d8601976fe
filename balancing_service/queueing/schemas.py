"""How queued work looks in the API."""

from datetime import datetime
from typing import Literal

from ..api.problems import FieldError
from ..api.resources import RecordReply
from ..engine.core.models import ResultModel


class WorkError(ResultModel):
    detail: str
    errors: list[FieldError]


class WorkReply(RecordReply):
    status: Literal["queued", "running", "succeeded", "failed"]
    error: WorkError | None
    """Why it failed."""
    finished_at: datetime | None
